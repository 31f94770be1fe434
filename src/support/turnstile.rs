//! Lets code deep inside a pass or a callback wait for its thread's turn, where a run must not depend on the machine.

use std::cell::Cell;

thread_local! {
    // No destructor, which would keep the library from being unloaded.
    static WAIT: Cell<*const ()> = const { Cell::new(std::ptr::null()) };
}

struct Restore(*const ());

impl Drop for Restore {
    fn drop(&mut self) {
        WAIT.set(self.0);
    }
}

/// While `work` runs, [`wait_for_turn`] on this thread calls `wait`.
pub fn with_turnstile<T>(wait: &dyn Fn(), work: impl FnOnce() -> T) -> T {
    let _outer = Restore(WAIT.replace((&raw const wait).cast()));
    work()
}

pub fn wait_for_turn() {
    // SAFETY: the pointer is null, or `with_turnstile` has set it to its own argument and is still running.
    if let Some(wait) = unsafe { WAIT.get().cast::<&dyn Fn()>().as_ref() } {
        wait();
    }
}
