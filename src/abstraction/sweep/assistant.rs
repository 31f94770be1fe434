//! A second prover, which takes hard pairs off a sweep's hands on a thread of its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use crate::abstraction::windows::{Comparison, Reduced, WindowLimits, Windows};
use crate::cdcl::{Budget, Stop, TickLimit};
use crate::circuit::{Circuit, Classes};
use crate::formula::Lit;
use crate::support::{List, SpareCore, unless_exhausted};

pub struct PairRequest {
    /// The roots that were joined since the last request, as the staying and the joining one. The proof has them.
    pub joins: List<[Lit; 2]>,
    pub pair: [Lit; 2],
    pub most_ticks: u64,
}

pub struct PairReply {
    pub pair: [Lit; 2],
    /// `None` if the ticks ran out.
    pub answer: Option<Comparison>,
    pub ticks: u64,
}

/// The sweep's end of the line. Dropping it stops the assistant, in the middle of a proof too.
pub struct Connection<'a> {
    requests: Sender<PairRequest>,
    replies: Receiver<PairReply>,
    is_closed: &'a AtomicBool,
    pub awaits_reply: bool,
}

/// The assistant's end. It keeps classes of its own, so no thread reads what the other writes.
pub struct Assistant<'a> {
    requests: Receiver<PairRequest>,
    replies: Sender<PairReply>,
    is_closed: &'a AtomicBool,
    classes: Classes,
}

/// The assistant has run out of memory.
pub struct Retired;

pub fn connect(classes: Classes, is_closed: &AtomicBool) -> (Connection<'_>, Assistant<'_>) {
    let ((to_assistant, requests), (to_sweep, replies)) = (channel(), channel());
    (
        Connection { requests: to_assistant, replies, is_closed, awaits_reply: false },
        Assistant { requests, replies: to_sweep, is_closed, classes },
    )
}

impl Connection<'_> {
    pub fn ask(&mut self, request: PairRequest) {
        // If nobody listens, the next look for a reply tells.
        _ = self.requests.send(request);
        self.awaits_reply = true;
    }

    /// Never blocks. That would give the calling thread a destructor, which keeps the library from being unloaded.
    pub fn reply(&mut self) -> Result<Option<PairReply>, Retired> {
        match self.replies.try_recv() {
            Ok(reply) => {
                self.awaits_reply = false;
                Ok(Some(reply))
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(Retired),
        }
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }
}

impl Assistant<'_> {
    /// Answers requests until the line is closed. Gives `windows` back, unless memory ran out.
    pub fn serve(
        mut self,
        mut windows: Windows,
        circuit: &Circuit,
        limits: WindowLimits,
        core: &SpareCore,
    ) -> Option<Windows> {
        let served = unless_exhausted(|| {
            while let Ok(request) = self.requests.recv()
                && !self.is_closed.load(Ordering::Relaxed)
            {
                let reply = core.borrow_for(|| self.answer(request, &mut windows, circuit, limits));
                _ = self.replies.send(reply);
            }
        });
        if served.is_none() {
            // The sweep may rely on what it has proved, so its clauses stay in the proof.
            windows.prover.core.log_mut().trace_to(None);
        }
        served.map(|()| windows)
    }

    fn answer(
        &mut self,
        request: PairRequest,
        windows: &mut Windows,
        circuit: &Circuit,
        limits: WindowLimits,
    ) -> PairReply {
        let PairRequest { joins, pair, most_ticks } = request;
        joins.iter().for_each(|&[staying, joining]| self.classes.join(staying, joining, |_| ()));
        let mut is_closed = |_| self.is_closed.load(Ordering::Relaxed);
        let mut stop = Stop::new(TickLimit::NONE, &mut is_closed);
        let mut budget = Budget::new(&windows.prover.core, most_ticks, &mut stop);
        let start = windows.prover.core.stats().ticks;
        let answer = windows.compare(Reduced { circuit, classes: &self.classes }, pair, limits, &mut budget);
        let answer = answer.unless_cut_short(&windows.prover.core, &mut budget);
        windows.prover.core.log_mut().flush();
        PairReply { pair, answer, ticks: windows.prover.core.stats().ticks - start }
    }
}
