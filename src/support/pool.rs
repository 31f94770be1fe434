//! Threads that last for one call.
#![allow(clippy::disallowed_types, reason = "there is one handle for each thread")]

use std::thread::{self, JoinHandle};

use super::has_room_for;

const STACK_BYTES: usize = 2 << 20;

pub fn usable_cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// A private pool. Dropping it waits until every thread has exited, so `fork` and `dlclose` are safe then.
pub struct Pool {
    // Dropped first, which tells the threads to exit.
    pool: rayon::ThreadPool,
    _threads: Threads,
}

struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Pool {
    /// `None` if no threads are wanted, or they cannot be had.
    pub fn new(count: usize) -> Option<Self> {
        let mut threads = Threads(Vec::new());
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
            // A thread that cannot allocate as it starts would abort the process.
            if !has_room_for(STACK_BYTES) {
                return Err(std::io::ErrorKind::OutOfMemory.into());
            }
            let builder = thread::Builder::new().name("cleave".into()).stack_size(STACK_BYTES);
            threads.0.push(builder.spawn(|| worker.run())?);
            Ok(())
        });
        let pool = (count > 0).then(|| builder.build().ok())??;
        Some(Self { pool, _threads: threads })
    }

    /// Runs each helper on a thread of the pool and `own` on this one, and waits for all.
    pub fn alongside<T>(
        &self,
        helpers: impl IntoIterator<Item = impl FnOnce() + Send>,
        own: impl FnOnce() -> T,
    ) -> T {
        self.pool.in_place_scope(|scope| {
            helpers.into_iter().for_each(|helper| scope.spawn(|_| helper()));
            own()
        })
    }
}
