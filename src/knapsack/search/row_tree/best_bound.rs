//! Best-bound branching on the relaxation over the row tree itself, with no core.
//!
//! Where a set has few rows, the relaxation is weak because it takes a few large rows in part.
//! Deciding those brings the bound most of the way down, long before a core could prove anything.
//! Each leaf's prices hold at other limits too, so the leaves together bound the limits nearby.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Run, WHOLE};
use crate::Result;
use crate::format::row_tree::RowTree;
use crate::knapsack::incumbent::NOTHING;
use crate::knapsack::relax::row_tree::dual::Hint;
use crate::knapsack::relax::row_tree::{Detail, Narrowing, TreeRelaxation};
use crate::knapsack::{Window, debug_solution};

/// A tree of regions at one set of limits, which can be put down and taken up again.
#[derive(Default)]
pub(crate) struct BestBound {
    limits: Vec<Window>,
    nodes: Vec<Node>,
    /// The leaves that may hold a set, by their bounds.
    leaves: BinaryHeap<(i128, Reverse<usize>)>,
}

struct Node {
    steps: Vec<Narrowing>,
    hint: Hint,
    /// The steps to its two halves, unless its relaxation takes no row in part.
    split: Option<[Narrowing; 2]>,
    /// The first of its halves, once they are made. The other follows it.
    halves: Option<usize>,
}

impl BestBound {
    /// Splits the leaf with the highest bound until the run is over, or that leaf is whole.
    pub(super) fn search<T: RowTree>(&mut self, run: &mut Run<T>, detail: Detail) -> Result<()> {
        if self.nodes.is_empty() || self.limits != run.limits {
            *self = Self { limits: run.limits.to_vec(), ..Self::default() };
            self.visit(run, Vec::new(), run.incumbent.bound, detail)?;
        }
        loop {
            let (bound, Reverse(at)) = self.leaves.peek().copied().unwrap_or((NOTHING, Reverse(0)));
            run.tighten(bound, "branching on the row tree");
            let Some(split) = self.nodes[at].split.filter(|_| !run.is_over()) else {
                return Ok(());
            };
            self.leaves.pop();
            self.nodes[at].halves = Some(self.nodes.len());
            for step in split {
                let steps = self.nodes[at].steps.iter().copied().chain([step]).collect();
                self.visit(run, steps, bound, detail)?;
            }
        }
    }

    /// Adds a leaf for the region of `steps`, in which no set beats `bound`.
    fn visit<T: RowTree>(
        &mut self,
        run: &mut Run<T>,
        steps: Vec<Narrowing>,
        bound: i128,
        detail: Detail,
    ) -> Result<()> {
        let undo: Vec<_> = steps.iter().map(|&step| run.relaxation.narrow(step)).collect();
        let bound = bound.min(run.relaxation.relax(detail, run.meter)?);
        let known = debug_solution::known().filter(|known| run.relaxation.admits(known, &steps));
        debug_solution::check(known.map(|it| it.profit().into()), bound, "a leaf on the row tree");
        let (hint, split) = if bound == NOTHING {
            (Hint::infeasible(run.limits), None)
        } else {
            self.leaves.push((bound, Reverse(self.nodes.len())));
            (run.relaxation.hint(), halves(run.relaxation))
        };
        if bound > run.incumbent.best() {
            run.round_relaxation();
        }
        self.nodes.push(Node { steps, hint, split, halves: None });
        for step in undo.into_iter().rev() {
            run.relaxation.narrow(step);
        }
        Ok(())
    }

    pub fn is_split(&self) -> bool {
        self.nodes.len() > 1
    }

    /// The prices of the regions nearest to the root. `None` if none has been split.
    pub fn hint(&self) -> Option<Hint> {
        self.is_split().then(|| self.hint_under(0))
    }

    fn hint_under(&self, at: usize) -> Hint {
        /// More would take longer to read at each corner than they save.
        const MOST_NODES: usize = 256;
        let Node { hint, halves, .. } = &self.nodes[at];
        let halves = halves.filter(|&first| first < MOST_NODES);
        let halves = halves.map(|first| [first, first + 1].map(|it| self.hint_under(it)).into());
        Hint { halves, ..hint.clone() }
    }
}

/// The steps that decide the row whose being taken in part matters most: one that is worth much at
/// the prices, and is a large share of some limit, so that no mix of others can stand in for it.
fn halves<T: RowTree>(relaxation: &TreeRelaxation<T>) -> Option<[Narrowing; 2]> {
    let TreeRelaxation { simplex, items, .. } = relaxation;
    let scored = simplex.basic_items().filter_map(|(item, amount)| {
        let ((least, most), fraction) = (items.bounds[item], (amount - amount.round()).abs());
        let is_partial = fraction > WHOLE && (f64::from(least)..f64::from(most)).contains(&amount);
        let score = fraction.sqrt() * simplex.priced_size(item) * simplex.share(item);
        let steps = [(least, amount as u32), ((amount as u32).saturating_add(1), most)];
        (is_partial && relaxation.is_uniform(item)).then_some((score, steps.map(|it| (item, it))))
    });
    let best = scored.max_by(|one, other| one.0.total_cmp(&other.0));
    best.filter(|_| relaxation.is_solved() && simplex.is_priced()).map(|(_, steps)| steps)
}
