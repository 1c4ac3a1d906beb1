//! Small problems in plain integers, with optima found by no code of the engine.

use std::collections::HashMap;

use opacdb::{Answer, Builder, Decimal, Direction, Index, Problem, Query, Search, Status, Table};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

/// The columns of every table here. The last is not stored: it is the count of rows.
pub const NAMES: [&str; 5] = ["profit", "a", "b", "c", "count"];
pub const COUNT: usize = 4;

/// A profit and three weights.
pub type Row = [i64; 4];
/// A value for each of [`NAMES`].
pub type Totals = [i128; 5];

#[derive(Clone, Copy, Debug)]
pub struct Limit(pub usize, pub Direction, pub i64);

impl Limit {
    /// `slack` is in percent.
    pub fn admits(self, totals: &Totals, slack: i128) -> bool {
        let (total, limit) = (totals[self.0], i128::from(self.2));
        match self.1 {
            Direction::AtMost => total * 100 <= limit * (100 + slack),
            Direction::AtLeast => total * (100 + slack) >= limit * 100,
            _ => total == limit,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub rows: Vec<Row>,
    /// 1 to maximize, -1 to minimize.
    pub sign: i128,
    pub parameters: Vec<(usize, Direction)>,
    pub fixed: Vec<Limit>,
    /// In percent, one for each of [`NAMES`].
    pub slack: [i128; 5],
    pub gap: i128,
}

pub fn rng(seed: u64) -> Pcg64 {
    Pcg64::seed_from_u64(seed)
}

pub fn uniform(seed: u64, count: usize, most: i64) -> Vec<Row> {
    let mut rng = rng(seed);
    (0..count).map(|_| [(); 4].map(|()| rng.random_range(1..=most))).collect()
}

pub fn whole(number: Decimal) -> i128 {
    number.to_string().parse().unwrap()
}

pub fn numbers(answer: &Answer) -> Vec<u64> {
    answer.row_ids().map(|id| id.unwrap().number()).collect()
}

impl Case {
    /// The paper's class, on the first `axes` weights.
    pub fn packing(rows: Vec<Row>, axes: usize, percent: i128) -> Self {
        let parameters = (1..=axes).map(|column| (column, Direction::AtMost)).collect();
        Self { rows, sign: 1, parameters, fixed: Vec::new(), slack: [percent; 5], gap: percent }
    }

    /// Each row is labelled by its number.
    pub fn table(&self) -> Table<'_> {
        let rows = self.rows.iter().zip(1..).map(|(row, number)| [number].into_iter().chain(*row));
        Table::from_rows(["id"].into_iter().chain(NAMES[..4].iter().copied()), rows)
    }

    /// The objective with `limits` and the case's fixed limits, all fixed.
    pub fn problem(&self, limits: &[Limit]) -> Problem {
        let objective =
            if self.sign > 0 { Problem::maximize("profit") } else { Problem::minimize("profit") };
        self.fixed.iter().chain(limits).fold(
            objective,
            |problem, &Limit(column, direction, value)| {
                match direction {
                    Direction::AtMost => problem.fixed_at_most(NAMES[column], value),
                    Direction::AtLeast => problem.fixed_at_least(NAMES[column], value),
                    _ => problem.exactly(NAMES[column], value),
                }
                .unwrap()
            },
        )
    }

    pub fn builder(&self) -> Builder {
        let problem =
            self.parameters.iter().fold(self.problem(&[]), |problem, &(column, direction)| {
                match direction {
                    Direction::AtMost => problem.at_most(NAMES[column]),
                    _ => problem.at_least(NAMES[column]),
                }
            });
        let builder = Builder::new(problem).threads(1).gap(Decimal::new(self.gap, 2)).unwrap();
        self.parameters.iter().fold(builder, |builder, &(column, _)| {
            builder.slack_for(NAMES[column], Decimal::new(self.slack[column], 2)).unwrap()
        })
    }

    pub fn index(&self) -> Index {
        Index::from_bytes(self.builder().build_bytes(self.table()).unwrap().0).unwrap()
    }

    pub fn solve(&self, limits: &[Limit], search: &Search) -> Answer {
        opacdb::solve(self.table(), self.problem(limits), search).unwrap()
    }

    pub fn limits(&self, values: &[i64]) -> Vec<Limit> {
        self.parameters
            .iter()
            .zip(values)
            .map(|(&(column, direction), &value)| Limit(column, direction, value))
            .collect()
    }

    pub fn totals(&self, positions: impl IntoIterator<Item = usize>) -> Totals {
        positions.into_iter().fold([0; 5], |totals, at| plus(totals, self.rows[at], 1))
    }

    /// Every set of rows, as a bit mask with its totals.
    pub fn subsets(&self) -> impl Iterator<Item = (u32, Totals)> {
        (0..1 << self.rows.len())
            .map(|mask| (mask, self.totals((0..self.rows.len()).filter(|at| mask >> at & 1 == 1))))
    }

    /// The best totals for each combination of sums in `columns` up to `cap`, by a dynamic program.
    pub fn reachable(&self, columns: &[usize], cap: i128) -> Vec<Totals> {
        let key = |totals: &Totals| {
            columns.iter().fold(0, |key, &column| key * (cap + 1) + totals[column])
        };
        let mut best = HashMap::from([(0, [0; 5])]);
        for &row in &self.rows {
            let grown: Vec<Totals> = best.values().map(|&totals| plus(totals, row, 1)).collect();
            for totals in grown
                .into_iter()
                .filter(|totals| columns.iter().all(|&column| totals[column] <= cap))
            {
                let known = best.entry(key(&totals)).or_insert(totals);
                if self.sign * (totals[0] - known[0]) > 0 {
                    *known = totals;
                }
            }
        }
        best.into_values().collect()
    }

    pub fn fits(&self, limits: &[Limit], totals: &Totals) -> bool {
        limits.iter().chain(&self.fixed).all(|limit| limit.admits(totals, 0))
    }

    /// The optimum among `sets`.
    pub fn best<'s>(
        &self,
        sets: impl IntoIterator<Item = &'s Totals>,
        limits: &[Limit],
    ) -> Option<i128> {
        sets.into_iter()
            .filter(|totals| self.fits(limits, totals))
            .map(|totals| totals[0])
            .max_by_key(|profit| self.sign * profit)
    }

    /// Holds one answer to the promise.
    #[track_caller]
    pub fn judge(&self, limits: &[Limit], best: Option<i128>, answer: &Answer, terms: Terms) {
        let context = || format!("{terms:?} {limits:?}, best {best:?}, {answer:?}");
        if answer.status() == Status::Infeasible {
            assert!(
                best.is_none() && answer.reason().is_some(),
                "wrongly infeasible: {}",
                context()
            );
            return;
        }
        let chosen: Vec<usize> = answer.row_ids().map(|id| id.unwrap().position()).collect();
        let totals = self.totals(chosen.iter().copied());
        let (value, bound) = (totals[0], whole(answer.bound().unwrap()));
        let stated = |(name, total)| {
            whole(total) == totals[NAMES.iter().position(|it| *it == name).unwrap()]
        };
        let (slack, gap) = match terms {
            Terms::Relaxed => (self.slack, self.gap),
            Terms::Polished(gap) | Terms::Gap(gap) => ([0; 5], gap),
        };
        let improves = |at: usize| {
            let changed =
                plus(totals, self.rows[at], if chosen.binary_search(&at).is_ok() { -1 } else { 1 });
            self.sign * (changed[0] - value) > 0 && self.fits(limits, &changed)
        };
        let checks = [
            (answer.status() != Status::Stopped, "it ends"),
            (
                chosen.is_sorted_by(|a, b| a < b) && answer.count() == chosen.len() as u64,
                "rows ascend",
            ),
            (
                answer.objective().map(whole) == Some(value) && answer.totals().all(stated),
                "the sums are exact",
            ),
            (
                limits.iter().all(|it| it.admits(&totals, slack[it.0])) && self.fits(&[], &totals),
                "limits hold",
            ),
            (answer.within_limits() == self.fits(limits, &totals), "it knows whether it fits"),
            (best.is_none_or(|best| self.sign * (bound - best) >= 0), "the bound is true"),
            (
                100 * self.sign * (bound - value) <= gap * value.abs().min(bound.abs()),
                "the value is close",
            ),
            (answer.status() != Status::Optimal || Some(value) == best, "optimal is true"),
            (
                gap > 0 || !answer.within_limits() || answer.status() == Status::Optimal,
                "exact is optimal",
            ),
            (
                !matches!(terms, Terms::Polished(_)) || !(0..self.rows.len()).any(improves),
                "no one row improves it",
            ),
        ];
        for (holds, claim) in checks {
            assert!(holds, "not so: {claim}: {}", context());
        }
    }

    /// Asks `index` in every way, and holds each answer to the promise.
    #[track_caller]
    pub fn judge_all_ways(&self, index: &Index, values: &[i64], best: Option<i128>) {
        let (limits, query) = (self.limits(values), query(index, values));
        self.judge(&limits, best, &index.relaxed(&query).unwrap(), Terms::Relaxed);
        self.judge(&limits, best, &index.solve(&query).unwrap(), Terms::Polished(self.gap));
        for gap in [0, 2] {
            let search = Search::new().gap(Decimal::new(gap, 2)).unwrap();
            self.judge(&limits, best, &index.solve_with(&query, &search).unwrap(), Terms::Gap(gap));
        }
    }
}

/// What a way of asking is promised. Gaps are in percent.
#[derive(Clone, Copy, Debug)]
pub enum Terms {
    Relaxed,
    Polished(i128),
    Gap(i128),
}

pub fn query<'i>(index: &'i Index, values: &[i64]) -> Query<'i> {
    values
        .iter()
        .enumerate()
        .fold(index.query(), |query, (at, &value)| query.set(at, value).unwrap())
}

fn plus(totals: Totals, row: Row, times: i128) -> Totals {
    std::array::from_fn(|at| totals[at] + times * row.get(at).map_or(1, |&value| value.into()))
}
