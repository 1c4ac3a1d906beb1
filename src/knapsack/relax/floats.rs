//! The small float steps that the relaxation is made of.

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

#[inline]
pub(crate) fn add_scaled(sums: &mut [f64], values: &[f64], times: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * times);
}

/// The reduced cost of `values` at `prices`, and `precision` of the sizes that went into it.
#[inline]
pub(crate) fn priced(
    prices: &[f64],
    values: impl Iterator<Item = f64>,
    precision: f64,
) -> (f64, f64) {
    let (mut reduced_cost, mut size) = (0.0, 0.0);
    for (price, value) in prices.iter().zip(values) {
        reduced_cost += price * value;
        size += (price * value).abs();
    }
    (reduced_cost, size * precision)
}

/// The nearest float. Most totals fit in 64 bits, which convert many times faster.
#[inline]
pub(crate) fn float(total: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(total: i128) -> f64 {
        total as f64
    }
    i64::try_from(total).map_or_else(|_| wide(total), |total| total as f64)
}
