//! Making a corner's set out of its neighbours' rows, by tabu search.
//!
//! Where a set has few rows, each is a large share of the gap, so rounding the relaxation seldom
//! proves it and branching is slow. But nearby corners choose among the same few dozen rows. Adding
//! and dropping those, two at a time, soon finds a set, and can aim straight at a large rectangle.
//! It proves nothing: the corner's bound comes from the solver, and sets are checked in integers.

use std::collections::BTreeMap;

use super::space::Space;
use crate::Result;
use crate::dominance::Point;
use crate::format::row_tree::{RowTree, Span};
use crate::knapsack::{Meter, Set};
use crate::model::Window;

/// With more rows than this in a set, rounding loses too little for a search to win back.
const LARGEST_SET: u64 = 200;
/// Rows that are remembered. The one that was in a set longest ago makes way.
const MOST_ROWS: usize = 512;
/// The rows that one search moves, those nearest to the price plane, and one that stands for none.
const CORE: usize = 48;
/// Moves that are weighed at once, in a loop that compiles to vector instructions.
const LANES: usize = 16;
/// Moves that a search goes on for after its last gain, with a set in hand and without.
const PATIENCE: [usize; 2] = [8, 80];
/// Room beyond this share of a limit is not sought at the cost of other limits.
const MOST_ROOM: f64 = 0.75;
/// Moves for which a row stays as it was put.
const TENURE: usize = 3;

/// Rows that were in recent sets, by position.
#[derive(Default)]
pub(super) struct Neighbours {
    rows: BTreeMap<u32, Remembered>,
    clock: u64,
}

struct Remembered {
    values: Box<[i64]>,
    last_seen: u64,
}

/// What is asked of a set at one corner.
pub(super) struct Wish<'a> {
    pub limits: &'a Point,
    /// The tile's lowest point, below which a rectangle gains nothing.
    pub floor: &'a Point,
    /// The least profit that would do, and that which would do at the relaxation's own bound. More
    /// than the least lets the set serve corners that have no better bound than that.
    pub profits: [i64; 2],
    /// The rate at which the relaxation's profit moves with each limited column's limit.
    pub prices: &'a [f64],
}

/// One side of the window on one total. Its room is `(edge - total) * scale`, a share of the limit.
struct Side {
    value: usize,
    edge: i128,
    scale: f64,
    /// The width of a rectangle with no room, and the most room that widens it: 1 and 0 for a
    /// fixed limit.
    width: [f32; 2],
}

impl Neighbours {
    /// Whether a search could start from `set`. It knows of no rule but windows on totals.
    pub fn suits<T>(space: &Space<T>, set: &Set) -> bool {
        space.constraints.is_empty() && set.runs.count() <= LARGEST_SET
    }

    /// The rows, for a later turn to [`recall`](Self::recall). Those seen last come last.
    pub fn into_positions(self) -> Vec<u32> {
        let mut positions: Vec<u32> = self.rows.keys().copied().collect();
        positions.sort_by_key(|position| self.rows[position].last_seen);
        positions
    }

    pub fn recall<T: RowTree>(
        &mut self,
        space: &Space<T>,
        positions: impl Iterator<Item = u32>,
    ) -> Result<()> {
        for index in positions {
            self.clock += 1;
            if let Some(row) = self.rows.get_mut(&index) {
                row.last_seen = self.clock;
                continue;
            }
            let row = space.tree.node(Span { level: 0, index })?;
            let values = row.sum.iter().map(|value| value.get()).collect();
            self.rows.insert(index, Remembered { values, last_seen: self.clock });
        }
        if self.rows.len() > MOST_ROWS {
            let mut times: Vec<u64> = self.rows.values().map(|row| row.last_seen).collect();
            let oldest = *times.select_nth_unstable(self.rows.len() - MOST_ROWS * 3 / 4).1;
            self.rows.retain(|_, row| row.last_seen >= oldest);
        }
        Ok(())
    }

    /// The set near `start` that meets `wish` with the largest rectangle, if one is found.
    pub fn search<T: RowTree>(
        &mut self,
        space: &Space<T>,
        wish: &Wish,
        start: &Set,
        meter: &mut Meter,
    ) -> Result<Option<Set>> {
        self.recall(space, start.members().map(|(position, _)| position))?;
        let (sides, mut core) = (sides(space, wish), self.core(wish, start));
        // What each side's room gains if a row is moved. The last, and any spare, gain nothing.
        let mut gains = vec![[0_f32; CORE]; sides.len()];
        for (gains, side) in gains.iter_mut().zip(&sides) {
            for (gain, (_, sign, values)) in gains.iter_mut().zip(&core) {
                *gain = (-f64::from(*sign) * values[side.value] as f64 * side.scale) as f32;
            }
        }
        let mut totals: Vec<i128> = start.totals.iter().map(|&total| total.into()).collect();
        let (mut rooms, mut frozen_until) = (vec![0.0; sides.len()], [0; CORE]);
        frozen_until[core.len()..CORE - 1].fill(usize::MAX);
        let (mut moved, mut best, mut last_gain) = (0_u64, None::<(f32, u64, Vec<i128>)>, 0);
        for step in 1.. {
            for (room, side) in rooms.iter_mut().zip(&sides) {
                *room = ((side.edge - totals[side.value]) as f64 * side.scale) as f32;
            }
            if sides.iter().all(|side| side.admits(totals[side.value])) {
                let volume =
                    sides.iter().zip(&rooms).map(|(side, &room)| side.width_at(room)).product();
                if best.as_ref().is_none_or(|(best, ..)| volume > *best) {
                    (best, last_gain) = (Some((volume, moved, totals.clone())), step);
                }
            }
            if step - last_gain >= PATIENCE[usize::from(best.is_none())] {
                break;
            }
            meter.spend(CORE * sides.len() / 2);
            let is_free = frozen_until.map(|until| until <= step);
            for row in best_move(&sides, &rooms, &gains, &is_free) {
                let Some((_, sign, values)) = core.get_mut(row) else { continue };
                for (total, &value) in totals.iter_mut().zip(*values) {
                    *total += i128::from(*sign) * i128::from(value);
                }
                for gains in &mut gains {
                    gains[row] = -gains[row];
                }
                (*sign, frozen_until[row]) = (-*sign, step + TENURE + step % 3);
                moved ^= 1 << row;
            }
        }
        Ok(best.map(|(_, moved, totals)| {
            let rows = core.iter().zip(0..).filter(|(_, row)| moved >> row & 1 == 1);
            Set::new(start.runs.toggled(&rows.map(|(it, _)| it.0).collect::<Vec<_>>()), &totals)
        }))
    }

    /// The rows that cost least to move, by their reduced costs: each with its position, 1 if it can
    /// be added or -1 if dropped, and its values.
    fn core(&self, wish: &Wish, start: &Set) -> Vec<(u32, i8, &[i64])> {
        let mut ranked: Vec<_> = (self.rows.iter())
            .map(|(&position, Remembered { values, .. })| {
                let sign =
                    if start.runs.covers(&(position..position + 1)) == Some(true) { -1 } else { 1 };
                let charge: f64 = wish
                    .prices
                    .iter()
                    .zip(&values[1..])
                    .map(|(price, &value)| price * value as f64)
                    .sum();
                (f64::from(sign) * (charge - values[0] as f64), (position, sign, &values[..]))
            })
            .collect();
        ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
        // Without this, a set that is all of rows that pay well could not make room for any other.
        let mut places = [CORE / 2, CORE - 1 - (start.runs.count() as usize).min(CORE / 2)];
        ranked.retain(|(_, (_, sign, _))| {
            let places = &mut places[usize::from(*sign > 0)];
            places.checked_sub(1).map(|left| *places = left).is_some()
        });
        ranked.into_iter().map(|(_, row)| row).collect()
    }
}

impl Side {
    fn admits(&self, total: i128) -> bool {
        if self.scale > 0.0 { total <= self.edge } else { total >= self.edge }
    }

    #[inline]
    fn width_at(&self, room: f32) -> f32 {
        let [least, most] = self.width;
        least + if room < most { room } else { most }
    }
}

fn sides<T>(space: &Space<T>, wish: &Wish) -> Vec<Side> {
    let (schema, tightest) = (space.schema, space.limits(wish.floor));
    let side = |value: usize, edge: i128, sign: f64, least: f64| Side {
        value,
        edge,
        scale: sign / (edge as f64).abs().max(least),
        width: [1.0, 0.0],
    };
    let typical = |slot: usize| {
        let column = &schema.limited[slot];
        (column.greatest.abs_diff(column.least) / space.rows / 16).max(1) as f64
    };
    let [least, ample] = wish.profits;
    let profit = side(0, least.into(), -1.0, 1.0);
    let useful = ((least as f64 - ample as f64) * profit.scale).clamp(0.0, MOST_ROOM);
    let width = [(schema.gap.to_f64() / 2.0 + 1e-3) as f32, useful as f32];
    let mut sides = vec![Side { width, ..profit }];
    for (axis, it) in schema.parameters.iter().enumerate() {
        // The last eighth of the slack is kept, so that no rectangle is a sliver.
        let edge = it.loosened(wish.limits[axis], it.slack.less_one_in(8));
        let side = side(
            it.slot + 1,
            edge.into(),
            if it.is_upper() { 1.0 } else { -1.0 },
            typical(it.slot),
        );
        let useful = (edge as f64 - it.loosened(tightest[axis], it.slack) as f64) * side.scale;
        let least = it.slack.to_f64() / 8.0 + 1e-3;
        sides.push(Side { width: [least as f32, useful.clamp(0.0, MOST_ROOM) as f32], ..side });
    }
    for (slot, window) in schema.windows([]).into_iter().enumerate() {
        let edges = [(window.low, Window::OPEN.low, -1.0), (window.high, Window::OPEN.high, 1.0)];
        let closed = edges.into_iter().filter(|(edge, open, _)| edge != open);
        sides.extend(closed.map(|(edge, _, sign)| side(slot + 1, edge, sign, typical(slot))));
    }
    sides
}

/// The two free rows whose moves leave the largest rectangle, or else the least excess.
fn best_move(
    sides: &[Side],
    rooms: &[f32],
    gains: &[[f32; CORE]],
    is_free: &[bool; CORE],
) -> [usize; 2] {
    let barred = is_free.map(|is_free| if is_free { 0.0 } else { f32::NEG_INFINITY });
    let (mut best, mut pair) = (f32::NEG_INFINITY, [CORE - 1; 2]);
    for first in (0..CORE - 1).filter(|&row| is_free[row]) {
        for block in (first + 1) / LANES..CORE / LANES {
            let (mut excess, mut volume) = (barred.as_chunks::<LANES>().0[block], [1.0; LANES]);
            for ((side, room), gains) in sides.iter().zip(rooms).zip(gains) {
                let (room, gains) = (room + gains[first], &gains.as_chunks::<LANES>().0[block]);
                for lane in 0..LANES {
                    let room = room + gains[lane];
                    excess[lane] += if room < 0.0 { room } else { 0.0 };
                    volume[lane] *= side.width_at(room);
                }
            }
            let mut is_better = false;
            for lane in 0..LANES {
                volume[lane] = if excess[lane] < 0.0 { excess[lane] } else { volume[lane] };
                is_better |= volume[lane] > best;
            }
            for (second, score) in
                (block * LANES..).zip(volume).take(if is_better { LANES } else { 0 })
            {
                if score > best && second > first {
                    (best, pair) = (score, [first, second]);
                }
            }
        }
    }
    pair
}
