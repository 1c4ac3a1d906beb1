//! `GeneratePartitions`: covers the space of limits with rectangles, each with one answer. No I/O.
//!
//! Work goes in rounds. A round takes the corners of the [`front`] with the highest bounds, finds
//! a set for each with [`locate`], and applies them in order. A corner's set depends on that corner
//! alone, so threads only compute ahead, and the rectangles are the same for any number of them.

mod front;
mod locate;
mod space;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use self::front::{CornerId, Front};
use self::locate::{Located, Solution, locate_solution, tighten};
use self::space::Space;
use crate::dominance::Point;
use crate::knapsack::Set;
use crate::knapsack::tree::RowTree;
use crate::model::Schema;
use crate::workers::Workers;
use crate::{Cancel, Result};

/// A round takes this share of the front, so that its corners are seldom neighbours.
const ROUND_SHARE: usize = 5;
const LARGEST_ROUND: usize = 256;

/// The limits, for each parameter from `low` to `high` inclusive, that one set answers.
pub(crate) struct Rectangle {
    pub low: Point,
    pub high: Point,
    /// No set within any of these limits has a higher profit.
    pub bound: i64,
}

/// Where the stream of rectangles goes.
pub(crate) trait Sink {
    /// How a rectangle points to its set's rows.
    type Stored: Copy;

    fn store(&mut self, set: &Set) -> Result<Self::Stored>;
    fn push(&mut self, rectangle: &Rectangle, totals: &[i64], rows: Self::Stored) -> Result<()>;
    /// Called after each round with the bytes that the front holds, and its highest bound.
    fn end_round(&mut self, memory: usize, bound: i64) -> Result<()>;
}

/// Covers every feasible point of `schema`'s parameters, and sends the rectangles to `sink`.
pub(crate) fn generate_partitions<T: RowTree, S: Sink>(
    tree: &T,
    schema: &Schema,
    workers: &Workers,
    cancel: &Cancel,
    sink: &mut S,
) -> Result<()> {
    let space = Space { tree, schema, cancel };
    let front = Front::new(space.loosest(), schema.parameters.len(), schema.limited.len());
    let mut state = Partitioner { space: &space, front, sink, recurring: HashMap::new() };
    loop {
        let round =
            state.front.pop_highest((state.front.len() / ROUND_SHARE).clamp(1, LARGEST_ROUND));
        let Some(bound) = round.first().map(|(_, highest)| highest.bound) else { return Ok(()) };
        // One corner that fails is enough. Those skipped after it are still located below, if it
        // turns out to be covered.
        let failed = AtomicBool::new(false);
        let ahead = round.iter().filter(|_| workers.count() > 1).map(|(_, corner)| corner);
        let ahead = workers.map(ahead.collect(), |corner| {
            let locate =
                || locate_solution(&space, corner).inspect_err(|_| failed.store(true, Relaxed));
            (!failed.load(Relaxed)).then(locate)
        });
        let mut ahead = ahead.into_iter();
        for (id, corner) in &round {
            let located = ahead.next().flatten();
            if !state.front.contains(*id) {
                continue;
            }
            match located.unwrap_or_else(|| locate_solution(&space, corner))? {
                Located::Bound(tightened) => state.front.tighten(*id, tightened),
                Located::Set(tightened, solution) => {
                    state.front.tighten(*id, Some(tightened));
                    state.serve(*id, &solution)?;
                }
            }
        }
        let memory = state.front.memory() + state.recurring.len() * (64 + 8 * schema.width());
        state.sink.end_round(memory, bound)?;
    }
}

struct Partitioner<'a, T, S: Sink> {
    space: &'a Space<'a, T>,
    front: Front,
    sink: &'a mut S,
    /// By their totals, the sets that left a corner above them unserved, and so may be found again.
    recurring: HashMap<Vec<i64>, S::Stored>,
}

impl<T: RowTree, S: Sink> Partitioner<'_, T, S> {
    /// Emits a rectangle for each corner that `solution`, found for the corner `id`, can serve.
    fn serve(&mut self, id: CornerId, solution: &Solution) -> Result<()> {
        let Solution { set, hint } = solution;
        let hints = [self.front.corner(id).hint.clone(), hint.clone()];
        let lower = self.space.lower_corner(set);
        let reach = self.space.schema.gap.above(set.profit());
        let rows = match self.recurring.get(&set.totals) {
            Some(&rows) => rows,
            None => self.sink.store(set)?,
        };
        let mut served = Vec::new();
        for other in self.front.above(&lower) {
            let windows = self.space.windows(&self.front.corner(other).point);
            self.front.inherit(other, &hints, &windows);
            if self.front.corner(other).bound > reach && !self.front.corner(other).is_tight {
                let tightened = tighten(self.space, self.front.corner(other))?;
                self.front.tighten(other, tightened);
            }
            if !self.front.contains(other) {
                continue;
            }
            let corner = self.front.corner(other);
            if corner.bound <= reach {
                self.sink.push(
                    &self.space.rectangle(&lower, &corner.point, corner.bound),
                    &set.totals,
                    rows,
                )?;
                served.push(other);
            } else {
                self.recurring.insert(set.totals.clone(), rows);
            }
        }
        for child in self.front.create_front(&served, &lower) {
            let corner = self.front.corner(child);
            let (hints, windows) =
                ([corner.hint.clone(), hint.clone()], self.space.windows(&corner.point));
            self.front.inherit(child, &hints, &windows);
        }
        Ok(())
    }
}
