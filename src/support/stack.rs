//! Room on the stack, for hosts whose threads have little.

/// What a solve may need, with room to spare for the caller's callbacks.
const NEEDED_BYTES: usize = 192 << 10;
const SPARE_STACK_BYTES: usize = 512 << 10;

/// Runs `work` on this thread, and on a stack of its own if the thread's is short.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    // Inlined, its frame would be on the short stack.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    stacker::maybe_grow(NEEDED_BYTES, SPARE_STACK_BYTES, || apart(work))
}
