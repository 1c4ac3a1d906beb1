//! Shapes that ruin other solvers, each with its right value, and searches that are stopped.

use std::time::Duration;

use opacdb::Direction::{AtMost, Exactly};
use opacdb::{Cancel, Problem, Search, Status, Table};
use rand::Rng;

use crate::model::{Case, Limit, Row, Terms, numbers, rng, uniform, whole};

fn assert_optimum(rows: Vec<Row>, limits: &[Limit], best: Option<i128>) {
    let case = Case::packing(rows, 0, 0);
    case.judge(limits, best, &case.solve(limits, &Search::new().exact()), Terms::Gap(0));
}

fn assert_two_limits_by_dynamic_program(rows: Vec<Row>, pairs: &[[i64; 2]]) {
    let case = Case::packing(rows, 2, 5);
    let (index, sets) = (
        case.index(),
        case.reachable(&[1, 2], pairs.as_flattened().iter().copied().max().unwrap().into()),
    );
    for pair in pairs {
        case.judge_all_ways(&index, pair, case.best(&sets, &case.limits(pair)));
    }
}

#[test]
fn fifty_rows_of_equal_profit_and_few_weights() {
    let rows =
        uniform(3, 50, 3).into_iter().map(|[_, a, b, c]| [10, 2 * a + 1, 3 * b, c]).collect();
    assert_two_limits_by_dynamic_program(rows, &[[100, 100], [61, 130], [124, 77], [7, 200]]);
}

#[test]
fn anti_correlated_columns() {
    let mut rng = rng(4);
    let rows = (0..300)
        .map(|_| (rng.random_range(45..=55), rng.random_range(1..40)))
        .map(|(p, a)| [p, a, 40 - a, 0]);
    assert_two_limits_by_dynamic_program(
        rows.collect(),
        &[[150, 150], [59, 59], [30, 140], [19, 19], [99, 60]],
    );
}

/// The largest sum of `weights` up to `limit`, by meeting in the middle.
fn largest_sum(weights: &[i64], limit: i64) -> i64 {
    let sums = |half: &[i64]| {
        half.iter().fold(vec![0], |sums, weight| {
            sums.iter().flat_map(|sum| [*sum, sum + weight]).collect()
        })
    };
    let (left, mut right): (Vec<i64>, Vec<i64>) =
        (sums(&weights[..weights.len() / 2]), sums(&weights[weights.len() / 2..]));
    right.sort_unstable();
    left.iter()
        .filter_map(|sum| {
            Some(sum + right[..right.partition_point(|other| sum + other <= limit)].last()?)
        })
        .max()
        .unwrap()
}

#[test]
fn subset_sums_of_25_rows_with_zeros() {
    for (seed, most, zeros) in [(1, 1000, 5), (2, 1 << 30, 3), (3, 1 << 50, 1)] {
        let mut weights: Vec<i64> = uniform(seed, 25, most).iter().map(|row| row[0]).collect();
        weights[..zeros].fill(0);
        let (rows, limit): (Vec<Row>, i64) =
            (weights.iter().map(|&w| [w, w, 0, 0]).collect(), weights.iter().sum::<i64>() / 2);
        let best = largest_sum(&weights, limit);
        assert_optimum(rows.clone(), &[Limit(1, AtMost, limit)], Some(best.into()));
        assert_optimum(rows.clone(), &[Limit(1, Exactly, best)], Some(best.into()));
        assert_optimum(rows, &[Limit(1, Exactly, limit)], (best == limit).then_some(best.into()));
    }
}

#[test]
fn profits_that_differ_by_one_in_a_billion() {
    let rows = vec![
        [500_000_000, 5, 5, 0],
        [500_000_000, 5, 5, 0],
        [1_000_000_001, 10, 10, 0],
        [999_999_999, 9, 9, 0],
    ];
    assert_optimum(rows, &[Limit(1, AtMost, 10), Limit(2, AtMost, 10)], Some(1_000_000_001));
}

#[test]
fn weights_that_miss_the_limit_by_one_in_ten_million() {
    let rows = vec![[10, 5_000_000, 0, 0], [11, 5_000_001, 0, 0]];
    assert_optimum(rows, &[Limit(1, AtMost, 10_000_000)], Some(11));
}

#[test]
fn values_that_differ_only_beyond_the_precision_of_a_float() {
    const BASE: i64 = 1 << 55;
    let small = Case::packing(uniform(5, 60, 9), 0, 0);
    let sets = small.reachable(&[1, 4], 100);
    let best = small.best(&sets, &[Limit(1, AtMost, 100), Limit(4, Exactly, 25)]).unwrap();
    let rows = small.rows.iter().map(|row| row.map(|value| BASE + value)).collect();
    assert_optimum(rows, &[Limit(1, AtMost, 25 * BASE + 100)], Some(i128::from(25 * BASE) + best));
}

#[test]
fn even_weights_cannot_fill_an_odd_limit() {
    let rows: Vec<Row> =
        uniform(6, 2000, 500).iter().map(|row| [2 * row[0], 2 * row[0], 0, 0]).collect();
    assert_optimum(rows.clone(), &[Limit(1, AtMost, 300_001)], Some(300_000));
    assert_optimum(rows, &[Limit(1, Exactly, 300_001)], None);
}

#[test]
fn a_stopped_search_gives_a_set_that_fits_and_a_true_bound() {
    // Each limit is the total of the odd rows, and profit is the sum of the weights: those rows are
    // optimal, and no search will find them.
    let rows: Vec<Row> =
        uniform(7, 200, 1 << 40).iter().map(|&[_, a, b, c]| [a + b + c, a, b, c]).collect();
    let case = Case::packing(rows, 3, 50);
    let planted = case.totals((0..200).step_by(2));
    let limits = case.limits(&[1, 2, 3].map(|column| planted[column] as i64));
    let (index, cancel) =
        (Case { slack: [200; 5], gap: 200, ..case.clone() }.index(), Cancel::new());
    let query =
        crate::model::query(&index, &limits.iter().map(|limit| limit.2).collect::<Vec<_>>());
    cancel.cancel();
    let timed = Search::new().exact().time_limit(Duration::from_millis(1));
    let cancelled = Search::new().exact().cancel(&cancel);
    for answer in [case.solve(&limits, &timed), index.solve_with(&query, &cancelled).unwrap()] {
        let totals = case.totals(numbers(&answer).iter().map(|number| *number as usize - 1));
        assert_eq!(
            (answer.status(), answer.objective().map(whole)),
            (Status::Stopped, Some(totals[0]))
        );
        assert!(case.fits(&limits, &totals) && whole(answer.bound().unwrap()) >= planted[0]);
    }
}

/// Uniform rows of a profit and ten columns, the first `upper` limited from above and the rest
/// from below.
fn ten_limits(rows: usize, upper: usize, search: &Search) -> opacdb::Answer {
    let (mut rng, names) = (rng(8), (0..=10).map(|at| format!("c{at}")).collect::<Vec<_>>());
    let table = Table::from_rows(
        &names,
        (0..rows).map(move |_| [(); 11].map(|()| rng.random_range(1..=1000))),
    );
    let problem =
        names[1..].iter().enumerate().try_fold(Problem::maximize("c0"), |problem, (at, name)| {
            if at < upper {
                problem.fixed_at_most(name, 100 * rows)
            } else {
                problem.fixed_at_least(name, 140 * rows)
            }
        });
    opacdb::solve(table, problem.unwrap(), search).unwrap()
}

#[test]
fn ten_limits_on_a_large_table_reach_the_gap() {
    for (rows, upper) in [(40_000, 10), (5000, 5)] {
        let answer = ten_limits(rows, upper, &Search::new().gap(0.01).unwrap());
        assert_eq!((answer.status(), answer.within_limits()), (Status::Approximate, true));
    }
}

#[test]
fn with_no_time_at_all_the_bound_is_still_no_more_than_every_profit() {
    let answer = ten_limits(5000, 5, &Search::new().time_limit(Duration::ZERO));
    assert!(answer.bound().is_some_and(|bound| whole(bound) <= 5000 * 1000), "{answer:?}");
}

#[test]
fn with_no_time_at_all_there_is_a_set_wherever_the_empty_one_fits() {
    let names = || (0..20).map(|at| format!("c{at}"));
    let mut rng = rng(8);
    let mut row = || names().map(|_| rng.random_range(1..1000)).collect::<Vec<i32>>();
    let rows: Vec<_> = (0..30_000).map(|_| row()).collect();
    let table = || Table::from_rows(names(), rows.clone());
    let rules =
        names().skip(2).map(|name| format!("{name} <= 900000;")).collect::<Vec<_>>().concat();
    let search = Search::new().time_limit(Duration::ZERO);
    // With the second, the search is stopped before it has a set of its own.
    for rule in ["c2 <= 1500 per c1", "count <= 20 or count >= 5000"] {
        let problem = Problem::maximize("c0").rule(&format!("{rules}{rule}")).unwrap();
        let ranked = opacdb::solve_top(table(), problem.clone(), &search).unwrap().next().unwrap();
        for answer in [opacdb::solve(table(), problem, &search).unwrap(), ranked.unwrap()] {
            assert_eq!(
                (answer.status(), answer.within_limits()),
                (Status::Stopped, true),
                "{rule}"
            );
            assert!(answer.objective().is_some(), "{rule}");
        }
    }
}

#[test]
fn limits_that_clash_only_together_are_proved_infeasible_without_a_search() {
    // Each row has a = 2b, give or take, so no set has both a <= 50,000 and b >= 30,000.
    let rows = uniform(9, 1000, 100)
        .iter()
        .map(|&[p, b, noise, _]| [p, 2 * b + noise / 9, b * 100 / 99, 0])
        .collect();
    let limits = [Limit(1, AtMost, 50_000), Limit(2, opacdb::Direction::AtLeast, 30_000)];
    let answer =
        Case::packing(rows, 0, 0).solve(&limits, &Search::new().time_limit(Duration::ZERO));
    assert_eq!(answer.status(), Status::Infeasible);
}
