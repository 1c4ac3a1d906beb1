//! A table that stands in for the top levels of the R-tree.
//!
//! Each level of a search waits for the one above it. So opening reads the boxes of one level with
//! at most 256 nodes, which costs the same for any file, and notes for each range of keys on each
//! axis the nodes that reach into it. A search then starts at those nodes, in their order, and finds
//! the same entry as one that starts at the root.

use zerocopy::FromBytes;

use super::kernel::{Kernel, NO_NODE, Nodes, both, lowest};
use crate::format::page::View;
use crate::format::rtree::{Axis, LANES, TreeLayout};
use crate::model::MAX_PARAMETERS;

const MOST_NODES: u64 = NO_NODE as u64;
/// Ranges of keys on each axis, for each node. More mean fewer nodes tried in vain.
const RANGES_PER_NODE: usize = 6;

#[derive(Default)]
pub(super) struct Crown {
    /// The level of its nodes.
    pub level: usize,
    scales: [Scale; MAX_PARAMETERS],
    /// The ranges of every axis in turn. Empty if the search has to start at the root.
    ranges: Vec<Nodes>,
}

/// Where an axis's keys fall among the ranges.
#[derive(Clone, Copy, Default)]
struct Scale {
    lowest: i32,
    highest: i32,
    shift: u32,
    first: u32,
}

impl Scale {
    /// It never falls as the key rises.
    #[inline]
    fn range(self, key: i32) -> usize {
        (self.first
            + (key.min(self.highest).max(self.lowest).wrapping_sub(self.lowest) as u32
                >> self.shift)) as usize
    }
}

impl Crown {
    /// `None` for a low tree, which needs none, and for a damaged one, which a search will report.
    pub fn new(tree: &TreeLayout, view: View, axes: usize) -> Option<Self> {
        let level =
            tree.levels[..tree.height].iter().position(|&(_, count)| count <= MOST_NODES)?;
        let count = tree.levels[level].1 as usize;
        let (start, above) = *tree.levels.get(level + 1).filter(|_| count > LANES)?;
        let parent = |index| <[Axis]>::ref_from_bytes(tree.nodes.get(view, index).ok()?).ok();
        let parents: Vec<&[Axis]> = (start..start + above).map(parent).collect::<Option<_>>()?;

        let mut crown = Self { level, ..Self::default() };
        for (axis, slot) in crown.scales.iter_mut().enumerate().take(axes) {
            let side = |node: usize| {
                let Axis { low, high } = &parents[node / LANES][axis];
                (low[node % LANES].get(), high[node % LANES].get())
            };
            // Below the first end of a box, and above the last start, there is little to tell apart.
            let lowest = (0..count).map(|node| side(node).1).min()?;
            let highest = (0..count).map(|node| side(node).0).max()?.max(lowest);
            let shift = (0..32).find(|shift| {
                ((highest.abs_diff(lowest) >> shift) as usize) < RANGES_PER_NODE * count
            })?;
            let scale = Scale { lowest, highest, shift, first: crown.ranges.len() as u32 };
            crown.ranges.reserve_exact(scale.range(highest) + 1 - crown.ranges.len());
            crown.ranges.resize(scale.range(highest) + 1, [0; 2]);
            for (node, (low, high)) in (0..count).map(side).enumerate() {
                let reached =
                    crown.ranges.get_mut(scale.range(low)..=scale.range(high)).unwrap_or_default();
                for nodes in reached {
                    nodes[node / 128] |= 1 << (node % 128);
                }
            }
            *slot = scale;
        }
        Some(crown)
    }

    /// The level of its nodes. `None` if a search has to start at the root.
    #[inline]
    pub fn top(&self) -> Option<usize> {
        (!self.ranges.is_empty()).then_some(self.level)
    }

    /// For each of `B` points, given axis by axis, the first of its [`candidates`](Self::candidates),
    /// or else node 0. Like the next, it has no branch that depends on the keys.
    #[allow(clippy::inline_always, reason = "it needs its caller's instruction set")]
    #[inline(always)]
    pub fn first_candidates<const N: usize, const B: usize>(
        &self,
        kernel: impl Kernel,
        keys: &[[i32; B]],
    ) -> [u32; B] {
        let (mut ranges, mut firsts) = ([[0; B]; N], [0; B]);
        if self.ranges.is_empty() {
            return firsts;
        }
        for ((ranges, keys), &scale) in ranges.iter_mut().zip(keys).zip(&self.scales) {
            for (range, &key) in ranges.iter_mut().zip(keys) {
                *range = scale.range(key) as u32;
            }
        }
        for (point, first) in firsts.iter_mut().enumerate() {
            let sets = std::array::from_fn(|axis| &self.ranges[ranges[axis][point] as usize]);
            *first = kernel.first_common::<N>(sets);
        }
        firsts
    }

    /// The first candidate that comes `after` a node, or [`NO_NODE`].
    #[allow(clippy::inline_always, reason = "it needs its caller's instruction set")]
    #[inline(always)]
    pub fn next_candidate<const N: usize>(&self, keys: &[i32; N], after: u32) -> u32 {
        /// For each node, those from it on.
        static ONWARD: [Nodes; 257] = {
            let (mut onward, mut from) = ([[0; 2]; 257], 0);
            while from < 128 {
                (onward[from], onward[from + 128]) =
                    ([u128::MAX << from, u128::MAX], [0, u128::MAX << from]);
                from += 1;
            }
            onward
        };
        let nodes = self.candidates(keys).unwrap_or([1, 0]);
        lowest(both(nodes, ONWARD[after.min(NO_NODE - 1) as usize + 1]))
    }

    /// The nodes whose boxes may hold `keys`.
    #[inline]
    pub fn candidates<const N: usize>(&self, keys: &[i32; N]) -> Option<Nodes> {
        keys.iter().zip(&self.scales).try_fold([u128::MAX; 2], |all, (&key, scale)| {
            Some(both(all, *self.ranges.get(scale.range(key))?))
        })
    }
}
