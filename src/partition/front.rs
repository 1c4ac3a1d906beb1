//! The front: the maximal points that are not yet covered. Every uncovered point is under one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::dominance::{DominanceTree, Point, dominates};
use crate::knapsack::Hint;

pub(super) struct Corner {
    pub point: Point,
    /// No set within the limits at `point` has a higher profit.
    pub bound: i64,
    pub hint: Hint,
    /// The bound is still its parent's.
    pub is_fresh: bool,
}

/// Names a corner. Serial numbers are never reused, so the name of one that has gone stays unused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CornerId {
    serial: u64,
    slot: usize,
}

pub(super) struct Front {
    axes: usize,
    /// Each corner, after its serial number, which is 0 in a vacant slot.
    slots: Vec<(u64, Corner)>,
    vacant: Vec<usize>,
    last_serial: u64,
    by_place: DominanceTree<CornerId>,
    by_bound: BinaryHeap<(i64, Reverse<CornerId>)>,
    fresh: Vec<CornerId>,
}

impl Front {
    pub fn new(loosest: Point, axes: usize) -> Self {
        let (slots, vacant, by_bound, fresh) = Default::default();
        let by_place = DominanceTree::new();
        let mut front = Self { axes, slots, vacant, last_serial: 0, by_place, by_bound, fresh };
        front.insert(Corner {
            point: loosest,
            bound: i64::MAX,
            hint: Hint::default(),
            is_fresh: true,
        });
        front
    }

    pub fn len(&self) -> usize {
        self.by_place.len()
    }

    /// About how many bytes it holds, with room for its vectors to double.
    pub fn memory(&self) -> usize {
        self.slots.len() * 512 + self.by_bound.len() * 48
    }

    pub fn contains(&self, id: CornerId) -> bool {
        self.slots[id.slot].0 == id.serial
    }

    pub fn corner(&self, id: CornerId) -> &Corner {
        &self.slots[id.slot].1
    }

    pub fn corner_mut(&mut self, id: CornerId) -> &mut Corner {
        &mut self.slots[id.slot].1
    }

    fn insert(&mut self, corner: Corner) {
        self.last_serial += 1;
        let id = CornerId {
            serial: self.last_serial,
            slot: self.vacant.pop().unwrap_or(self.slots.len()),
        };
        self.by_place.insert(corner.point, id);
        self.fresh.push(id);
        match self.slots.get_mut(id.slot) {
            Some(slot) => *slot = (id.serial, corner),
            None => self.slots.push((id.serial, corner)),
        }
    }

    pub fn remove(&mut self, id: CornerId) {
        self.by_place.remove(&self.slots[id.slot].1.point, id);
        self.slots[id.slot].0 = 0;
        self.vacant.push(id.slot);
    }

    /// The corners that wait for a bound of their own.
    pub fn take_fresh(&mut self) -> Vec<CornerId> {
        let mut fresh = std::mem::take(&mut self.fresh);
        fresh.retain(|&id| self.contains(id) && self.corner(id).is_fresh);
        fresh
    }

    /// Gives a fresh corner its own bound, or drops it if it is infeasible, as is all below it.
    pub fn settle(&mut self, id: CornerId, tightened: Option<(i64, Hint)>) {
        let Some((bound, hint)) = tightened else { return self.remove(id) };
        let corner = self.corner_mut(id);
        (corner.bound, corner.hint, corner.is_fresh) = (bound, hint, false);
        self.by_bound.push((bound, Reverse(id)));
    }

    /// Up to `count` corners, highest bound first. The caller must serve or remove each.
    pub fn pop_highest(&mut self, count: usize) -> Vec<CornerId> {
        let mut highest = Vec::with_capacity(count);
        while highest.len() < count
            && let Some((_, Reverse(id))) = self.by_bound.pop()
        {
            highest.extend(self.contains(id).then_some(id));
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
    /// Those that fall off the axis or under another corner are dropped.
    pub fn create_front(&mut self, served: &[CornerId], lower: &Point) {
        let mut parents = Vec::with_capacity(served.len());
        for &id in served {
            let corner = self.corner_mut(id);
            parents.push((corner.point, corner.bound, std::mem::take(&mut corner.hint)));
            self.remove(id);
        }
        let mut children: Vec<(Point, usize)> = Vec::new();
        let mut kept: Vec<Point> = Vec::new();
        for axis in (0..self.axes).filter(|&axis| lower[axis] > 0) {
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
                    self.insert(Corner {
                        point,
                        bound: *bound,
                        hint: hint.clone(),
                        is_fresh: true,
                    });
                }
            }
        }
    }
}
