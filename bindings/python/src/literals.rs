//! Literals from Python's integers, iterables and buffers, and back.

use pyo3::buffer::{Element, PyUntypedBuffer};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList, PyTuple};

/// One checked literal.
#[derive(Clone, Copy)]
pub struct Literal(pub i32);

impl FromPyObject<'_, '_> for Literal {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        checked(object.extract::<i64>()?).map(Self)
    }
}

#[inline]
pub fn checked(number: impl Into<i128>) -> PyResult<i32> {
    let number = number.into();
    match i32::try_from(number) {
        Ok(0) => Err(PyValueError::new_err("0 is not a literal")),
        Ok(lit) if lit != i32::MIN => Ok(lit),
        _ => Err(PyOverflowError::new_err(format!("{number} is not a literal: variables end at 2**31 - 1"))),
    }
}

/// The literals of any iterable of integers.
pub fn literals(iterable: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    let mut lits = Vec::new();
    read_literals(iterable, &mut lits).map(|()| lits)
}

/// The same into `lits`, which is emptied first.
pub fn read_literals(iterable: &Bound<'_, PyAny>, lits: &mut Vec<i32>) -> PyResult<()> {
    lits.clear();
    let mut push = |item: Bound<'_, PyAny>| item.extract().map(|Literal(lit)| lits.push(lit));
    if let Ok(list) = iterable.cast_exact::<PyList>() {
        list.iter().try_for_each(push)
    } else if let Ok(tuple) = iterable.cast_exact::<PyTuple>() {
        tuple.iter().try_for_each(push)
    } else if let Some(array) = IntegerArray::of(iterable, 1) {
        array.for_each_row(iterable.py(), |row| {
            lits.extend_from_slice(row);
            Ok(())
        })
    } else {
        iterable.try_iter()?.try_for_each(|item| push(item?))
    }
}

/// A buffer of integers in the machine's byte order, such as a NumPy array.
pub struct IntegerArray(PyUntypedBuffer);

impl IntegerArray {
    /// `None` for anything else, which can still be read by iteration.
    pub fn of(object: &Bound<'_, PyAny>, dimensions: usize) -> Option<Self> {
        let buffer = PyUntypedBuffer::get(object).ok()?;
        // PyO3 takes big-endian formats for native ones, so formats with a byte order are left to iteration.
        let is_integer = matches!(buffer.format().to_bytes(), [code] if b"bBhHiIlLqQ".contains(code));
        let is_aligned = buffer.buf_ptr().addr().is_multiple_of(buffer.item_size().max(1));
        (is_integer && is_aligned && buffer.dimensions() == dimensions).then_some(Self(buffer))
    }

    /// Hands over the checked literals of each row. An array of one dimension is one row.
    pub fn for_each_row(&self, py: Python<'_>, take: impl FnMut(&[i32]) -> PyResult<()>) -> PyResult<()> {
        let is_signed = self.0.format().to_bytes()[0].is_ascii_lowercase();
        match (self.0.item_size(), is_signed) {
            (1, true) => self.rows_as::<i8>(py, take),
            (2, true) => self.rows_as::<i16>(py, take),
            (4, true) => self.rows_as::<i32>(py, take),
            (_, true) => self.rows_as::<i64>(py, take),
            (1, false) => self.rows_as::<u8>(py, take),
            (2, false) => self.rows_as::<u16>(py, take),
            (4, false) => self.rows_as::<u32>(py, take),
            (_, false) => self.rows_as::<u64>(py, take),
        }
    }

    fn rows_as<T: Element + Into<i128>>(
        &self,
        py: Python<'_>,
        mut take: impl FnMut(&[i32]) -> PyResult<()>,
    ) -> PyResult<()> {
        let numbers = self.0.as_typed::<T>()?.to_vec(py)?;
        let (&width, outer) = self.0.shape().split_last().expect("an array has a dimension");
        let mut row = Vec::with_capacity(width);
        for index in 0..outer.iter().product() {
            row.clear();
            for &number in &numbers[index * width..][..width] {
                row.push(checked(number)?);
            }
            take(&row)?;
        }
        Ok(())
    }
}

/// Python's objects for the literals of the first variables, so that reading a model allocates only its list.
#[derive(Default)]
pub struct LiteralObjects(Vec<[Option<Py<PyInt>>; 2]>);

impl LiteralObjects {
    const MAX_VARIABLES: usize = 1 << 17;

    /// A list with a literal for each variable up to `variables`. Those that `model` lacks are false.
    pub fn dense_model<'py>(
        &mut self,
        py: Python<'py>,
        model: &[i32],
        variables: u32,
    ) -> PyResult<Bound<'py, PyList>> {
        let kept = Self::MAX_VARIABLES.min(variables as usize).max(self.0.len());
        self.0.resize_with(kept, Default::default);
        let mut known = model.iter().peekable();
        let object_of = |index: u32| {
            let var = index as i32 + 1;
            let lit = known.next_if(|lit| lit.abs() == var).map_or(-var, |&lit| lit);
            let new = || PyInt::new(py, lit);
            match self.0.get_mut(index as usize) {
                Some(pair) => {
                    pair[usize::from(lit < 0)].get_or_insert_with(|| new().unbind()).bind(py).clone()
                }
                None => new(),
            }
        };
        PyList::new(py, (0..variables).map(object_of))
    }
}
