//! `GeneratePartitions` as in the paper's Figure 3, with its slips corrected:
//!
//! - `LocateSolution` goes on while the profit *is* within the gap (line 8), and steps by the slack
//!   (line 11).
//! - The empty set is a set, so a corner where little or nothing fits leaves no hole (lines 2, 6).
//! - The test of the gap is not strict, since it must hold at a profit of 0.
//! - `CreateFront` also runs for a rectangle that another contains, as it does in Example 5.
//! - The limit 0 has an interval of its own.
//!
//! Every corner lies on the geometric grid of Theorem 4, so a corner is held as its steps down
//! each axis, and none is visited twice.

use std::array::from_fn;
use std::collections::{HashSet, VecDeque};

use rstar::primitives::Rectangle;
use rstar::{Envelope, RTree, RTreeObject};

use super::dynamic::{Item, Optima};

/// A rectangle of limits, both ends inside, and its answer.
pub struct Partition<const N: usize> {
    pub low: [usize; N],
    pub high: [usize; N],
    pub profit: i32,
    pub rows: Vec<usize>,
}

/// The paper's ε and ε′, in hundredths, so that every comparison is exact.
#[derive(Clone, Copy, Debug)]
pub struct Percent {
    pub slack: usize,
    pub gap: i64,
}

type Steps<const N: usize> = [usize; N];

pub fn generate_partitions<const N: usize>(
    items: &[Item<N>],
    percent: Percent,
) -> Vec<Partition<N>> {
    let optima = Optima::new(items);
    let grid = Grid::new(optima.totals(), percent.slack);
    let (mut tree, mut partitions) = (RTree::<Rectangle<[f64; N]>>::new(), Vec::new());
    let (mut queue, mut seen) = (VecDeque::from([[0; N]]), HashSet::new());
    while let Some(corner) = queue.pop_front() {
        let (below, answer) = locate_solution(&optima, &grid, corner, percent.gap);
        let (low, high) = (grid.just_above(below), grid.limits(corner));
        let rectangle = Rectangle::from_corners(low.map(|it| it as f64), high.map(|it| it as f64));
        let contained = tree
            .locate_all_at_point(&rectangle.upper())
            .any(|other| other.envelope().contains_envelope(&rectangle.envelope()));
        if !contained {
            tree.insert(rectangle);
            let (profit, rows) = (optima.profit(answer), optima.rows(answer));
            partitions.push(Partition { low, high, profit, rows });
        }
        queue.extend(create_front(&grid, corner, below).filter(|&next| seen.insert(next)));
    }
    partitions
}

/// The grid point just below the corner's rectangle, and the limits whose optimum answers it.
fn locate_solution<const N: usize>(
    optima: &Optima<N>,
    grid: &Grid<N>,
    corner: Steps<N>,
    gap: i64,
) -> (Steps<N>, [usize; N]) {
    let best = i64::from(optima.profit(grid.limits(corner)));
    let close = |steps| i64::from(optima.profit(grid.limits(steps))) * (100 + gap) >= best * 100;
    let mut below = grid.down(corner);
    if !close(below) {
        // Spend the slack: the corner's own set serves one step down.
        return (below, grid.limits(corner));
    }
    // Spend the gap: a lighter set serves all the way up to the corner.
    while grid.down(below) != below && close(grid.down(below)) {
        below = grid.down(below);
    }
    (below, grid.limits(below))
}

fn create_front<const N: usize>(
    grid: &Grid<N>,
    corner: Steps<N>,
    below: Steps<N>,
) -> impl Iterator<Item = Steps<N>> {
    (0..N)
        .filter(move |&axis| below[axis] < grid.0[axis].len())
        .map(move |axis| from_fn(|other| if other == axis { below[other] } else { corner[other] }))
}

/// For each axis, limits that fall from the total to 0. Each is within the slack of all whole
/// numbers above the next. One step past the end is off the axis.
struct Grid<const N: usize>([Vec<usize>; N]);

impl<const N: usize> Grid<N> {
    fn new(totals: [usize; N], slack: usize) -> Self {
        let next = |limit: &usize| (limit * 100).div_ceil(100 + slack).checked_sub(1);
        Self(totals.map(|total| std::iter::successors(Some(total), next).collect()))
    }

    fn down(&self, steps: Steps<N>) -> Steps<N> {
        from_fn(|axis| (steps[axis] + 1).min(self.0[axis].len()))
    }

    fn limits(&self, steps: Steps<N>) -> [usize; N] {
        from_fn(|axis| self.0[axis].get(steps[axis]).copied().unwrap_or(0))
    }

    fn just_above(&self, steps: Steps<N>) -> [usize; N] {
        from_fn(|axis| self.0[axis].get(steps[axis]).map_or(0, |limit| limit + 1))
    }
}
