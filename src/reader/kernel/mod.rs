//! The steps of a search that have a vector form: with AVX2, and portably.
//!
//! No two keys are 2^31 apart, so a key is below a side just when their difference is negative. The
//! sign bits of all the tests of a node are gathered with `or`, and read once.

#![expect(
    clippy::inline_always,
    reason = "it has to be compiled with its caller's target features"
)]

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;

use crate::dominance::Point;
use crate::format::rtree::{Axis, LANES, key};

/// One bit for each of 256 nodes.
pub(super) type Nodes = [u128; 2];
pub(super) const NO_NODE: u32 = 256;

#[inline]
pub(super) fn both(one: Nodes, other: Nodes) -> Nodes {
    [one[0] & other[0], one[1] & other[1]]
}

/// [`NO_NODE`] if there is none.
#[inline]
pub(super) fn lowest(nodes: Nodes) -> u32 {
    let [low, high] = nodes.map(u128::trailing_zeros);
    low + (high & (low / 128).wrapping_neg())
}

#[inline(always)]
pub(super) fn keys<const N: usize>(point: &Point) -> [i32; N] {
    std::array::from_fn(|axis| key(point[axis]))
}

/// One instruction set's way to take each step. All give the same results.
pub(super) trait Kernel: Copy {
    /// One bit for each lane whose box holds `keys`.
    fn lanes_holding<const N: usize>(self, node: &[Axis; N], keys: &[i32; N]) -> u32;

    /// The lowest node that is in all of `sets`, or else node 0.
    fn first_common<const N: usize>(self, sets: [&Nodes; N]) -> u32;

    /// Asks for the cache line of `byte`, and does not wait for it.
    #[expect(clippy::trivially_copy_pass_by_ref, reason = "its address is what counts")]
    fn prefetch(self, _byte: &u8) {}
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernel for Portable {
    #[inline]
    fn lanes_holding<const N: usize>(self, node: &[Axis; N], keys: &[i32; N]) -> u32 {
        let mut signs = [0; LANES];
        for (axis, &key) in node.iter().zip(keys) {
            for (lane, sign) in signs.iter_mut().enumerate() {
                *sign |= key.wrapping_sub(axis.low[lane].get())
                    | -i32::from(key > axis.high[lane].get());
            }
        }
        signs
            .iter()
            .enumerate()
            .fold(0, |lanes, (lane, &sign)| lanes | u32::from(sign >= 0) << lane)
    }

    #[inline]
    fn first_common<const N: usize>(self, sets: [&Nodes; N]) -> u32 {
        lowest(sets.into_iter().copied().fold([u128::MAX; 2], both)) % NO_NODE
    }
}
