//! The promise on random problems of every class.

use opacdb::Direction::{AtLeast, AtMost, Exactly};
use opacdb::Search;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use rand::Rng as _;

use crate::model::{COUNT, Case, Limit, Row, Terms, Totals, numbers, query, rng, whole};

fn seeded(cases: u32) -> ProptestConfig {
    let seed = std::env::var("OPACDB_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    ProptestConfig {
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::with_cases(cases)
    }
}

/// Up to nine rows, of one of the shapes that break knapsack solvers.
fn few_rows() -> impl Strategy<Value = Vec<Row>> {
    let of = |row: BoxedStrategy<Row>| prop::collection::vec(row, 1..=9);
    let all = |value: BoxedStrategy<i64>| of(prop::array::uniform4(value).boxed());
    prop_oneof![
        all((1..=30_i64).boxed()),
        all(prop_oneof![Just(0), 0..20_i64].boxed()),
        all((0.0..7.0).prop_map(|power: f64| 10_f64.powf(power) as i64).boxed()),
        all(((1 << 55)..(1_i64 << 55) + 10).boxed()),
        all((0..i64::MAX / 9).boxed()),
        of([1..=1_i64, 1..=3, 1..=3, 1..=3].boxed()),
        of([-20..=30_i64, 0..=30, 0..=30, 0..=30].boxed()),
        of((1..100_i64, 0..4_i64).prop_map(|(a, noise)| [a + 10, a, a + noise, a]).boxed()),
        of((1..100_i64, 45..55_i64).prop_map(|(a, profit)| [profit, a, 100 - a, a]).boxed()),
    ]
}

/// Rows whose weights are so small that a dynamic program can check hundreds of them.
fn many_rows() -> impl Strategy<Value = Vec<Row>> {
    let of = |row: BoxedStrategy<Row>| prop::collection::vec(row, 40..400);
    prop_oneof![
        of([1..=1000_i64, 1..=30, 1..=30, 0..=0].boxed()),
        of([-50..=50_i64, 0..=20, 0..=20, 0..=0].boxed()),
        of([0..=2_i64, 0..=4, 3..=6, 0..=0].boxed()),
        of((1..30_i64, 0..3_i64).prop_map(|(a, noise)| [a + 3, a, a + noise, 0]).boxed()),
        of((1..24_i64, 900..1000_i64).prop_map(|(a, profit)| [profit, a, 24 - a, 0]).boxed()),
    ]
}

fn parameters(
    columns: &[usize],
    most: usize,
) -> impl Strategy<Value = Vec<(usize, opacdb::Direction)>> + use<> {
    subsequence(
        columns
            .iter()
            .flat_map(|&column| [(column, AtMost), (column, AtLeast)])
            .collect::<Vec<_>>(),
        1..=most,
    )
}

prop_compose! {
    fn small_case(most_parameters: usize)(
        rows in few_rows(),
        sign in select(&[1, -1][..]),
        parameters in parameters(&[1, 2, 3, COUNT], most_parameters),
        fixed in prop::collection::vec((1..=COUNT, select(&[AtMost, AtLeast, Exactly][..])), 0..=2),
        some_rows in any::<u16>(),
        slack in prop::array::uniform5(select(&[0, 0, 5, 25, 300][..])),
        gap in select(&[0, 0, 5, 25, 300][..]),
    ) -> Case {
        let mut case = Case { rows, sign, parameters, fixed: Vec::new(), slack, gap };
        let totals = case.totals((0..case.rows.len()).filter(|at| some_rows >> at & 1 == 1));
        case.fixed = fixed.into_iter().map(|(column, direction)| Limit(column, direction, totals[column] as i64)).collect();
        case
    }
}

/// Limits on, beside and far from the totals of real sets.
fn queries(case: &Case, sets: &[Totals], seed: u64, count: usize) -> Vec<Vec<i64>> {
    let mut rng = rng(seed);
    let mut one = || {
        let totals = sets[rng.random_range(0..sets.len())];
        let near = |&(column, _): &(usize, _)| {
            let total = totals[column] as i64;
            let choices = [
                total,
                total,
                total,
                total - 1,
                total.saturating_add(1),
                total / 10 * 9,
                0,
                total.saturating_mul(9),
            ];
            choices[rng.random_range(0..choices.len())]
        };
        case.parameters.iter().map(near).collect()
    };
    (0..count).map(|_| one()).collect()
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn every_way_of_asking_keeps_the_promise_against_brute_force(case in small_case(5), seed in any::<u64>()) {
        let (index, sets) = (case.index(), case.subsets().map(|(_, totals)| totals).collect::<Vec<_>>());
        index.verify().unwrap();
        for values in queries(&case, &sets, seed, 12) {
            case.judge_all_ways(&index, &values, case.best(&sets, &case.limits(&values)));
        }
    }

    #[test]
    fn solving_without_an_index_agrees_with_brute_force(case in small_case(8), seed in any::<u64>()) {
        let sets: Vec<_> = case.subsets().map(|(_, totals)| totals).collect();
        let limits = case.limits(&queries(&case, &sets, seed, 1)[0]);
        let best = case.best(&sets, &limits);
        case.judge(&limits, best, &case.solve(&limits, &Search::new()), Terms::Polished(1));
        case.judge(&limits, best, &case.solve(&limits, &Search::new().exact()), Terms::Gap(0));
    }

    #[test]
    fn required_and_excluded_rows_need_no_rebuild(case in small_case(3), seed in any::<u64>()) {
        let last = case.rows.len() - 1;
        prop_assume!(last > 0);
        let pinned = case.subsets().filter(|(mask, _)| mask & 1 == 1 && mask >> last == 0);
        let (index, sets) = (case.index(), pinned.map(|(_, totals)| totals).collect::<Vec<_>>());
        let search = Search::new().require("1").exclude((last + 1).to_string()).exact();
        for values in queries(&case, &sets, seed, 6) {
            let (limits, answer) = (case.limits(&values), index.solve_with(&query(&index, &values), &search).unwrap());
            case.judge(&limits, case.best(&sets, &limits), &answer, Terms::Gap(0));
            let chosen = numbers(&answer);
            prop_assert!(answer.reason().is_some() || (chosen.contains(&1) && !chosen.contains(&(last as u64 + 1))));
        }
    }

    #[test]
    fn with_no_slack_and_no_gap_the_export_is_the_pareto_set(case in small_case(3)) {
        let case = Case { slack: [0; 5], gap: 0, ..case };
        let merits = |totals: Totals| -> Vec<i128> {
            let limited = case.parameters.iter().map(|&(column, way)| if way == AtMost { -totals[column] } else { totals[column] });
            [case.sign * totals[0]].into_iter().chain(limited).collect()
        };
        let all: Vec<_> = case.subsets().filter(|(_, totals)| case.fits(&[], totals)).map(|(_, totals)| merits(totals)).collect();
        let beaten = |set: &Vec<i128>| all.iter().any(|other| other != set && other.iter().zip(set).all(|(a, b)| a >= b));
        let mut expected: Vec<_> = all.iter().filter(|set| !beaten(set)).cloned().collect();
        expected.sort_by(|a, b| b.cmp(a));
        expected.dedup();

        let index = case.index();
        let found = index.pareto().unwrap().map(|entry| {
            let totals = case.totals(entry.row_ids().map(|id| id.unwrap().position()));
            assert_eq!(whole(entry.objective()), totals[0]);
            merits(totals)
        });
        prop_assert_eq!(found.collect::<Vec<_>>(), expected);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn up_to_eight_parameters_keep_the_promise(case in small_case(8), seed in any::<u64>()) {
        let case = Case { rows: case.rows.into_iter().take(6).collect(), ..case };
        let (index, sets) = (case.index(), case.subsets().map(|(_, totals)| totals).collect::<Vec<_>>());
        for values in queries(&case, &sets, seed, 20) {
            case.judge_all_ways(&index, &values, case.best(&sets, &case.limits(&values)));
        }
    }

    /// Large enough for the row tree, growing cores and the coarse bound to take part.
    #[test]
    fn hundreds_of_rows_keep_the_promise_against_a_dynamic_program(
        rows in many_rows(),
        sign in select(&[1, -1][..]),
        parameters in parameters(&[1, 2], 2),
        percent in select(&[3, 10][..]),
        seed in any::<u64>(),
    ) {
        const CAP: i64 = 70;
        let fixed = vec![Limit(1, AtMost, CAP), Limit(2, AtMost, CAP)];
        let case = Case { rows, sign, parameters, fixed, slack: [percent; 5], gap: percent };
        let (index, mut sets) = (case.index(), case.reachable(&[1, 2], CAP.into()));
        sets.sort_unstable();
        index.verify().unwrap();
        for values in queries(&case, &sets, seed, 20) {
            case.judge_all_ways(&index, &values, case.best(&sets, &case.limits(&values)));
        }
    }

    #[test]
    fn one_limit_on_hundreds_of_rows_is_exact(rows in many_rows(), sign in select(&[1, -1][..]), seed in any::<u64>()) {
        let parameters = vec![(1, if sign > 0 { AtMost } else { AtLeast })];
        let case = Case { sign, parameters, ..Case::packing(rows, 1, 1) };
        let (index, mut sets) = (case.index(), case.reachable(&[1], 1 << 20));
        sets.sort_unstable();
        for values in queries(&case, &sets, seed, 20) {
            case.judge_all_ways(&index, &values, case.best(&sets, &case.limits(&values)));
        }
    }
}
