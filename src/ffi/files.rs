//! Reading a formula from a C stream.

use std::ffi::{c_int, c_void};

use libc::FILE;

use super::handle::{command, null_argument};
use super::plugin::cleave_literals_callback;
use super::stream::Stream;
use crate::formula::{DimacsItem, DimacsReader, ParseError, unpacked};
use crate::solver::{Error, ErrorKind};

/// Adds the clauses of a DIMACS or iCNF file, plain or compressed, and passes `query` the literals of each `a` line.
/// With `is_strict`, a missing header or wrong counts are errors. An error names the line, and the clauses before
/// it stay. `variables`, if not NULL, gets the largest variable that the file declares or holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_read_dimacs(
    solver: *mut c_void,
    stream: *mut FILE,
    is_strict: c_int,
    variables: *mut i32,
    data: *mut c_void,
    query: cleave_literals_callback,
) -> c_int {
    let blame = |error: &ParseError| {
        Error::new(ErrorKind::InvalidArgument, format!("{}: {}", error.line, error.message))
    };
    // SAFETY: the contract of this module. The callback gets its own pointer, and a slice.
    unsafe {
        command(solver, |solver| {
            let stream = Stream::new(stream).ok_or_else(|| null_argument("the stream"))?;
            let text = unpacked(Box::new(stream))
                .map_err(|cause| Error::new(ErrorKind::Io, format!("1: {cause}")))?;
            let mut reader = DimacsReader::new(text).map_err(|error| blame(&error))?;
            while let Some(item) = reader.next_item().map_err(|error| blame(&error))? {
                if let DimacsItem::Clause(clause) = item {
                    solver.add_clause(clause)?;
                } else if let DimacsItem::Query(lits) = item {
                    query.ok_or_else(|| null_argument("the callback for queries"))?(
                        data,
                        lits.as_ptr(),
                        lits.len(),
                    );
                }
                variables.as_mut().into_iter().for_each(|variables| *variables = reader.variables() as i32);
            }
            variables.as_mut().into_iter().for_each(|variables| *variables = reader.variables() as i32);
            reader.warnings().first().filter(|_| is_strict != 0).map_or(Ok(()), |warning| Err(blame(warning)))
        })
    }
}
