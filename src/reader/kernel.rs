//! Which of a node's 16 boxes hold a point: with AVX2, and portably.

use crate::format::rtree::{Axis, LANES};

/// One bit for each lane whose box holds `keys`.
#[inline]
pub(super) fn portable<const N: usize>(node: &[Axis; N], keys: &[i32; N]) -> u32 {
    let mut outside = [false; LANES];
    for (axis, &key) in node.iter().zip(keys) {
        for (lane, outside) in outside.iter_mut().enumerate() {
            *outside |= (axis.low[lane].get() > key) | (key > axis.high[lane].get());
        }
    }
    outside.iter().rev().fold(0, |lanes, &outside| lanes << 1 | u32::from(!outside))
}

/// The same as [`portable`].
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
pub(super) fn avx2<const N: usize>(node: &[Axis; N], keys: &[i32; N]) -> u32 {
    use std::arch::x86_64::{
        __m256i, _mm256_castsi256_ps, _mm256_cmpgt_epi32, _mm256_movemask_ps, _mm256_or_si256,
        _mm256_set1_epi32, _mm256_setzero_si256,
    };
    let mut outside = [_mm256_setzero_si256(); 2];
    for (axis, &key) in node.iter().zip(keys) {
        let key = _mm256_set1_epi32(key);
        let [low, high]: [[__m256i; 2]; 2] = zerocopy::transmute!(*axis);
        for (half, outside) in outside.iter_mut().enumerate() {
            let missed = _mm256_or_si256(
                _mm256_cmpgt_epi32(low[half], key),
                _mm256_cmpgt_epi32(key, high[half]),
            );
            *outside = _mm256_or_si256(*outside, missed);
        }
    }
    let lanes = |half: __m256i| _mm256_movemask_ps(_mm256_castsi256_ps(half)) as u32;
    !(lanes(outside[0]) | lanes(outside[1]) << 8) & 0xFFFF
}
