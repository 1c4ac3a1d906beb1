//! The kernel for processors with AVX2.

#![allow(unsafe_code)]

use std::arch::x86_64::{
    __m256i, _MM_HINT_T0, _mm_prefetch, _mm256_and_si256, _mm256_castsi256_ps, _mm256_cmpeq_epi32,
    _mm256_cmpgt_epi32, _mm256_movemask_ps, _mm256_or_si256, _mm256_set1_epi32,
    _mm256_setzero_si256, _mm256_sub_epi32,
};

use super::{Kernel, Nodes};
use crate::format::rtree::Axis;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub(in crate::reader) struct Avx2(());

impl Avx2 {
    #[target_feature(enable = "avx2")]
    #[inline]
    pub fn new() -> Self {
        Self(())
    }

    #[inline(always)]
    #[expect(clippy::unused_self, reason = "it is the proof")]
    fn signs(self, words: __m256i) -> u32 {
        // SAFETY: `self` proves the feature.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(words)) as u32 }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn lanes_holding<const N: usize>(self, node: &[Axis; N], keys: &[i32; N]) -> u32 {
        // SAFETY: `self` proves the feature.
        let outside = unsafe {
            let mut outside = [_mm256_setzero_si256(); 2];
            for (axis, &key) in node.iter().zip(keys) {
                let key = _mm256_set1_epi32(key);
                let [low, high]: [[__m256i; 2]; 2] = zerocopy::transmute!(*axis);
                for (half, outside) in outside.iter_mut().enumerate() {
                    // Both take their second operand straight from memory.
                    let below = _mm256_sub_epi32(key, low[half]);
                    let above = _mm256_cmpgt_epi32(key, high[half]);
                    *outside = _mm256_or_si256(*outside, _mm256_or_si256(below, above));
                }
            }
            outside
        };
        // With `or` in place of the subtraction, the compiler packs the halves first, which is slower.
        (self.signs(outside[0]) ^ 0xFFFF) - (self.signs(outside[1]) << 8)
    }

    #[inline(always)]
    fn first_common<const N: usize>(self, sets: [&Nodes; N]) -> u32 {
        // SAFETY: `self` proves the feature.
        let empty_words = unsafe {
            let mut common = _mm256_set1_epi32(-1);
            for set in sets {
                common = _mm256_and_si256(common, zerocopy::transmute!(*set));
            }
            self.signs(_mm256_cmpeq_epi32(common, _mm256_setzero_si256()))
        };
        let word = (!empty_words).trailing_zeros() % 8;
        let mut common = u32::MAX;
        for set in sets {
            let words: &[u32; 8] = zerocopy::transmute_ref!(set);
            common &= words[word as usize];
        }
        32 * word + common.trailing_zeros() % 32
    }

    #[inline(always)]
    fn prefetch(self, byte: &u8) {
        // SAFETY: a prefetch reads nothing and cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast()) };
    }
}
