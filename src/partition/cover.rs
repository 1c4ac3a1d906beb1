//! One turn on one tile: the paper's main loop, for a counted amount of work.
//!
//! It goes in rounds. A round takes the corners of the front with the highest bounds, finds a set
//! for each that is still there, and gives a rectangle to every corner that the set can serve.

use std::collections::HashMap;
use std::sync::Arc;

use super::forecast::{Forecast, Tally};
use super::front::{CornerId, Front};
use super::locate::{Located, Solution, locate_solution, tighten};
use super::neighbours::Neighbours;
use super::{Rectangle, Space, Tile};
use crate::Result;
use crate::format::row_tree::RowTree;
use crate::knapsack::{Hint, Meter, Set};

/// A round takes this share of the front, so that its corners' bounds are all near the highest.
const ROUND_SHARE: usize = 5;
const LARGEST_ROUND: usize = 256;
/// The work of the first turn and of the longest. Short turns spread the work sooner and more
/// evenly, but each starts without its corners' prices.
const TURN_WORK: [f64; 2] = [5e5, 2e7];
/// With fewer sets than this, a turn says too little of the rest of its tile.
const LEAST_SETS: usize = 8;
/// The runs of positions, and the rectangles, that a turn may hold.
const MOST_RUNS: usize = 1 << 20;
const MOST_RECTANGLES: usize = 1 << 15;
/// The work, beside the solver's own, of placing a rectangle.
const RECTANGLE_WORK: usize = 300;
/// Corners are solved to see if a set serves them while at least one in so many is served.
const TRIES: i64 = 8;

/// What a turn made.
pub(crate) struct Cover {
    pub(super) sets: Vec<Arc<Set>>,
    /// Each with the place of its set.
    pub(super) rectangles: Vec<(Rectangle, usize)>,
    pub(super) work: u64,
    /// What is left of the tile.
    pub(super) rest: Option<(Tile, Forecast)>,
}

/// Takes a turn on `tile`. The result depends on nothing but the tile and the space.
pub(crate) fn cover<T: RowTree>(space: &Space<T>, tile: &Tile) -> Result<Cover> {
    let mut neighbours = Neighbours::default();
    neighbours.recall(space, tile.rows.iter().copied())?;
    let mut turn = Turn {
        neighbours,
        space,
        front: Front::new(tile, space.axes()),
        meter: Meter::new(None, space.cancel),
        tally: Tally::default(),
        last_hint: Arc::default(),
        sets: Vec::new(),
        places: HashMap::new(),
        runs: 0,
        tries: TRIES,
        rectangles: Vec::new(),
    };
    let work = tile.pace.effort.work.clamp(TURN_WORK[0], TURN_WORK[1]) as u64;
    let is_over = |turn: &Turn<T>| {
        let has_renewed =
            turn.sets.len() >= LEAST_SETS && turn.rectangles.len() >= tile.corners.len();
        (turn.meter.spent() >= work && has_renewed)
            || turn.runs >= MOST_RUNS
            || turn.rectangles.len() >= MOST_RECTANGLES
    };
    while turn.front.len() > 0 && !is_over(&turn) {
        for id in turn.front.pop_highest((turn.front.len() / ROUND_SHARE).clamp(1, LARGEST_ROUND)) {
            if turn.front.contains(id) && !is_over(&turn) {
                turn.settle(id)?;
            }
        }
    }
    // A search that was interrupted may have ended early.
    space.cancel.check()?;

    let Turn { front, neighbours, meter, mut tally, sets, rectangles, .. } = turn;
    tally.effort.work = meter.spent() as f64;
    let rest = front.into_tile(neighbours.into_positions()).map(|mut rest| {
        let forecast = tally.forecast(space, tile, &mut rest);
        (rest, forecast)
    });
    Ok(Cover { sets, rectangles, work: meter.spent(), rest })
}

struct Turn<'a, T> {
    space: &'a Space<'a, T>,
    front: Front,
    neighbours: Neighbours,
    meter: Meter<'a>,
    tally: Tally,
    /// The prices where the last set was found.
    last_hint: Arc<Hint>,
    sets: Vec<Arc<Set>>,
    /// The place of each set, by its totals.
    places: HashMap<Vec<i64>, usize>,
    runs: usize,
    /// How many more corners may be solved in vain for a set that does not serve them.
    tries: i64,
    rectangles: Vec<(Rectangle, usize)>,
}

impl<T: RowTree> Turn<'_, T> {
    /// Serves the corner `id`, drops it, or puts it back under a lower bound.
    fn settle(&mut self, id: CornerId) -> Result<()> {
        self.front.lend(id, &self.last_hint);
        let (corner, floor) = (self.front.corner(id), self.front.floor());
        match locate_solution(self.space, corner, floor, &mut self.neighbours, &mut self.meter)? {
            Located::Bound(tightened) => self.front.tighten(id, tightened),
            Located::Set(tightened, solution) => {
                self.front.tighten(id, Some(tightened));
                self.serve(id, solution)?;
            }
        }
        Ok(())
    }

    /// Emits a rectangle for each corner that `solution`, found for the corner `id`, can serve.
    fn serve(&mut self, id: CornerId, Solution { set, hint }: Solution) -> Result<()> {
        let (space, front) = (self.space, &mut self.front);
        let hints = [front.corner(id).hint.clone(), hint.clone()];
        (self.last_hint, self.tries) = (hint.clone(), self.tries.max(1));
        let lower = space.lower_corner(&set, front.floor());
        let reach = space.schema.gap.above(set.profit());
        let place = *self.places.entry(set.totals.clone()).or_insert_with(|| {
            self.runs += set.runs.as_slice().len() + set.repeats.len();
            self.sets.push(Arc::new(set));
            self.sets.len() - 1
        });

        let mut served = Vec::new();
        for other in front.above(&lower) {
            let point = front.corner(other).point;
            front.inherit(other, &hints, &space.windows(&point));
            if front.corner(other).bound > reach && !front.corner(other).is_tight && self.tries > 0
            {
                front.tighten(other, tighten(space, front.corner(other), &mut self.meter)?);
                let is_settled = !front.contains(other) || front.corner(other).bound <= reach;
                self.tries += if is_settled { TRIES } else { -1 };
            }
            let bound = front.corner(other).bound;
            if front.contains(other) && bound <= reach {
                self.rectangles.push((space.rectangle(&lower, &point, bound), place));
                self.tally.add_rectangle(space, &lower, &point);
                served.push(other);
            }
        }
        self.meter.spend(RECTANGLE_WORK * served.len());
        for child in front.create_front(&served, &lower, &self.sets[place]) {
            let corner = front.corner(child);
            let (hints, windows) =
                ([corner.hint.clone(), hint.clone()], space.windows(&corner.point));
            front.inherit(child, &hints, &windows);
        }
        Ok(())
    }
}
