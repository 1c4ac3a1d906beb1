//! The paper's `MultiKnapsack`: one dynamic program that holds the optimum for every limit.
//!
//! It does what a careful author would. After each row the table reaches only as far as the totals
//! so far, and light rows go first, so most rows see a small table. It is updated in place by loops
//! that the compiler vectorizes, and one bit for each row and cell gives back any optimum's rows.

use std::array::from_fn;

/// A row's profit and its weights.
pub type Item<const N: usize> = (i32, [usize; N]);

/// The best profit, and a set that has it, within any limits.
pub struct Optima<const N: usize> {
    /// The last axis is contiguous; a *line* is a run of cells along it.
    best: Vec<i32>,
    totals: [usize; N],
    steps: Vec<Step<N>>,
}

/// What one row changed.
struct Step<const N: usize> {
    row: usize,
    weights: [usize; N],
    /// The totals of the rows before it.
    reach: [usize; N],
    /// For each cell within `reach`: did adding the row to that cell's set make a new optimum?
    taken: Vec<u8>,
}

impl<const N: usize> Optima<N> {
    /// How many cells the table would have for `items`.
    pub fn cells(items: &[Item<N>]) -> f64 {
        totals(items).iter().map(|&total| total as f64 + 1.0).product()
    }

    pub fn new(items: &[Item<N>]) -> Self {
        let best = vec![0; Self::cells(items) as usize];
        let mut optima = Self { best, totals: totals(items), steps: Vec::new() };
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_key(|&row| items[row].1.iter().sum::<usize>());
        let mut reach = [0; N];
        for row in order {
            let (profit, weights) = items[row];
            let taken = optima.add(profit, weights, reach);
            optima.steps.push(Step { row, weights, reach, taken });
            reach = from_fn(|axis| reach[axis] + weights[axis]);
        }
        optima
    }

    /// Lines are taken from last to first, so that each reads only lines that are still unchanged.
    fn add(&mut self, profit: i32, weights: [usize; N], reach: [usize; N]) -> Vec<u8> {
        let grown: [usize; N] = from_fn(|axis| reach[axis] + weights[axis]);
        let (length, shift, stride) = (reach[N - 1] + 1, weights[N - 1], self.totals[N - 1] + 1);
        let bytes = length.div_ceil(8);
        let mut taken = vec![0; (line(reach, reach) + 1) * bytes];
        let (mut flags, mut copy) = (vec![0; bytes * 8], Vec::new());
        for number in (0..=line(grown, grown)).rev() {
            let cell = line_start(number, grown);
            let start = line(cell, self.totals) * stride;
            // Beyond the totals so far, more room changes nothing.
            let edge = line(clamp(cell, reach), self.totals) * stride;
            if edge != start {
                self.best.copy_within(edge..edge + length, start);
            }
            let (before, target) = self.best.split_at_mut(start);
            let last = target[length - 1];
            target[length..length + shift].fill(last);

            let Some(without) =
                minus(from_fn(|a| if a == N - 1 { shift } else { cell[a] }), weights)
            else {
                continue;
            };
            let from = line(without, self.totals) * stride;
            let source = if from == start {
                target[..length].clone_into(&mut copy);
                &copy
            } else {
                &before[from..from + length]
            };
            for ((best, &rest), flag) in target[shift..].iter_mut().zip(source).zip(&mut flags) {
                *flag = u8::from(rest + profit > *best);
                *best = (rest + profit).max(*best);
            }
            let bits = &mut taken[line(without, reach) * bytes..];
            for (byte, &eight) in bits.iter_mut().zip(flags.as_chunks::<8>().0) {
                // The product gathers the low bit of each byte in its top byte.
                *byte = (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            }
        }
        taken
    }

    /// The total of each weight, beyond which a limit does not bind.
    pub fn totals(&self) -> [usize; N] {
        self.totals
    }

    pub fn profit(&self, limits: [usize; N]) -> i32 {
        let cell = clamp(limits, self.totals);
        self.best[line(cell, self.totals) * (self.totals[N - 1] + 1) + cell[N - 1]]
    }

    /// The positions of the rows of a best set.
    pub fn rows(&self, mut limits: [usize; N]) -> Vec<usize> {
        let mut rows = Vec::new();
        for step in self.steps.iter().rev() {
            let Some(rest) = minus(limits, step.weights) else { continue };
            let rest = clamp(rest, step.reach);
            let start = line(rest, step.reach) * (step.reach[N - 1] + 1).div_ceil(8);
            if step.taken[start + rest[N - 1] / 8] >> (rest[N - 1] % 8) & 1 == 1 {
                rows.push(step.row);
                limits = rest;
            }
        }
        rows
    }
}

fn totals<const N: usize>(items: &[Item<N>]) -> [usize; N] {
    from_fn(|axis| items.iter().map(|item| item.1[axis]).sum())
}

/// The number of the line that holds `cell`, in a table whose last cell is `last`.
fn line<const N: usize>(cell: [usize; N], last: [usize; N]) -> usize {
    (0..N - 1).fold(0, |number, axis| number * (last[axis] + 1) + cell[axis])
}

fn line_start<const N: usize>(mut number: usize, last: [usize; N]) -> [usize; N] {
    let mut cell = [0; N];
    for axis in (0..N - 1).rev() {
        (number, cell[axis]) = (number / (last[axis] + 1), number % (last[axis] + 1));
    }
    cell
}

fn clamp<const N: usize>(cell: [usize; N], last: [usize; N]) -> [usize; N] {
    from_fn(|axis| cell[axis].min(last[axis]))
}

fn minus<const N: usize>(cell: [usize; N], weights: [usize; N]) -> Option<[usize; N]> {
    (0..N).all(|a| cell[a] >= weights[a]).then(|| from_fn(|a| cell[a] - weights[a]))
}
