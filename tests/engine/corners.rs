//! Indexes whose corners a dynamic program serves: exact ones, and rows of nearly equal size.

use std::collections::BTreeMap;

use opacdb::{Builder, Decimal, Index, Problem, Table};
use rand::Rng;

use crate::model::{rng, whole};

/// A profit and two weights.
type Row = [i64; 3];

fn index(rows: &[Row], problem: Problem, [slack, gap]: [i64; 2]) -> Index {
    let table = Table::from_rows(["p", "a", "b"], rows.to_vec());
    let percent = |it: i64| it as f64 / 100.0;
    let builder = Builder::new(problem).slack(percent(slack)).unwrap().gap(percent(gap)).unwrap();
    let index = Index::from_bytes(builder.build_bytes(table).unwrap().0).unwrap();
    index.verify().unwrap();
    index
}

/// The best profit at each weight that no lighter set matches, after multiplying by `signs`.
fn staircase(rows: &[Row], signs: [i64; 2]) -> BTreeMap<i64, i64> {
    rows.iter().fold(BTreeMap::from([(0, 0)]), |steps, row| {
        let taking = steps.iter().map(|(a, p)| (a + signs[1] * row[1], p + signs[0] * row[0]));
        let mut all: Vec<(i64, i64)> = taking.chain(steps.clone()).collect();
        all.sort_by_key(|&(weight, profit)| (weight, -profit));
        all.dedup_by(|next, kept| next.1 <= kept.1);
        all.into_iter().collect()
    })
}

/// Holds the index of `rows` to the promise on both sides of every step of the optimum.
fn assert_one_parameter(rows: &[Row], signs: [i64; 2], range: [i64; 2], accuracy: [i64; 2]) {
    let problem = if signs[0] > 0 { Problem::maximize("p") } else { Problem::minimize("p") };
    let (is_upper, [low, high]) = (signs[1] > 0, range);
    let problem = if is_upper {
        problem.at_most_over("a", low..=high)
    } else {
        problem.at_least_over("a", low..=high)
    };
    let (index, steps) = (index(rows, problem.unwrap(), accuracy), staircase(rows, signs));
    let is_near = |low: i64, high: i64, percent: i64| {
        100 * i128::from(high - low) <= i128::from(percent) * i128::from(low.abs().min(high.abs()))
    };
    let places = steps.keys().step_by(steps.len() / 150 + 1).flat_map(|&at| [at - 1, at]);
    for at in places.filter(|at| (low..=high).contains(&(signs[1] * at))) {
        let query = if is_upper {
            index.query().at_most("a", at)
        } else {
            index.query().at_least("a", -at)
        };
        let (entry, best) =
            (index.lookup(&query.unwrap()).unwrap(), steps.range(..=at).next_back());
        let Some((_, &best)) = best else { continue };
        let entry = entry.expect("a set fits");
        let turned = |value: Decimal, sign: i64| sign * whole(value) as i64;
        let (profit, bound) =
            (turned(entry.objective(), signs[0]), turned(entry.bound(), signs[0]));
        let weight = turned(entry.totals().next().unwrap().1, signs[1]);
        assert!(
            bound >= best && is_near(profit, bound, accuracy[1]),
            "at {at}: {profit} {bound} {best}"
        );
        assert!(is_near(at, weight, accuracy[0]), "{weight} at {at}");
    }
}

/// Rows of about a half, a quarter... of a budget, and tiny ones: after Jooken and others (2022).
fn halves(seed: u64, sizes: u32, each: usize) -> Vec<Row> {
    let mut rng = rng(seed);
    let bases = (1..=sizes).map(|power| (1_000_000_000 >> power) + 10_000).chain([0]);
    let bases = bases.flat_map(|base| std::iter::repeat_n(base, each));
    bases.map(|base| [(); 3].map(|()| base + rng.random_range(1..=20))).collect()
}

#[test]
fn an_exact_index_has_the_optimum_at_every_limit() {
    let mut rng = rng(1);
    for round in 0..48 {
        let (low, size) = (if round % 3 == 0 { -30 } else { 0 }, [4, 60, 900][round / 16]);
        let rows: Vec<Row> =
            (0..40).map(|_| [(); 3].map(|()| rng.random_range(low..size))).collect();
        let signs = [[1, 1], [-1, -1], [1, -1], [-1, 1]][round % 4];
        let range = if round % 5 == 0 { [3 * size, 9 * size] } else { [-9999, 99_999] };
        assert_one_parameter(&rows, signs, range, [0, 0]);
    }
}

#[test]
fn rows_of_nearly_equal_size_keep_the_promise_in_both_directions() {
    for (seed, accuracy) in (0..).zip([[1, 1], [0, 1], [3, 0], [10, 25]]) {
        for (sizes, each) in [(1, 12), (5, 4)] {
            for (signs, range) in
                [([1, 1], [0, i64::MAX]), ([-1, -1], [0, i64::MAX]), ([-1, -1], [5000, 3 << 30])]
            {
                assert_one_parameter(&halves(seed, sizes, each), signs, range, accuracy);
            }
        }
    }
}

#[test]
fn rows_of_nearly_equal_size_build_with_two_parameters() {
    let rows = halves(1, 7, 12);
    let index = index(&rows, Problem::maximize("p").at_most("a").at_most("b"), [5, 5]);
    // These rows fit together, so no bound is lower than their profit.
    for taken in (1..rows.len()).step_by(7).map(|skipped| &rows[skipped..]) {
        let [profit, a, b] =
            [0, 1, 2].map(|at| taken.iter().step_by(9).map(|row| row[at]).sum::<i64>());
        let query = index.query().at_most("a", a).unwrap().at_most("b", b).unwrap();
        let entry = index.lookup(&query).unwrap().unwrap();
        assert!(whole(entry.bound()) >= profit.into());
        assert!(105 * whole(entry.objective()) >= 100 * whole(entry.bound()));
    }
}

#[test]
fn halves_and_quarters_that_differ_from_column_to_column_build_with_three_parameters() {
    const BUDGET: i64 = 10_000_000_000;
    let mut rng = rng(2);
    let mut row = || {
        let bases = [BUDGET / 2 + 100_000, BUDGET / 4 + 100_000, 0];
        let [a, b, c] = [(); 3].map(|()| bases[rng.random_range(0..3)] + rng.random_range(1..200));
        [a + b + c, a, b, c]
    };
    let table = Table::from_rows(["p", "a", "b", "c"], (0..200).map(|_| row()).collect::<Vec<_>>());
    let problem = ["a", "b", "c"].into_iter().fold(Problem::maximize("p"), |problem, column| {
        problem.at_most_over(column, BUDGET..=BUDGET / 10 * 12).unwrap()
    });
    let index = Index::from_bytes(Builder::new(problem).build_bytes(table).unwrap().0).unwrap();
    index.verify().unwrap();
    // Even with the slack no column holds five quarters, so the relaxation's 3.36 budgets will not do.
    let query = (0..3).fold(index.query(), |query, at| query.set(at, BUDGET / 100 * 112).unwrap());
    let bound = whole(index.lookup(&query).unwrap().unwrap().bound());
    assert!((3 * BUDGET..BUDGET / 100 * 331).contains(&(bound as i64)), "{bound}");
}
