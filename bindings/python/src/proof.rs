//! A DRUP proof, kept in memory as PySAT hands it out: one line for each step.

use std::fmt::Write;
use std::sync::{Arc, Mutex};

use cleave::{ProofCallback, ProofStep};

use crate::session::locked;

#[derive(Clone, Default)]
pub struct ProofText(Arc<Mutex<String>>);

impl ProofText {
    /// The callback's steps all follow by unit propagation, and have arrived when a solve returns.
    pub fn callback(&self) -> ProofCallback {
        let text = self.0.clone();
        Box::new(move |step| {
            let (prefix, clause) = match step {
                ProofStep::Derived { clause, .. } => ("", clause),
                ProofStep::Deleted { clause, .. } => ("d ", clause),
                _ => return,
            };
            let mut text = locked(&text);
            text.push_str(prefix);
            clause.iter().for_each(|lit| write!(text, "{lit} ").expect("a string takes all"));
            text.push_str("0\n");
        })
    }

    pub fn lines(&self) -> Vec<String> {
        locked(&self.0).lines().map(str::to_owned).collect()
    }
}
