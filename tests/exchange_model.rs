//! The exchange and its lock under loom, which tries every interleaving of the threads.

#[path = "../src/exchange/log.rs"]
mod exchange;
#[path = "../src/parallel/lock.rs"]
mod lock;

mod sync {
    pub use loom::sync::atomic::{AtomicBool, Ordering};
    pub use loom::sync::{Condvar, Mutex, MutexGuard};
}

use exchange::Exchange;
use lock::TurnLock;
use loom::sync::Arc;

/// Publishes at each of `clocks`, and gives what it read.
fn work(lock: &TurnLock<Exchange<u64>>, worker: usize, clocks: [u64; 2]) -> Vec<u64> {
    let (mut cursor, mut read) = (0, Vec::new());
    for clock in clocks {
        let Some(mut turn) = lock.take(worker, clock, &mut || false) else { break };
        turn.shared().publish(worker, clock);
        turn.shared().collect(worker, &mut cursor, &mut read);
    }
    lock.promise(worker, u64::MAX);
    read.into_iter().map(|batch| *batch).collect()
}

fn two_workers(in_order: Option<usize>, check: fn([Vec<u64>; 2])) {
    loom::model(move || {
        let lock = Arc::new(TurnLock::new(Exchange::default(), in_order));
        let theirs = lock.clone();
        let helper = loom::thread::spawn(move || work(&theirs, 1, [2, 3]));
        check([work(&lock, 0, [1, 4]), helper.join().unwrap()]);
    });
}

#[test]
fn what_is_handed_in_after_the_end_is_kept() {
    loom::model(|| {
        let lock = Arc::new(TurnLock::new(0, None));
        let theirs = lock.clone();
        let helper = loom::thread::spawn(move || theirs.out_of_turn(|count| *count += 1));
        lock.cancel();
        helper.join().unwrap();
        assert_eq!(Arc::try_unwrap(lock).ok().map(TurnLock::into_inner), Some(1));
    });
}

#[test]
fn batches_arrive_once_and_in_order() {
    two_workers(None, |[first, second]| {
        assert!([2, 3].starts_with(&first) && [1, 4].starts_with(&second));
        assert!(first.len() == 2 || second.len() == 2, "whoever comes last has seen everything");
    });
}

#[test]
fn ordered_turns_see_the_same_under_every_interleaving() {
    two_workers(Some(2), |read| assert_eq!(read, [vec![2, 3], vec![1]]));
}

#[test]
fn the_end_of_a_call_wakes_a_worker_that_waits() {
    for is_in_turn in [true, false] {
        loom::model(move || {
            let lock = Arc::new(TurnLock::new(7, Some(2)));
            let theirs = lock.clone();
            let helper = loom::thread::spawn(move || theirs.take(1, 5, &mut || false).is_none());
            if is_in_turn {
                lock.take(0, 0, &mut || false).unwrap().end()
            } else {
                lock.cancel()
            }
            assert!(helper.join().unwrap() && lock.is_cancelled() != is_in_turn);
            assert_eq!(Arc::try_unwrap(lock).ok().map(TurnLock::into_inner), Some(7));
        });
    }
}

#[test]
fn a_worker_that_waits_between_turns_comes_after_all_earlier_ones() {
    loom::model(|| {
        let lock = Arc::new(TurnLock::new(0, Some(2)));
        let theirs = lock.clone();
        let helper = loom::thread::spawn(move || {
            theirs.promise(1, 2);
            theirs.wait_for_earlier_workers(1);
            theirs.out_of_turn(|count| assert_eq!(*count, 1));
        });
        *lock.take(0, 1, &mut || false).unwrap().shared() += 1;
        lock.promise(0, 3);
        helper.join().unwrap();
    });
}
