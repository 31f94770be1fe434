//! Containers that the rest of the library is built from. Nothing here knows about SAT.

mod list;
mod table;

pub use list::{Exhausted, HashMap, List, make_room};
pub use table::{Key, Table};

/// Asks the processor to start loading `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of the x86-64 baseline.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
