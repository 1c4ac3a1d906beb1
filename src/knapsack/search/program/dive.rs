//! Depth-first branch and bound under one node, for a counted amount of work, on one thread.

use std::sync::Arc;

use super::audit;
use super::branching::{Brancher, WHOLE};
use super::node::Node;
use crate::knapsack::Meter;
use crate::knapsack::incumbent::Incumbent;
use crate::knapsack::presolve::reduced::Reduced;
use crate::knapsack::presolve::restriction::View;
use crate::knapsack::relax::tableau::dual_simplex::End;
use crate::knapsack::relax::tableau::linear::Workspace;

/// A program of this many variables is presolved again when most of them are fixed.
const WORTH_REDUCING: usize = 160;
/// How many times its work a dive may spend to reach the bottom.
const PLUNGE: u64 = 12;
/// Work that an interrupted dive may still spend.
const FIRST_STEPS: u64 = 16_000;

/// The copies of each variable of a presolved program.
pub(super) type Found = (Arc<Reduced>, Vec<u32>);

#[expect(clippy::vec_box, reason = "nodes move between lists, and are large")]
pub(super) struct Dive {
    pub incumbent: Incumbent,
    /// The best set, if it has found one that beats the incumbent that it was given.
    pub found: Option<Found>,
    /// The nodes that are left, the deepest last.
    pub open: Vec<Box<Node>>,
    spare: Vec<Box<Node>>,
    work: Workspace,
    brancher: Brancher,
    touched: Vec<u32>,
    counts: Vec<u32>,
}

impl Dive {
    /// Searches under `node` until the meter is out, or a set has the profit `enough`.
    pub fn run(node: Box<Node>, incumbent: Incumbent, enough: i128, meter: &mut Meter) -> Self {
        let (found, spare, work, brancher, touched, counts) = Default::default();
        let (mut reduced, budget) = (node.reduced.clone(), meter.left().max(FIRST_STEPS / 16));
        let mut dive =
            Self { incumbent, found, open: vec![node], spare, work, brancher, touched, counts };
        while let Some(mut node) = dive.open.pop() {
            if !Arc::ptr_eq(&reduced, &node.reduced) {
                reduced = node.reduced.clone();
            }
            let known = node.optimum();
            let is_open = dive.bound(&mut node, &reduced, meter);
            let kept = || Some(node.optimum().filter(|_| is_open)?.min(node.bound));
            audit::check(known, dive.incumbent.ceiling, kept, "a prune or a fixing");
            if is_open {
                let (known, depth) = (node.optimum(), dive.open.len());
                dive.branch(node, &reduced, meter);
                let kept = || dive.open[depth..].iter().filter_map(|it| it.optimum()).max();
                audit::check(known, dive.incumbent.ceiling, kept, "branching");
            } else {
                dive.spare.push(node);
            }
            let is_full =
                dive.open.last().is_some_and(|it| it.bytes() * dive.open.len() > meter.memory());
            // Even with no time left it goes a little way, so that a stopped search has a set.
            let is_late = meter.is_interrupted() && meter.spent() > FIRST_STEPS;
            // A plunge that is cut off finds no set, so it may go on for a while to a closed node.
            let is_spent = meter.spent() >= if is_open { PLUNGE * budget } else { budget };
            if is_spent || is_late || is_full || dive.incumbent.best() >= enough {
                break;
            }
        }
        dive
    }

    /// Propagates, solves the relaxation and fixes by reduced costs. False if that closes the node.
    fn bound(&mut self, node: &mut Node, reduced: &Arc<Reduced>, meter: &mut Meter) -> bool {
        if self.closes(node) {
            return false;
        }
        let program = &reduced.problem.program;
        self.touched.clear();
        node.take_step(&mut self.touched);
        let mut is_solved = false;
        loop {
            let Some((read, changed)) = node.propagate(reduced, &mut self.touched) else {
                return false;
            };
            meter.spend(8 + read / 4);
            // With many copies, each round may narrow by one alone.
            if is_solved && (!changed || meter.is_interrupted()) {
                return true;
            }
            if !self.relax(node, reduced, meter) {
                return false;
            }
            self.round(node, reduced, meter);
            if self.closes(node) {
                return false;
            }
            is_solved = true;

            let (wanted, mut highest) = (reduced.wanted(self.incumbent.cutoff), f64::NEG_INFINITY);
            let mut fixed = 0;
            for column in 0..node.linear.tableau.columns().len() {
                let at = node.linear.tableau.columns()[column].id as usize;
                if at < program.len()
                    && let Some((bounds, beyond)) =
                        self.work.lagrangian.affordable(at, node.domain.bounds[at], wanted)
                {
                    node.narrow(at, bounds, &mut self.touched);
                    (highest, fixed) = (highest.max(beyond), fixed + 1);
                }
            }
            meter.spend(
                node.linear.tableau.lanes() + fixed * (1 + node.linear.tableau.rows().len() / 2),
            );
            if fixed > 0 {
                self.incumbent.close(node.bound.min(reduced.profit_under(highest)));
            }
        }
    }

    /// Closes `node` if its bound allows.
    fn closes(&mut self, node: &Node) -> bool {
        let closes = node.bound <= self.incumbent.cutoff;
        if closes {
            self.incumbent.close(node.bound);
        }
        closes
    }

    /// Lowers the node's bound by its relaxation. False if that closes it.
    fn relax(&mut self, node: &mut Node, reduced: &Reduced, meter: &mut Meter) -> bool {
        let program = &reduced.problem.program;
        // The simplex can stop once its objective is too low, unless the safe bound is not.
        for cutoff in [reduced.wanted(self.incumbent.cutoff) - 0.01, f64::NEG_INFINITY] {
            let caps = (cutoff, meter.memory() / 4);
            let end = node.linear.solve(program, &node.domain, caps, &mut self.work, meter);
            let lagrangian = &mut self.work.lagrangian;
            meter.spend(lagrangian.evaluate(program, &node.domain));
            if lagrangian.proves_infeasible() {
                return false;
            }
            node.linear.forget_ray(program, &node.domain, lagrangian);
            node.bound = node.bound.min(reduced.profit_under(lagrangian.bound));
            if self.closes(node) {
                return false;
            }
            if end != End::Cutoff {
                break;
            }
        }
        true
    }

    /// Tries the relaxation's solution rounded down, and to the nearest.
    fn round(&mut self, node: &Node, reduced: &Arc<Reduced>, meter: &mut Meter) {
        let (tableau, program) = (&node.linear.tableau, &reduced.problem.program);
        let mut last = f64::NAN;
        for offset in [WHOLE, 0.5] {
            let rounded = |value: f64| (value + offset) as u32;
            let basic = tableau
                .rows()
                .iter()
                .filter_map(|it| Some((program.profits.get(it.id as usize)?, it.value)));
            let change: f64 = basic
                .map(|(&profit, value)| profit as f64 * (f64::from(rounded(value)) - value))
                .sum();
            let estimate = tableau.objective + change;
            let is_hopeless =
                estimate + 0.5 + 1e-9 * estimate.abs() < reduced.wanted(self.incumbent.best());
            if is_hopeless || std::mem::replace(&mut last, change).to_bits() == change.to_bits() {
                continue;
            }
            node.linear.locate(&node.domain, &mut self.work.point);
            let values = self.work.point.iter().zip(&node.domain.bounds);
            self.counts.clear();
            self.counts
                .extend(values.map(|(&value, &(least, most))| rounded(value).clamp(least, most)));
            meter.spend(program.len());
            self.offer(reduced);
        }
    }

    /// Keeps the present counts if they fit and are the best so far. Returns their profit if they fit.
    fn offer(&mut self, reduced: &Arc<Reduced>) -> Option<i128> {
        let problem = &reduced.problem;
        let fits = problem.program.fits(&self.counts, &problem.allowed);
        let profit = fits.then(|| reduced.profit(problem.program.profit(&self.counts).into()))?;
        if self.incumbent.offer(profit) {
            self.found = Some((reduced.clone(), self.counts.clone()));
        }
        Some(profit)
    }

    /// Replaces `node` by its two halves, or by itself presolved again.
    fn branch(&mut self, mut node: Box<Node>, reduced: &Arc<Reduced>, meter: &mut Meter) {
        node.shrink();
        let (tableau, problem) = (&node.linear.tableau, &reduced.problem);
        let free = tableau.columns().len() + tableau.rows().len();
        if problem.program.len() >= WORTH_REDUCING && 3 * free < problem.program.len() {
            if let Some(smaller) =
                Reduced::new(View { domain: &node.domain, ..problem.view() }, meter)
            {
                let mut root = Node::root(smaller.into(), node.bound, &mut self.work);
                root.estimate = node.estimate;
                self.open.push(root);
            }
            return;
        }
        let Some([first, second]) = self.brancher.split(&node) else {
            self.counts.clear();
            self.counts.extend(node.domain.bounds.iter().map(|&(least, _)| least));
            if let Some(profit) = self.offer(reduced) {
                self.incumbent.close(profit.min(node.bound));
            }
            return;
        };
        meter.spend(12 + node.bytes() / 200);
        let (objective, unit) = (tableau.objective, problem.unit as f64);
        let other = node.copy(self.spare.pop());
        for (mut child, (step, loss)) in [(other, second), (node, first)] {
            child.step = Some(step);
            child.estimate =
                crate::knapsack::relax::floats::float(problem.base) + unit * (objective - loss);
            self.open.push(child);
        }
    }
}
