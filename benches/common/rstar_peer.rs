//! `rstar` at its best: bulk loaded, stopping at the first hit, through the internal iteration that
//! its docs recommend for speed, and with a choice of node widths.

use std::hint::black_box;

use rstar::primitives::{GeomWithData, Rectangle as Corners};
use rstar::{RStarInsertionStrategy, RTree, RTreeParams};

use super::lookups::Rectangle;

/// Nodes of at most `WIDTH` children. The crate's default is 6.
struct Nodes<const WIDTH: usize>;

impl<const WIDTH: usize> RTreeParams for Nodes<WIDTH> {
    const MIN_SIZE: usize = WIDTH / 2;
    const MAX_SIZE: usize = WIDTH;
    const REINSERTION_COUNT: usize = 1;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Tree<const N: usize, const WIDTH: usize> =
    RTree<GeomWithData<Corners<[f64; N]>, i64>, Nodes<WIDTH>>;

/// A tree of any node width.
pub trait Rstar<const N: usize> {
    fn width(&self) -> usize;

    /// The objective of the first rectangle that holds `point`.
    fn first(&self, point: &[f64; N]) -> Option<i64>;

    /// How many rectangles hold `point`.
    fn count(&self, point: &[f64; N]) -> usize;

    /// The timed loop, which is compiled for each width and so makes no indirect call.
    fn look_up(&self, points: &[[f64; N]]) {
        for point in points {
            black_box(self.first(point));
        }
    }
}

impl<const N: usize, const WIDTH: usize> Rstar<N> for Tree<N, WIDTH> {
    fn width(&self) -> usize {
        WIDTH
    }

    fn first(&self, point: &[f64; N]) -> Option<i64> {
        self.locate_at_point_int(point).map(|found| found.data)
    }

    fn count(&self, point: &[f64; N]) -> usize {
        self.locate_all_at_point(point).count()
    }
}

pub fn load<const N: usize, const WIDTH: usize>(rectangles: &[Rectangle<N>]) -> Box<dyn Rstar<N>> {
    let entries = rectangles.iter().map(|it| {
        GeomWithData::new(Corners::from_corners(floats(&it.low), floats(&it.high)), it.objective)
    });
    Box::new(Tree::<N, WIDTH>::bulk_load_with_params(entries.collect()))
}

/// The default width and two wider ones. Which is fastest depends on the case.
pub fn load_each_width<const N: usize>(rectangles: &[Rectangle<N>]) -> [Box<dyn Rstar<N>>; 3] {
    [load::<N, 6>(rectangles), load::<N, 16>(rectangles), load::<N, 32>(rectangles)]
}

pub fn floats<const N: usize>(point: &[i64; N]) -> [f64; N] {
    point.map(|limit| limit as f64)
}
