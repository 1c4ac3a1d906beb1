//! Loops over four floats at a time.
//!
//! Sums keep one partial result for each of the four places and never fuse a product, so the vector
//! path and the portable one give the same bits.
#![expect(clippy::inline_always, reason = "all of it must be compiled with one instruction set")]

use std::array::from_fn;

pub(crate) const WIDTH: usize = 4;
pub(crate) type Lane = [f64; WIDTH];

/// Runs `work`, which must be marked `#[inline(always)]`, with AVX2 where the processor has it.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[allow(unsafe_code)]
        // SAFETY: the feature has just been detected.
        return unsafe { with_avx2(work) };
    }
    work()
}

#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// `f64::max` without its care for NaN, which here only has to end up as NaN or be harmless.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn fold(lane: Lane, combine: impl Fn(f64, f64) -> f64) -> f64 {
    combine(combine(lane[0], lane[2]), combine(lane[1], lane[3]))
}

#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [Lane], values: &[Lane], times: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum = from_fn(|at| sum[at] + value[at] * times);
    }
}

#[inline(always)]
pub(crate) fn squared_norm(values: &[Lane]) -> f64 {
    let add = |sum: Lane, value: &Lane| from_fn(|at| sum[at] + value[at] * value[at]);
    fold(values.iter().fold([0.0; WIDTH], add), |a, b| a + b)
}

#[inline(always)]
pub(crate) fn least(values: &[Lane]) -> f64 {
    let keep = |least: Lane, value: &Lane| from_fn(|at| lesser(value[at], least[at]));
    fold(values.iter().fold([f64::INFINITY; WIDTH], keep), lesser)
}
