//! Threads that last for one call.

use std::thread::{self, JoinHandle};

/// Runs each helper on a thread of a private pool, and `own` on this one. Returns once every thread has
/// exited, so `fork` and `dlclose` are safe between calls. Without threads, only `own` runs.
pub fn alongside<'a, T>(helpers: Vec<Box<dyn FnOnce() + Send + 'a>>, own: impl FnOnce() -> T) -> T {
    let mut threads = Threads(Vec::new());
    let builder = rayon::ThreadPoolBuilder::new().num_threads(helpers.len()).spawn_handler(|worker| {
        threads.0.push(thread::Builder::new().name("cleave".into()).spawn(|| worker.run())?);
        Ok(())
    });
    let pool = if helpers.is_empty() { None } else { builder.build().ok() };
    match pool {
        Some(pool) => pool.in_place_scope(|scope| {
            helpers.into_iter().for_each(|helper| scope.spawn(|_| helper()));
            own()
        }),
        None => own(),
    }
}

/// Joins its threads when dropped, which is after the pool has told them to exit, even in a panic.
struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}
