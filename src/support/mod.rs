//! Containers and threads that the rest of the library is built from. Nothing here knows about SAT.
//!
//! Cleave lives in someone else's process, so it must not abort when memory runs out, as `Vec` does. A [`List`] or a
//! [`Map`] unwinds instead, and the API turns that into an error. For example, `list.push(x)` either works or ends
//! the call with "out of memory". A [`Table`] is a list that only a variable or a literal can index.

mod abandon;
mod fifo;
mod headroom;
mod huge_pages;
mod list;
mod map;
mod pipe;
mod pool;
mod spare_core;
mod stack;
mod table;
mod text;
mod trace;
mod turnstile;

pub use abandon::{Abandonable, abandon_if, checkpoint_at, without_checkpoints};
pub use fifo::Fifo;
use headroom::{has_room_for, insist_on_room_for, note_growth};
use huge_pages::prefer_huge_pages;
pub use list::{Exhausted, List, PublicList, unless_exhausted};
pub use map::Map;
pub use pipe::WithoutSigpipe;
pub use pool::{Pool, usable_cores};
pub use spare_core::SpareCore;
pub use stack::with_stack;
pub use table::{Key, Table};
pub use text::{Text, read_record};
pub(crate) use trace::trace;
pub use turnstile::{wait_for_turn, with_turnstile};

/// Asks the processor to start loading `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of the x86-64 baseline.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes neither memory nor registers.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, preserves_flags, readonly));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// A hash of a set of numbers that does not depend on their order.
pub fn unordered_hash(numbers: impl Iterator<Item = u64>) -> u64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |number: u64| (number ^ number >> 31).wrapping_mul(MIXER);
    numbers.map(|number| mix(mix(mix(number.wrapping_add(MIXER))))).fold(0, u64::wrapping_add)
}
