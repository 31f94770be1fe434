//! Who holds which part. An idle rank gets a waiting part, or the rank with the largest is asked to share.

use std::collections::VecDeque;

use super::message::Order;
use super::register::{Change, PartRegister};
use crate::strategies::NodeId;

#[derive(Clone, Default)]
struct Holder {
    parts: Vec<NodeId>,
    is_asked: bool,
}

pub struct Dispatcher {
    holders: Vec<Holder>,
    waiting: Vec<NodeId>,
    idle: VecDeque<usize>,
    orders: Vec<(usize, Order)>,
}

impl Dispatcher {
    pub fn new(ranks: usize, register: &PartRegister) -> Self {
        let mut waiting: Vec<NodeId> = register.open_parts().collect();
        waiting.sort_by_cached_key(|&node| std::cmp::Reverse(register.depth(node)));
        Self { holders: vec![Holder::default(); ranks], waiting, idle: VecDeque::new(), orders: Vec::new() }
    }

    pub fn idle_ranks(&self) -> usize {
        self.idle.len()
    }

    pub fn open_parts(&self) -> usize {
        self.waiting.len() + self.holders.iter().map(|holder| holder.parts.len()).sum::<usize>()
    }

    /// What the rank is still down for waits again: its own tree may have pruned more than the register.
    pub fn note_idle(&mut self, rank: usize) {
        self.waiting.extend(std::mem::take(&mut self.holders[rank]).parts);
        self.idle.push_back(rank);
    }

    pub fn note_offer(&mut self, rank: usize, node: NodeId) {
        let holder = &mut self.holders[rank];
        holder.is_asked = false;
        self.waiting.extend(holder.parts.extract_if(.., |part| *part == node));
    }

    pub fn note_change(&mut self, rank: usize, change: Change, register: &PartRegister) {
        match change {
            Change::Nothing => {}
            Change::Split { node, halves } => {
                self.holders[rank].parts.retain(|&part| part != node);
                self.holders[rank].parts.extend(halves);
            }
            Change::Closed(node) if register.find(&register.part(node)) == Some(node) => {
                self.holders[rank].parts.retain(|&part| part != node);
            }
            Change::Closed(node) => {
                self.waiting.retain(|&part| register.is_open(part));
                for (rank, holder) in self.holders.iter_mut().enumerate() {
                    if holder.parts.extract_if(.., |part| !register.is_open(*part)).count() > 0 {
                        self.orders.push((rank, Order::Withdraw(register.part(node))));
                    }
                }
            }
        }
    }

    /// What to tell which rank, after the news so far.
    pub fn orders(&mut self, register: &PartRegister) -> Vec<(usize, Order)> {
        while !self.idle.is_empty()
            && let Some(node) = self.waiting.pop()
            && let Some(rank) = self.idle.pop_front()
        {
            self.holders[rank].parts.push(node);
            self.orders.push((rank, Order::Solve(register.part(node))));
        }
        let asked = self.holders.iter().filter(|holder| holder.is_asked).count();
        if self.idle.len() > asked {
            let unasked = self.holders.iter().enumerate().filter(|(_, holder)| !holder.is_asked);
            let mut largest: Vec<(usize, usize)> = unasked
                .filter_map(|(rank, holder)| Some((register.depth(*holder.parts.first()?), rank)))
                .collect();
            largest.sort_unstable();
            for &(_, rank) in largest.iter().take(self.idle.len() - asked) {
                self.holders[rank].is_asked = true;
                self.orders.push((rank, Order::Share));
            }
        }
        std::mem::take(&mut self.orders)
    }
}
