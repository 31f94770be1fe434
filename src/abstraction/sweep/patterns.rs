//! The patterns that a sweep simulates to tell nodes apart.

use super::Sweep;
use crate::cdcl::Budget;
use crate::circuit::{Block, Node, Simulator};

impl Sweep {
    /// Goes on while patterns still split classes. Biased inputs reach what even ones never do.
    pub(super) fn simulate_randomly(&mut self, budget: &mut Budget) {
        const PATIENCE: u32 = 12;
        let mut fruitless = 0;
        let mut share = budget.share(&self.windows.prover.core, 50);
        while fruitless < PATIENCE
            && !self.lookalikes.followers.is_empty()
            && !share.is_spent(&self.windows.prover.core)
        {
            let rng = self.windows.prover.core.rng();
            let (thinning, background) = (rng.u32(..6), rng.u32(..3));
            let run_length = 1 << rng.u32(..7);
            let mut base = Block::default();
            for (index, &input) in self.simulator.inputs.iter().enumerate() {
                if index % run_length == 0 {
                    base = if background == 2 { Block::random(rng) } else { Block::filled(background == 1) };
                }
                let noise = (0..thinning)
                    .fold(Block::random(rng), |sparse, _| sparse.zip(Block::random(rng), |a, b| a & b));
                self.simulator.values[input as usize] = base.zip(noise, |a, b| a ^ b);
            }
            fruitless =
                if self.refine() * 1000 > self.lookalikes.followers.len() { 0 } else { fruitless + 1 };
        }
    }

    fn refine(&mut self) -> usize {
        if 8 * (self.merged - self.merged_when_compiled) > self.simulator.operations() {
            self.simulator.compile(&self.circuit, &self.classes);
            self.merged_when_compiled = self.merged;
        }
        let others = self.lookalikes.followers.len() / 3 + self.simulator.inputs.len();
        self.windows.prover.core.tick(self.simulator.run() + others as u64);
        self.lookalikes.refine(&self.simulator.values)
    }

    /// Simulates a counterexample, and 255 patterns near it, which often split further classes.
    pub(super) fn simulate_near(&mut self, inputs: &[(Node, bool)]) {
        self.counterexamples += 1;
        let (rng, Simulator { values, inputs: all, .. }) =
            (self.windows.prover.core.rng(), &mut self.simulator);
        all.iter().for_each(|&input| values[input as usize] = Block::random(rng));
        inputs.iter().for_each(|&(input, value)| values[input as usize] = Block::filled(value));
        for pattern in (1..Block::PATTERNS).filter(|_| !inputs.is_empty()) {
            for _ in 0..=pattern / 128 {
                values[inputs[rng.usize(..inputs.len())].0 as usize].0[pattern / 64] ^= 1 << (pattern % 64);
            }
        }
        self.refine();
    }
}
