//! A line on standard error for every step, with the feature `trace`. Without it, no code is left.

/// Takes a topic, and then what `format!` takes.
macro_rules! trace {
    ($topic:literal, $($message:tt)*) => {
        if cfg!(feature = "trace") {
            eprintln!("{:?} {:<9} {}", std::thread::current().id(), $topic, format_args!($($message)*));
        }
    };
}

pub(crate) use trace;
