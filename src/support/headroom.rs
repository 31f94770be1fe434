//! Keeps some memory free for the small allocations that cannot fail gracefully, unwinding itself among them.

use std::cell::Cell;

use super::Exhausted;

const HEADROOM_BYTES: usize = 2 << 20;
/// Several threads may each take this much before any of them looks.
const BYTES_BETWEEN_LOOKS: usize = 128 << 10;

/// For memory that the standard library is about to take, in a way that cannot fail gracefully.
pub fn insist_on_room_for(bytes: usize) {
    if bytes >= BYTES_BETWEEN_LOOKS && !has_room_for(bytes) {
        Exhausted::Memory.raise();
    }
}

/// Whether `bytes` could be allocated and still leave the headroom. No page is touched.
#[expect(clippy::disallowed_types, reason = "it only tries to reserve")]
pub fn has_room_for(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes + HEADROOM_BYTES).is_ok();
    std::hint::black_box(&probe);
    is_granted
}

/// Counts memory that was just taken, and raises [`Exhausted::Memory`] before the headroom is used up.
pub fn note_growth(bytes: usize) {
    thread_local!(static SINCE_LOOK: Cell<usize> = const { Cell::new(0) });
    let since_look = SINCE_LOOK.get() + bytes;
    SINCE_LOOK.set(since_look % BYTES_BETWEEN_LOOKS);
    if since_look >= BYTES_BETWEEN_LOOKS && !has_room_for(0) {
        Exhausted::Memory.raise();
    }
}
