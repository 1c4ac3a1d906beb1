//! The search of the complete core, whose tree is kept from one turn to the next.
//!
//! While the best set is poor, few variables are fixed and each node is slow. So after cuts, when
//! the bound is likely to be the nearer of the two, the search first *aspires*: it acts as if it had
//! a set just under the bound. That finds a better one, or lowers the bound and aspires to less.

use super::node_queue::NodeQueue;
use super::run::{Run, is_far_fewer};
use crate::knapsack::Meter;
use crate::knapsack::incumbent::{Incumbent, floor};
use crate::knapsack::program::Domain;

/// The first aspiration is this share of a usual profit under the bound.
const FIRST_DEPTH: f64 = 1.0 / 64.0;
/// Each next one is so many times as deep. More would repeat less work, and overshoot the optimum more.
const DEEPENING: f64 = 1.5;

#[derive(Default)]
pub(super) struct Proof {
    queue: Option<NodeQueue>,
    /// The cutoff that the queue aspires to.
    aspiration: Option<i128>,
    /// How far under the relaxation's bound the next one is.
    depth: f64,
    /// The queue has closed regions with bounds up to this, so it is no use for a lower cutoff.
    cutoff: i128,
}

impl Proof {
    pub fn has_begun(&self) -> bool {
        self.queue.is_some()
    }

    /// Whether no node is left, which short of the aim means that memory was too little.
    pub fn is_finished(&self) -> bool {
        self.queue.as_ref().is_some_and(NodeQueue::is_finished)
    }

    pub fn bytes(&self) -> usize {
        self.queue.as_ref().map_or(0, NodeQueue::bytes)
    }

    pub fn restart(&mut self) {
        (self.queue, self.aspiration) = (None, None);
    }

    /// Starts again unless what it has done serves `incumbent`.
    pub fn suit(&mut self, incumbent: &Incumbent) {
        if self.cutoff > incumbent.cutoff {
            self.restart();
        }
    }

    /// Searches with about `work`. False if the core is too large.
    pub fn turn(&mut self, run: &mut Run, work: u64, meter: &mut Meter) -> bool {
        let end = meter.spent() + work;
        loop {
            if self.queue.is_none() && !meter.is_overdue() {
                self.begin(run, meter);
            }
            let Some(queue) = &mut self.queue else { return false };
            let aspired = self.aspiration.and_then(|cutoff| run.incumbent.aspiring(cutoff));
            let mut incumbent = aspired.unwrap_or_else(|| run.incumbent.clone());
            let enough = run.incumbent.enough();
            let search = |meter: &mut Meter| queue.run(&mut incumbent, enough, run.workers, meter);
            let found = meter.capped(work, search);
            if found.is_some() && run.incumbent.offer(incumbent.best()) {
                *run.best = found;
            }
            self.cutoff = queue.ceiling().min(run.incumbent.cutoff);
            run.incumbent.tighten(queue.bound());
            let is_over = queue.is_finished() || run.incumbent.bound <= incumbent.cutoff;
            if self.aspiration.is_none() || !is_over {
                return true;
            }
            self.restart();
            if !run.goes_on(end, meter) {
                return true;
            }
        }
    }

    fn begin(&mut self, run: &Run, meter: &mut Meter) {
        let complete = run.guide().complete_core(run.incumbent.cutoff);
        let (domain, outside) = self.aspire(run, complete.0.free()).unwrap_or(complete);
        if domain.free() <= run.largest_core(meter) {
            self.queue.insert(run.queue(&domain, meter)).close(outside);
        }
    }

    /// The complete core of the next aspiration, if that has far fewer than `free` variables.
    fn aspire(&mut self, run: &Run, free: usize) -> Option<(Domain, i128)> {
        self.aspiration = None;
        let root = run.cut.as_ref()?;
        let top = root.relaxation.lagrangian.bound;
        let usual = root.program.usual_profit();
        let cutoff = floor(top - self.depth.max(usual * FIRST_DEPTH)).min(run.incumbent.bound - 1);
        let cutoff = Some(cutoff).filter(|cutoff| *cutoff > run.incumbent.cutoff)?;
        let core = root.complete_core(run.incumbent.aspiring(cutoff)?.cutoff);
        is_far_fewer(core.0.free(), free).then(|| {
            (self.aspiration, self.depth) = (Some(cutoff), DEEPENING * (top - cutoff as f64) + 0.5);
            core
        })
    }
}
