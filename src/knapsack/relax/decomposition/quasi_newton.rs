//! Prices for many coupling constraints, by the quasi-Newton method BFGS.
//!
//! With thousands of groups the Lagrangian is all but smooth, and its curvature leads to the lowest
//! point in far fewer steps than cutting planes would take. The corner at a price of 0 is treated as
//! in Andrew and Gao's orthant-wise method: no step crosses it.

use crate::knapsack::relax::floats::dot;

/// The Lagrangian at some prices, and how it moves with each.
#[derive(Clone)]
pub(super) struct Sample {
    pub prices: Vec<f64>,
    pub value: f64,
    pub slopes: Vec<f64>,
}

pub(super) struct QuasiNewton {
    /// An estimate of the inverse of the curvature, by rows.
    inverse: Vec<Vec<f64>>,
    best: Sample,
    /// The share of a full step that is tried next.
    length: f64,
}

impl QuasiNewton {
    /// `compliance` guesses how far each price must move to change its slope by 1.
    pub fn new(first: Sample, compliance: &[f64]) -> Self {
        let row = |at: usize| {
            (0..compliance.len())
                .map(|other| if other == at { compliance[at] } else { 0.0 })
                .collect()
        };
        Self { inverse: (0..compliance.len()).map(row).collect(), best: first, length: 1.0 }
    }

    /// The next prices to try, and by how much they are expected to lower the Lagrangian.
    pub fn step(&self) -> (Vec<f64>, f64) {
        let Sample { prices, slopes, .. } = &self.best;
        let moved = self.inverse.iter().zip(prices).zip(slopes).map(|((row, &price), &slope)| {
            let next = price - self.length * dot(row, slopes);
            let side = if price == 0.0 { -slope } else { price };
            if next * side > 0.0 { next } else { 0.0 }
        });
        let moved: Vec<f64> = moved.collect();
        let fall = dot(slopes, prices) - dot(slopes, &moved);
        (moved, fall.abs())
    }

    pub fn learn(&mut self, next: Sample) {
        let change = |of: fn(&Sample) -> &Vec<f64>| -> Vec<f64> {
            of(&next).iter().zip(of(&self.best)).map(|(new, old)| new - old).collect()
        };
        let (step, mut turn) = (change(|it| &it.prices), change(|it| &it.slopes));
        // A price that rests at 0 says nothing of the curvature along the others.
        turn.iter_mut()
            .zip(&step)
            .filter(|(_, step)| **step == 0.0)
            .for_each(|(turn, _)| *turn = 0.0);
        let curvature = dot(&step, &turn);
        if curvature > 0.0 {
            let image: Vec<f64> = self.inverse.iter().map(|row| dot(row, &turn)).collect();
            let stretch = (1.0 + dot(&turn, &image) / curvature) / curvature;
            for (i, row) in self.inverse.iter_mut().enumerate() {
                for (j, entry) in row.iter_mut().enumerate() {
                    *entry += stretch * step[i] * step[j]
                        - (image[i] * step[j] + step[i] * image[j]) / curvature;
                }
            }
        }
        if next.value < self.best.value {
            self.length =
                if curvature > 0.0 { (2.0 * self.length).min(1.0) } else { 4.0 * self.length };
            self.best = next;
        } else {
            self.length /= 3.0;
        }
    }
}
