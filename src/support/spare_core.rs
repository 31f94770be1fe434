//! Lets two threads take turns on one core, so that a call never runs more threads than it was given.

use std::sync::{Arc, Mutex, PoisonError};

/// A core that a pass may borrow. The default is one that nothing else runs on.
#[derive(Clone, Default)]
pub struct SpareCore(Option<Arc<Mutex<()>>>);

impl SpareCore {
    /// The core of a thread that often calls [`Self::give_way`].
    pub fn occupied() -> Self {
        Self(Some(Arc::default()))
    }

    pub fn borrow_for<T>(&self, work: impl FnOnce() -> T) -> T {
        let _borrowed = self.0.as_ref().map(|core| core.lock().unwrap_or_else(PoisonError::into_inner));
        work()
    }

    /// Sleeps while the core is borrowed.
    pub fn give_way(&self) {
        self.borrow_for(|| ());
    }
}
