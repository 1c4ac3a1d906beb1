//! A changing set of points that finds those at or above a given one on every axis.

use crate::model::MAX_PARAMETERS;

/// A point in the space of limits. Axes beyond the index's parameters are 0.
pub(crate) type Point = [i64; MAX_PARAMETERS];

/// A rebuild splits the buckets that have more points than this.
const BUCKET: usize = 24;

/// Whether `upper` is at least `lower` on every axis.
#[inline]
pub(crate) fn dominates(upper: &Point, lower: &Point) -> bool {
    upper.iter().zip(lower).fold(true, |all, (upper, lower)| all & (upper >= lower))
}

/// A k-d tree of points with a value each, rebuilt whenever half as many have come as it holds.
pub(crate) struct DominanceTree<V> {
    root: Cell<V>,
    len: usize,
    until_rebuild: usize,
}

struct Cell<V> {
    /// At or above every point in the cell.
    top: Point,
    content: Content<V>,
}

enum Content<V> {
    Bucket(Vec<(Point, V)>),
    Split { axis: usize, at: i64, halves: Box<[Cell<V>; 2]> },
}

impl<V: Copy + PartialEq> DominanceTree<V> {
    pub fn new() -> Self {
        Self { root: Cell::new(Vec::new()), len: 0, until_rebuild: BUCKET }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn insert(&mut self, point: Point, value: V) {
        self.len += 1;
        let mut cell = &mut self.root;
        loop {
            raise(&mut cell.top, &point);
            match &mut cell.content {
                Content::Bucket(points) => break points.push((point, value)),
                Content::Split { axis, at, halves } => {
                    cell = &mut halves[usize::from(point[*axis] >= *at)];
                }
            }
        }
        self.until_rebuild -= 1;
        if self.until_rebuild == 0 {
            let mut points = Vec::with_capacity(self.len);
            self.root.find(&[i64::MIN; MAX_PARAMETERS], &mut |&point, value| {
                points.push((point, value));
                false
            });
            self.root = Cell::new(points);
            self.until_rebuild = BUCKET + self.len / 2;
        }
    }

    pub fn remove(&mut self, point: &Point, value: V) {
        let mut cell = &mut self.root;
        loop {
            match &mut cell.content {
                Content::Split { axis, at, halves } => {
                    cell = &mut halves[usize::from(point[*axis] >= *at)];
                }
                Content::Bucket(points) => {
                    if let Some(at) = points.iter().position(|(_, other)| *other == value) {
                        points.swap_remove(at);
                        self.len -= 1;
                    }
                    return;
                }
            }
        }
    }

    /// Shows `stop` the points that dominate `lower` until it returns true, and tells if it did.
    pub fn find(&self, lower: &Point, mut stop: impl FnMut(&Point, V) -> bool) -> bool {
        self.root.find(lower, &mut stop)
    }
}

impl<V: Copy> Cell<V> {
    fn new(mut points: Vec<(Point, V)>) -> Self {
        let mut top = [i64::MIN; MAX_PARAMETERS];
        for (point, _) in &points {
            raise(&mut top, point);
        }
        // Split at the median of the axis that parts the points most evenly, the widest first.
        let mut axes: Vec<usize> = (0..MAX_PARAMETERS).collect();
        if points.len() > BUCKET {
            axes.sort_by_cached_key(|&axis| {
                let size = |value: i64| (value.unsigned_abs() as f32 + 1.0).to_bits();
                let sizes = || points.iter().map(|(point, _)| size(point[axis]));
                std::cmp::Reverse(sizes().max().unwrap_or(0) - sizes().min().unwrap_or(0))
            });
            for axis in axes {
                let half = points.len() / 2;
                let at =
                    points.select_nth_unstable_by_key(half, |(point, _)| point[axis]).1.0[axis];
                let below = points.iter().filter(|(point, _)| point[axis] < at).count();
                if below >= points.len() / 8 {
                    let (lower, upper) =
                        points.into_iter().partition(|(point, _)| point[axis] < at);
                    let halves = Box::new([Self::new(lower), Self::new(upper)]);
                    return Self { top, content: Content::Split { axis, at, halves } };
                }
            }
        }
        Self { top, content: Content::Bucket(points) }
    }

    fn find(&self, lower: &Point, stop: &mut impl FnMut(&Point, V) -> bool) -> bool {
        dominates(&self.top, lower)
            && match &self.content {
                Content::Bucket(points) => points
                    .iter()
                    .any(|(point, value)| dominates(point, lower) && stop(point, *value)),
                Content::Split { halves, .. } => halves.iter().any(|half| half.find(lower, stop)),
            }
    }
}

fn raise(top: &mut Point, point: &Point) {
    top.iter_mut().zip(point).for_each(|(top, &value)| *top = value.max(*top));
}
