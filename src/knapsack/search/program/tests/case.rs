//! A question with every kind of constraint, its sets by brute force, and its answer by the solver.

use std::sync::Arc;

use rand::Rng;
use rand_pcg::Pcg64;

use crate::knapsack::testing::{MemoryTree, random_limits, random_rows};
use crate::knapsack::{Aim, Goal, Hint, Instance, Meter, MultiKnapsack, Outcome, Pins, Window};
use crate::model::{Constraints, Copies, Dense, Family, Sparse, Tolerance};

pub(super) type Members = Vec<(u32, u32)>;

pub(super) struct Case {
    pub rows: Vec<Vec<i64>>,
    pub limits: Vec<Window>,
    pub constraints: Constraints,
}

fn window(rng: &mut Pcg64, low: i64, high: i64) -> Window {
    let at = i128::from(rng.random_range(low..=high));
    match rng.random_range(0..8) {
        0 => Window { low: at, high: at + i128::from(rng.random_range(0..=high / 2)) },
        1 => Window { low: at / 2, ..Window::OPEN },
        _ => Window { high: at, ..Window::OPEN },
    }
}

pub(super) fn random_constraints(rng: &mut Pcg64, rows: u32, may_nest: bool) -> Constraints {
    let mut all = Constraints::default();
    for _ in 0..rng.random_range(1..=3) {
        let weights = Arc::new((0..rows).map(|_| rng.random_range(-3..=12)).collect::<Vec<i64>>());
        let count = rng.random_range(1..=rows.div_ceil(2));
        let groups =
            (0..rows).map(|at| if rng.random_ratio(1, 9) { Family::NO_GROUP } else { at % count });
        let groups = Arc::new(groups.collect());
        match rng.random_range(0..if may_nest { 7 } else { 6 }) {
            0 => all.dense.push(Dense { weights, window: window(rng, 0, 3 * i64::from(rows)) }),
            1 | 2 => all.families.push(Family {
                groups,
                count,
                weights: None,
                window: window(rng, 1, 2),
            }),
            3 => all.families.push(Family {
                groups,
                count,
                weights: Some(weights),
                window: window(rng, 0, 20),
            }),
            4 | 5 => {
                let first = rng.random_range(0..rows - 1);
                let entries = vec![
                    (first, 1),
                    (rng.random_range(first + 1..rows), [1, -1][rng.random_range(0..2)]),
                ];
                all.sparse.push(Sparse { entries: entries.into(), window: window(rng, 0, 1) });
            }
            _ => all.disjunctions.push(
                (0..rng.random_range(2..=3))
                    .map(|_| random_constraints(rng, rows, false))
                    .collect(),
            ),
        }
    }
    all
}

impl Case {
    pub fn random(rng: &mut Pcg64, most_columns: usize) -> Self {
        let has_copies = rng.random_ratio(1, 4);
        let count = rng.random_range(2..=if has_copies { 6 } else { 11 });
        let (columns, size) =
            (rng.random_range(1..=most_columns), [3, 30, 1000][rng.random_range(0..3)]);
        let rows = random_rows(rng, count as usize, columns, size);
        let mut limits = random_limits(rng, &rows, size);
        for limit in limits.iter_mut().filter(|_| rng.random_ratio(1, 3)) {
            *limit = Window::OPEN;
        }
        let mut constraints = random_constraints(rng, count, true);
        if has_copies {
            constraints.copies =
                Copies::Each(Arc::new((0..count).map(|_| rng.random_range(0..4)).collect()));
        }
        Self { rows, limits, constraints }
    }

    pub fn total(&self, set: &Members, column: usize) -> i64 {
        set.iter().map(|&(at, copies)| self.rows[at as usize][column] * i64::from(copies)).sum()
    }

    pub fn fits(&self, set: &Members) -> bool {
        self.limits
            .iter()
            .zip(1..)
            .all(|(limit, column)| limit.holds(self.total(set, column).into()))
            && self.constraints.hold(set)
    }

    /// Every set that fits, with its profit.
    pub fn sets(&self) -> Vec<(i64, Members)> {
        let mut sets: Vec<Members> = vec![Vec::new()];
        for at in 0..self.rows.len() as u32 {
            for set in sets.clone() {
                sets.extend(
                    (1..=self.constraints.copies.of(at))
                        .map(|copies| [&set[..], &[(at, copies)]].concat()),
                );
            }
        }
        sets.into_iter()
            .filter(|set| self.fits(set))
            .map(|set| (self.total(&set, 0), set))
            .collect()
    }

    pub fn solve(&self, gap: Tolerance, meter: &mut Meter) -> Outcome {
        let (tree, limits) = (MemoryTree::new(&self.rows), &self.limits[..]);
        let instance = Instance::new(&tree, &self.constraints, Pins::NONE, limits);
        let mut solver = MultiKnapsack::new(&instance, limits, &Hint::default(), gap).unwrap();
        let outcome = solver
            .search(Goal { limits, allowed: limits, aim: Aim::Gap(gap) }, Outcome::UNKNOWN, meter)
            .unwrap();
        if let Some(set) = &outcome.best {
            let members: Members = set.members().collect();
            assert!(set.fits(limits) && self.constraints.hold(&members));
            assert!(
                set.totals
                    .iter()
                    .enumerate()
                    .all(|(column, &total)| total == self.total(&members, column))
            );
        }
        outcome
    }
}
