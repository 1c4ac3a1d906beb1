//! The front: the maximal points that are not yet covered. Every uncovered point is under one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::pace::Pace;
use super::tile::{Tile, Uncovered};
use crate::dominance::{DominanceTree, Point, dominates};
use crate::knapsack::{Hint, Set};
use crate::model::Window;

pub(super) struct Corner {
    pub point: Point,
    /// No set within the limits at `point` has a higher profit.
    pub bound: i64,
    /// The prices that gave the bound.
    pub hint: Arc<Hint>,
    /// The bound was found at this corner, not inherited.
    pub is_tight: bool,
    /// The set whose rectangle it lies next to.
    pub source: Option<Arc<Set>>,
    /// It waits in the queue under its present bound.
    is_queued: bool,
}

/// A corner's own bound, with its prices.
pub(super) struct Tightened(pub i64, pub Arc<Hint>);

/// Names a corner. Serial numbers are never reused, so the name of one that has gone stays unused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CornerId {
    serial: u64,
    slot: usize,
}

pub(super) struct Front {
    axes: usize,
    /// The lowest point that is to be covered.
    floor: Point,
    /// Each corner, after its serial number, which is 0 in a vacant slot.
    slots: Vec<(u64, Corner)>,
    vacant: Vec<usize>,
    last_serial: u64,
    by_place: DominanceTree<CornerId>,
    by_bound: BinaryHeap<(i64, Reverse<CornerId>)>,
}

impl Front {
    pub fn new(tile: &Tile, axes: usize) -> Self {
        let (slots, vacant, by_bound) = Default::default();
        let (floor, by_place) = (tile.floor, DominanceTree::new());
        let mut front = Self { axes, floor, slots, vacant, last_serial: 0, by_place, by_bound };
        let no_hint = Arc::<Hint>::default();
        for corner in &tile.corners {
            let id = front.insert(corner.point, corner.bound, no_hint.clone());
            front.slots[id.slot].1.is_tight = corner.is_tight;
        }
        front
    }

    /// What is still uncovered, if anything is.
    pub fn into_tile(mut self, rows: Vec<u32>) -> Option<Tile> {
        self.slots.retain(|(serial, _)| *serial > 0);
        self.slots.sort_unstable_by_key(|(serial, _)| *serial);
        let corners: Vec<_> = (self.slots.iter())
            .map(|&(_, Corner { point, bound, is_tight, .. })| Uncovered { point, bound, is_tight })
            .collect();
        (!corners.is_empty()).then(|| Tile {
            floor: self.floor,
            corners,
            rows,
            pace: Pace::default(),
        })
    }

    pub fn floor(&self) -> &Point {
        &self.floor
    }

    pub fn len(&self) -> usize {
        self.by_place.len()
    }

    pub fn contains(&self, id: CornerId) -> bool {
        self.slots[id.slot].0 == id.serial
    }

    pub fn corner(&self, id: CornerId) -> &Corner {
        &self.slots[id.slot].1
    }

    fn insert(&mut self, point: Point, bound: i64, hint: Arc<Hint>) -> CornerId {
        let corner = Corner { point, bound, hint, is_tight: false, source: None, is_queued: true };
        self.last_serial += 1;
        let id = CornerId {
            serial: self.last_serial,
            slot: self.vacant.pop().unwrap_or(self.slots.len()),
        };
        self.by_place.insert(corner.point, id);
        self.by_bound.push((bound, Reverse(id)));
        match self.slots.get_mut(id.slot) {
            Some(slot) => *slot = (id.serial, corner),
            None => self.slots.push((id.serial, corner)),
        }
        id
    }

    pub fn remove(&mut self, id: CornerId) {
        self.by_place.remove(&self.slots[id.slot].1.point, id);
        self.slots[id.slot].0 = 0;
        self.vacant.push(id.slot);
    }

    fn lower(&mut self, id: CornerId, bound: i64, hint: Arc<Hint>) {
        let corner = &mut self.slots[id.slot].1;
        (corner.bound, corner.hint, corner.is_queued) = (bound.min(corner.bound), hint, true);
        self.by_bound.push((corner.bound, Reverse(id)));
    }

    /// Gives a corner its own bound, or drops it if it is infeasible, as is all below it.
    pub fn tighten(&mut self, id: CornerId, tightened: Option<Tightened>) {
        let Some(Tightened(bound, hint)) = tightened else { return self.remove(id) };
        self.slots[id.slot].1.is_tight = true;
        self.lower(id, bound, hint);
    }

    /// Gives a corner, whose limits are `windows`, the best of its bound and those of `hints`.
    pub fn inherit(&mut self, id: CornerId, hints: &[Arc<Hint>], windows: &[Window]) {
        let best =
            hints.iter().map(|hint| (hint.bound_at(windows), hint)).min_by_key(|(bound, _)| *bound);
        if let Some((bound, hint)) = best.filter(|(bound, _)| *bound < self.corner(id).bound) {
            self.lower(id, bound, hint.clone());
        }
    }

    /// Gives `hint` to a corner that has no prices, as none has at the start of a turn.
    pub fn lend(&mut self, id: CornerId, hint: &Arc<Hint>) {
        let corner = &mut self.slots[id.slot].1;
        if corner.hint.prices.is_empty() {
            corner.hint = hint.clone();
        }
    }

    /// Up to `count` corners, highest bound first. The caller must serve or tighten each.
    pub fn pop_highest(&mut self, count: usize) -> Vec<CornerId> {
        let mut highest = Vec::with_capacity(count);
        while highest.len() < count
            && let Some((bound, Reverse(id))) = self.by_bound.pop()
        {
            let (serial, corner) = &mut self.slots[id.slot];
            if *serial == id.serial
                && corner.bound == bound
                && std::mem::take(&mut corner.is_queued)
            {
                highest.push(id);
            }
        }
        highest
    }

    /// The corners at or above `lower`, oldest first.
    pub fn above(&self, lower: &Point) -> Vec<CornerId> {
        let mut found = Vec::new();
        self.by_place.find(lower, |_, id| {
            found.push(id);
            false
        });
        found.sort_unstable();
        found
    }

    /// `CreateFront`: replaces each `served` corner by one for each axis, one unit under `lower`.
    ///
    /// Those that fall off the axis or under another corner are dropped. Returns the others.
    pub fn create_front(
        &mut self,
        served: &[CornerId],
        lower: &Point,
        source: &Arc<Set>,
    ) -> Vec<CornerId> {
        let mut created = Vec::new();
        let mut parents = Vec::with_capacity(served.len());
        for &id in served {
            let corner = self.corner(id);
            parents.push((corner.point, corner.bound, corner.hint.clone()));
            self.remove(id);
        }
        let mut children: Vec<(Point, usize)> = Vec::new();
        let mut kept: Vec<Point> = Vec::new();
        let floor = self.floor;
        for axis in (0..self.axes).filter(|&axis| lower[axis] > floor[axis]) {
            children.clear();
            children.extend(parents.iter().enumerate().map(|(parent, &(mut point, ..))| {
                point[axis] = lower[axis] - 1;
                (point, parent)
            }));
            // In this order a child comes after every child that dominates it.
            children.sort_unstable_by(|a, b| b.cmp(a));
            kept.clear();
            for &(point, parent) in &children {
                if kept.iter().any(|other| dominates(other, &point)) {
                    continue;
                }
                kept.push(point);
                if !self.by_place.find(&point, |_, _| true) {
                    let (_, bound, hint) = &parents[parent];
                    let id = self.insert(point, *bound, hint.clone());
                    self.slots[id.slot].1.source = Some(source.clone());
                    created.push(id);
                }
            }
        }
        created
    }
}
