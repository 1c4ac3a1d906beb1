//! Which cuts are worth a row of the tableau: those that are deep, and unlike each other.

use super::inequality::Inequality;
use crate::knapsack::Meter;

/// A cut that the solution is nearer to than this would move it by next to nothing.
const LEAST_DEPTH: f64 = 1e-3;
/// The cosine above which two cuts do the same job.
const PARALLEL: f64 = 0.9;

/// The variables of `entries`, ascending, times their weights add up to at most `most`.
pub(super) struct Cut {
    pub entries: Vec<(u32, i64)>,
    pub most: i64,
    length: f64,
    /// How far the solution is beyond it.
    depth: f64,
}

impl Cut {
    /// `None` if the solution obeys it, or nearly.
    pub fn new(mut inequality: Inequality) -> Option<Self> {
        inequality.shorten();
        let terms = inequality.terms.iter().map(|it| (it.weight as i64 as f64, it.distance));
        let (total, squares) = terms.fold((0.0, 0.0), |(total, squares), (weight, distance)| {
            (total + weight * distance, squares + weight * weight)
        });
        let length = f64::sqrt(squares);
        let depth = (total - inequality.most as f64) / length;
        (length > 0.0 && depth > LEAST_DEPTH).then_some(())?;
        let (entries, most) = inequality.plain();
        let entries = entries.map(|(at, weight)| (at, weight as i64)).collect();
        Some(Self { entries, most: most.try_into().ok()?, length, depth })
    }
}

/// The deepest first, without those that are parallel to a deeper one.
pub(super) fn select(mut cuts: Vec<Cut>, variables: usize, meter: &mut Meter) -> Vec<Cut> {
    cuts.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    let (mut chosen, mut direction) = (Vec::new(), vec![0.0; variables]);
    for cut in cuts {
        for &(at, weight) in &cut.entries {
            direction[at as usize] = weight as f64 / cut.length;
        }
        let is_parallel = chosen.iter().any(|other: &Cut| {
            meter.spend(1 + other.entries.len() / 8);
            let products = other.entries.iter().map(|&(at, it)| direction[at as usize] * it as f64);
            products.sum::<f64>() > PARALLEL * other.length
        });
        for &(at, _) in &cut.entries {
            direction[at as usize] = 0.0;
        }
        chosen.extend((!is_parallel).then_some(cut));
        if meter.is_interrupted() {
            break;
        }
    }
    chosen
}
