//! Choosing the rows that an integer program needs, in passes over the table, so that one far larger
//! than memory can be searched.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::Result;
use crate::format::row_tree::{RowTree, Span, mass};
use crate::knapsack::program::scatter;
use crate::knapsack::{Meter, Pins, Window};
use crate::model::{Constraints, Family};

/// A count is searched for dominated rows if its groups are this many times as large as it allows.
const SPARSE_CHOICE: i128 = 16;
/// Rows that a new one is compared with, for each that its group allows.
const COMPARISONS: usize = 256;

/// The positions, ascending, of the rows that a best set within `widest` may need; `None` for all.
///
/// If a group allows at most k rows, and k others of it are as good as a row in every respect, a set
/// that has the row can swap it for one of those.
pub(in crate::knapsack) fn undominated(
    tree: &impl RowTree,
    (constraints, pins): (&Constraints, &Pins),
    widest: &[Window],
    meter: &mut Meter,
) -> Result<Option<Vec<u32>>> {
    let rows = tree.rows();
    let counts =
        constraints.families.iter().filter(|it| it.weights.is_none() && it.window.high > 0);
    let chosen = |family: &&Family| family.window.high.min(rows.into()) * i128::from(family.count);
    let Some(family) =
        counts.min_by_key(chosen).filter(|it| chosen(it) * SPARSE_CHOICE <= rows.into())
    else {
        return Ok(None);
    };
    let respects = Respects::new(constraints, widest);
    let most = family.window.high.min(rows.into()) as usize;
    let (mut kept, mut skylines) = (Vec::new(), HashMap::<Vec<u32>, Skyline>::new());
    let (mut groups, mut merits) = (Vec::new(), Vec::new());
    // The table is in order of direction, so scattered rows come first: they soon rule out most.
    let passes = [(4096, 0), (256, 4096), (16, 256), (1, 16)].into_iter();
    for position in passes.flat_map(|(step, done)| {
        (0..rows).step_by(step).filter(move |at| done == 0 || at % done != 0)
    }) {
        if meter.is_overdue() {
            return Ok(None);
        }
        let copies = constraints.copies.of(position);
        if family.groups[position as usize] >= family.count
            || pins.touch(&(position..position + 1))
            || respects.named.binary_search(&position).is_ok()
        {
            kept.push(position);
            continue;
        }
        let node = tree.node(Span { level: 0, index: position })?;
        respects.read(position, node.read(node.sum), &mut groups, &mut merits);
        let skyline = match skylines.get_mut(&groups[..]) {
            Some(skyline) => skyline,
            None => skylines.entry(groups.clone()).or_default(),
        };
        skyline.offer((position, copies), &merits, most, meter);
        if skyline.rows.len() > 2 * skyline.sifted + 32 {
            skyline.sift(most, meter);
        }
        if skylines.len() > 1024 + rows as usize / 8 {
            return Ok(None);
        }
    }
    for skyline in skylines.values_mut() {
        skyline.sift(most, meter);
        kept.extend(skyline.rows.iter().map(|row| row.0));
    }
    kept.sort_unstable();
    Ok((!kept.is_empty()).then_some(kept))
}

/// All that tells one row from another, in any alternative of any disjunction.
#[derive(Default)]
struct Respects<'c> {
    limited: &'c [Window],
    weighted: Vec<(&'c [i64], Window)>,
    families: Vec<&'c Family>,
    /// The positions, ascending, in any sparse constraint.
    named: Vec<u32>,
}

impl<'c> Respects<'c> {
    fn new(constraints: &'c Constraints, limited: &'c [Window]) -> Self {
        let (mut respects, mut left) = (Self { limited, ..Self::default() }, vec![constraints]);
        while let Some(Constraints { dense, families, sparse, disjunctions, .. }) = left.pop() {
            respects.weighted.extend(dense.iter().map(|it| (&it.weights[..], it.window)));
            respects.weighted.extend(
                families.iter().filter_map(|it| Some((&it.weights.as_ref()?[..], it.window))),
            );
            respects.families.extend(families);
            respects
                .named
                .extend(sparse.iter().flat_map(|it| it.entries.iter().map(|entry| entry.0)));
            left.extend(disjunctions.iter().flatten());
        }
        respects.named.sort_unstable();
        respects
    }

    /// A row's group in each family, and its values turned so that higher is never worse.
    fn read(
        &self,
        position: u32,
        mut values: impl Iterator<Item = i64>,
        groups: &mut Vec<u32>,
        merits: &mut Vec<i64>,
    ) {
        groups.clear();
        groups.extend(self.families.iter().map(|family| family.groups[position as usize]));
        merits.clear();
        merits.extend(values.next());
        let weighted =
            self.weighted.iter().map(|&(weights, window)| (weights[position as usize], window));
        for (value, window) in values.zip(self.limited.iter().copied()).chain(weighted) {
            merits.extend((window.low > Window::OPEN.low).then_some(value));
            merits.extend((window.high < Window::OPEN.high).then_some(!value));
        }
    }
}

/// The rows of one group that too few others are known to dominate.
#[derive(Default)]
struct Skyline {
    /// Positions with their copies, and the merits of each in turn.
    rows: Vec<(u32, u32)>,
    merits: Vec<i64>,
    /// How many rows there were after the last sifting.
    sifted: usize,
}

impl Skyline {
    fn offer(&mut self, row: (u32, u32), merits: &[i64], most: usize, meter: &mut Meter) {
        let (width, mut better) = (merits.len(), 0);
        for at in 0..self.rows.len().min(COMPARISONS.saturating_mul(most)) {
            meter.spend(1);
            if self.merits[at * width..][..width]
                .iter()
                .zip(merits)
                .fold(true, |all, (old, new)| all & (old >= new))
            {
                better += self.rows[at].1 as usize;
                // One that dominates a row is likely to dominate the next.
                self.rows.swap(at, at / 2);
                (0..width)
                    .for_each(|merit| self.merits.swap(at * width + merit, at / 2 * width + merit));
                if better >= most {
                    return;
                }
            }
        }
        self.rows.push(row);
        self.merits.extend_from_slice(merits);
    }

    /// Offers the rows again, in an order in which each comes after those that dominate it.
    fn sift(&mut self, most: usize, meter: &mut Meter) {
        let Self { rows, merits, .. } = std::mem::take(self);
        let mut all: Vec<_> =
            merits.chunks_exact((merits.len() / rows.len().max(1)).max(1)).zip(rows).collect();
        all.sort_unstable_by_key(|&row| Reverse(row));
        for (merits, row) in all {
            self.offer(row, merits, most, meter);
        }
        self.sifted = self.rows.len();
    }
}

/// About `count` of `positions`, or of all rows, and the required ones: those that pay best at
/// `prices` on their stored values. For a table of which no more fits in memory.
pub(in crate::knapsack) fn promising(
    tree: &impl RowTree,
    positions: Option<&[u32]>,
    pins: &Pins,
    (prices, count): (&[f64], usize),
) -> Result<Vec<u32>> {
    let all = positions.map_or(tree.rows() as usize, <[u32]>::len);
    let position = |at: usize| positions.map_or(at as u32, |positions| positions[at]);
    // Rules have no price here and may need any row, so a share of the places goes by lot.
    let merit = |at: usize| -> Result<f64> {
        let row = tree.node(Span { level: 0, index: position(at) })?;
        let reduced_cost: f64 =
            row.sum.iter().zip(prices).map(|(value, price)| value.get() as f64 * price).sum();
        let is_drawn = scatter(at, 4) * (all as f64) < (count / 4) as f64;
        Ok(if is_drawn {
            f64::INFINITY
        } else {
            reduced_cost / mass(row.sum[0].get()) as f64 + 1e-9 * scatter(at, 5)
        })
    };
    let step = (count / 256).max(1);
    let mut sample = (0..all).step_by(step).map(merit).collect::<Result<Vec<f64>>>()?;
    let rank = (count / step).min(sample.len() - 1);
    let least = *sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    let mut kept = Vec::new();
    for at in 0..all {
        if merit(at)? >= least || pins.touch(&(position(at)..position(at) + 1)) {
            kept.push(position(at));
        }
    }
    Ok(kept)
}
