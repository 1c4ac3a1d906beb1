//! How much is left of a tile, and where it could be cut. These are estimates, but repeatable ones.
//!
//! Rectangles are about evenly spread on a logarithmic scale. So the uncovered volume on that scale,
//! found by sampling, times the work that the last turns took for a unit of volume, is the work left.

use super::pace::{Effort, Pace};
use super::space::Space;
use super::tile::{Plane, Tile};
use crate::dominance::{DominanceTree, Point};
use crate::model::MAX_PARAMETERS;

const SAMPLES: u64 = 1024;

/// A plane is offered only across this many rectangles' widths. It then splits one in so many.
///
/// With many axes even a long build has few layers on each, and would else stay on one thread.
fn least_layers(axes: usize) -> f64 {
    if axes <= 3 { 12.0 } else { 4.0 }
}

pub(super) struct Forecast {
    pub left: Effort,
    /// Halves what is left, if that would split few rectangles.
    pub plane: Option<Plane>,
}

/// What a turn did.
#[derive(Default)]
pub(super) struct Tally {
    pub effort: Effort,
    /// For each axis, the sum of the rectangles' widths on its scale.
    widths: [f64; MAX_PARAMETERS],
}

impl Tally {
    pub fn add_rectangle<T>(&mut self, space: &Space<T>, lower: &Point, upper: &Point) {
        self.effort.rectangles += 1.0;
        for (width, extent) in self.widths.iter_mut().zip(extents(space, lower, upper)) {
            *width += extent;
        }
    }

    /// Looks ahead from a turn that began with `before` and left `after`, whose pace it sets.
    pub fn forecast<T>(&self, space: &Space<T>, before: &Tile, after: &mut Tile) -> Forecast {
        let ceiling = before.ceiling();
        let each = extents(space, &before.floor, &ceiling).product::<f64>() / SAMPLES as f64;
        let mut uncovered = samples(space, &before.floor, &ceiling);
        let [were, are] = [before, after].map(|tile| {
            let mut corners = DominanceTree::new();
            tile.corners.iter().for_each(|it| corners.insert(it.point, ()));
            uncovered.retain(|point| corners.find(point, |_, ()| true));
            uncovered.len() as f64
        });
        // Half a sample keeps a volume that the samples missed from counting as none.
        after.pace = Pace {
            effort: self.effort.plus(before.pace.effort.times(0.5)),
            volume: (were - are).max(0.5) * each + before.pace.volume * 0.5,
        };
        let left = after.pace.effort.times(are.max(0.5) * each / after.pace.volume);
        if after.is_crowded() || uncovered.is_empty() {
            uncovered = after.corners.iter().map(|it| it.point).collect();
        }
        Forecast { left, plane: self.plane(space, after, &mut uncovered) }
    }

    /// Through the median of `points`, across the axis that has room for the most rectangles.
    fn plane<T>(&self, space: &Space<T>, tile: &Tile, points: &mut [Point]) -> Option<Plane> {
        let extents = extents(space, &tile.floor, &tile.ceiling());
        let layers =
            extents.zip(self.widths).map(|(all, each)| all * self.effort.rectangles / each);
        let planes = layers.enumerate().filter_map(|(axis, layers)| {
            let at = points.select_nth_unstable_by_key(points.len() / 2, |it| it[axis]).1[axis];
            let is_worth = layers >= least_layers(space.axes()) || tile.is_crowded();
            (is_worth && at > tile.floor[axis]).then_some((layers, Plane { axis, at }))
        });
        let planes = planes.filter(|(layers, _)| !layers.is_nan());
        planes.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, plane)| plane)
    }
}

/// The sides of a box, both ends included, on each axis's scale. None is 0.
fn extents<T>(space: &Space<T>, low: &Point, high: &Point) -> impl Iterator<Item = f64> + use<T> {
    let sides: [f64; MAX_PARAMETERS] = std::array::from_fn(|axis| {
        let scale = space.scale(axis);
        (scale.place(high[axis].saturating_add(1)) - scale.place(low[axis])).max(f64::EPSILON)
    });
    sides.into_iter().take(space.axes())
}

/// Points that are evenly spread over a box: multiples of irrational steps, modulo 1.
fn samples<T>(space: &Space<T>, low: &Point, high: &Point) -> Vec<Point> {
    const PRIMES: [f64; MAX_PARAMETERS] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    let mut points = vec![*low; SAMPLES as usize];
    for (axis, extent) in extents(space, low, high).enumerate() {
        let scale = space.scale(axis);
        let (start, step) = (scale.place(low[axis]), PRIMES[axis].sqrt());
        for (point, number) in points.iter_mut().zip(1_u32..) {
            let place = start + extent * (f64::from(number) * step).fract();
            point[axis] = scale.coordinate(place).max(low[axis]).min(high[axis]);
        }
    }
    points
}
