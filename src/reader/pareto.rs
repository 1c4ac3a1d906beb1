//! The stored sets that no other stored set beats.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::{Entry, Index};
use crate::Result;
use crate::dominance::{DominanceTree, Point};

impl Index {
    /// The ε-Pareto set, best objective first: one entry for each stored set that no other matches
    /// or beats in the objective and every parameter at once.
    ///
    /// When slack and gap are 0 this is the exact Pareto set.
    ///
    /// # Errors
    /// If a page of entries is damaged.
    pub fn pareto(&self) -> Result<impl Iterator<Item = Entry<'_>>> {
        let parameters = self.info().parameters();
        // Higher is better on every axis.
        let point = |entry: &Entry| -> Point {
            let totals = entry.stored().totals();
            let turned = |axis: usize| {
                parameters.get(axis).map_or(0, |it| {
                    if it.is_upper() { !totals[it.slot + 1] } else { totals[it.slot + 1] }
                })
            };
            std::array::from_fn(turned)
        };
        let (mut sets, mut seen) = (Vec::new(), HashSet::new());
        for entry in self.rectangles() {
            let entry = entry?;
            sets.extend(seen.insert(entry.stored().list()).then_some(entry));
        }
        // In this order a set comes after every set that beats it.
        sets.sort_by_cached_key(|entry| Reverse((entry.stored().profit(), point(entry))));
        let mut kept = DominanceTree::new();
        Ok(sets.into_iter().filter(move |entry| {
            let point = point(entry);
            let beaten = kept.find(&point, |_, ()| true);
            if !beaten {
                kept.insert(point, ());
            }
            !beaten
        }))
    }
}
