//! What every method of a [search](super) works on, and the search of one core for a better set.

use std::cell::OnceCell;

use super::node_queue::NodeQueue;
use super::root::Root;
use crate::knapsack::Meter;
use crate::knapsack::incumbent::Incumbent;
use crate::knapsack::program::{Domain, Interval};
use crate::workers::Workers;

/// Variables in the first core, beside the basic ones.
pub(super) const FIRST_CORE: usize = 12;
/// Work for the first core: some tens of microseconds.
pub(super) const FIRST_EFFORT: u64 = 4_000;
/// Weights that can be presolved between two looks at the clock, early in a search.
pub(super) const QUICK_WEIGHTS: usize = 1 << 19;
/// What a weight of a core takes in its program, its columns and the first tableaus.
const BYTES_PER_WEIGHT: usize = 96;

/// Whether a core of `free` variables is worth starting afresh for, beside one of `before`.
pub(super) fn is_far_fewer(free: usize, before: usize) -> bool {
    free < before / 10 * 7
}

/// One stretch of turns, for one incumbent.
pub(super) struct Run<'r, 'f> {
    pub root: &'r mut Root<'f>,
    /// The same with cuts, and without the sets that could not beat the best one then.
    pub cut: &'r mut Option<Root<'f>>,
    /// What a set may use of each constraint.
    pub allowed: &'r [Interval],
    pub incumbent: &'r mut Incumbent,
    pub best: &'r mut Option<Vec<u32>>,
    pub workers: &'r OnceCell<Workers>,
    pub precision: f64,
}

/// How the search of a core ended.
#[derive(Clone, Copy)]
pub(super) struct Explored {
    pub is_finished: bool,
    pub is_better: bool,
}

impl<'f> Run<'_, 'f> {
    /// The relaxation that cores are drawn from.
    pub fn guide(&self) -> &Root<'f> {
        self.cut.as_ref().unwrap_or(self.root)
    }

    /// Whether a method should go on, if its turn ends when the meter has spent `end`.
    pub fn goes_on(&self, end: u64, meter: &mut Meter) -> bool {
        meter.spent() < end && !self.incumbent.is_settled() && !meter.is_out()
    }

    pub fn offer(&mut self, counts: Vec<u32>) {
        let program = &self.root.program;
        if program.fits(&counts, self.allowed)
            && self.incumbent.offer(program.profit(&counts).into())
        {
            *self.best = Some(counts);
        }
    }

    /// The most variables that a core may free.
    pub fn largest_core(&self, meter: &Meter) -> usize {
        let program = &self.guide().program;
        let in_time = QUICK_WEIGHTS.max((meter.spent() / 64) as usize);
        (meter.memory() / 2 / BYTES_PER_WEIGHT).min(in_time)
            / program.entries().div_ceil(program.len().max(1)).max(1)
            + 8 * FIRST_CORE
    }

    /// A search of `domain`, which is within that of the [guide](Self::guide).
    pub fn queue(&self, domain: &Domain, meter: &mut Meter) -> NodeQueue {
        NodeQueue::new(self.guide().reduce(domain, self.allowed, meter), self.incumbent.bound)
    }

    /// Searches `domain` for a better set, with at most `work`.
    pub fn explore(&mut self, domain: &Domain, work: u64, meter: &mut Meter) -> Explored {
        let mut core = self.queue(domain, meter);
        let (mut keen, enough) = (self.incumbent.keener(), self.incumbent.enough());
        let found = meter.capped(work, |meter| core.run(&mut keen, enough, self.workers, meter));
        let is_better = found.is_some() && self.incumbent.offer(keen.best());
        if is_better {
            *self.best = found;
        }
        Explored { is_finished: core.is_finished(), is_better }
    }
}
