//! Partitions that the caller supplies.

use std::ffi::{c_int, c_void};

use super::handle::{command, literals, null_argument};
use super::plugin::cleave_literals_callback;
use crate::partition::{Constraint, Partition};
use crate::solver::{Error, ErrorKind, check_literal};
use crate::support::List;

/// Every assignment lies in some part.
pub const CLEAVE_PARTITION_COMPLETE: c_int = 1;
/// No assignment lies in two parts.
pub const CLEAVE_PARTITION_INDEPENDENT: c_int = 2;

/// Makes the next solve work on these parts, in parallel and in this order, and split the hard ones again.
/// Whatever they leave out is searched as one more part, so the answer never depends on them.
///
/// A constraint is literals of which an odd number is true, closed by a 0: `a 0` is a literal, and `a -b 0`
/// says that a equals b. A part is constraints, closed by another 0. `count` includes the zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_partition(solver: *mut c_void, parts: *const i32, count: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.set_partition(decode(literals(parts, count)?)?)) }
}

/// Stores in `*properties` the sum of the CLEAVE_PARTITION_* values that hold for these parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_check_partition(
    solver: *mut c_void,
    parts: *const i32,
    count: usize,
    properties: *mut c_int,
) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |_| {
            let partition = decode(literals(parts, count)?)?;
            *properties.as_mut().ok_or_else(|| null_argument("the result"))? =
                c_int::from(partition.is_complete()) * CLEAVE_PARTITION_COMPLETE
                    + c_int::from(partition.is_independent()) * CLEAVE_PARTITION_INDEPENDENT;
            Ok(())
        })
    }
}

/// Passes `parts`, in one call, a complete and independent partition of up to 2^`depth` parts, in the form that
/// cleave_set_partition takes. It is made as the option `strategy` says: by pairs, by parities, or else by look-ahead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_propose_partition(
    solver: *mut c_void,
    depth: u32,
    data: *mut c_void,
    parts: cleave_literals_callback,
) -> c_int {
    // SAFETY: the contract of this module. The callback gets its own pointer, and a slice.
    unsafe {
        command(solver, |solver| {
            let callback = parts.ok_or_else(|| null_argument("the callback"))?;
            let mut numbers = List::new();
            for part in solver.propose_partition(depth)?.parts() {
                part.iter()
                    .for_each(|constraint| numbers.extend(constraint.literals().iter().copied().chain([0])));
                numbers.push(0);
            }
            callback(data, numbers.as_ptr(), numbers.len());
            Ok(())
        })
    }
}

fn decode(numbers: &[i32]) -> Result<Partition, Error> {
    let (mut parts, mut part) = (List::new(), List::new());
    for entry in numbers.split_inclusive(|&number| number == 0) {
        match entry {
            [0] => parts.push(std::mem::take(&mut part).into_public()),
            _ => {
                let lits = entry.strip_suffix(&[0]).unwrap_or(entry);
                lits.iter().try_for_each(|&lit| check_literal(lit))?;
                part.push(Constraint::odd(lits));
            }
        }
    }
    part.is_empty()
        .then(|| Partition::new(parts))
        .ok_or_else(|| Error::new(ErrorKind::InvalidArgument, "the last part is not closed"))
}
