//! The worked examples of Guha, Gunopulos, Koudas, Srivastava and Vlachos, VLDB 2003.

use opacdb::Direction::AtLeast;
use opacdb::{Index, Status};

use crate::model::{Case, Row, numbers, query, whole};

/// Figure 1, as price, weight and length.
const CABLES: [Row; 5] =
    [[50, 30, 40, 0], [50, 20, 50, 0], [80, 30, 70, 0], [10, 20, 20, 0], [20, 20, 20, 0]];
const TABLE_1: [Row; 3] = [[100, 9, 11, 0], [100, 11, 9, 0], [20, 4, 4, 0]];
/// Two rows that behave as the text says of Figure 4: 15 and 15 together, and one fits in (10, 8).
const FIGURE_4: [Row; 2] = [[100, 10, 5, 0], [100, 5, 10, 0]];

fn looked_up(index: &Index, limits: [i64; 2]) -> (i128, Vec<u64>) {
    let entry = index.lookup(&query(index, &limits)).unwrap().unwrap();
    (whole(entry.objective()), entry.rows().map(|row| row.unwrap().id().number()).collect())
}

fn pareto_points(index: &Index) -> Vec<[i128; 3]> {
    let points = index.pareto().unwrap().map(|entry| {
        let totals: Vec<i128> = entry.totals().map(|(_, total)| whole(total)).collect();
        [totals[0], totals[1], whole(entry.objective())]
    });
    points.collect()
}

#[test]
fn example_1_the_most_valuable_cables_are_worth_100() {
    let index = Case::packing(CABLES.to_vec(), 2, 5).index();
    let answer = index.solve(&query(&index, &[50, 90])).unwrap();
    assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(100.into())));
    assert!([vec![1, 2], vec![3, 5]].contains(&numbers(&answer)));
}

#[test]
fn example_1_the_cheapest_cables_cost_80() {
    let parameters = vec![(1, AtLeast), (2, AtLeast)];
    let index = Case { sign: -1, parameters, ..Case::packing(CABLES.to_vec(), 2, 5) }.index();
    let answer = index.solve(&query(&index, &[50, 90])).unwrap();
    assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(80.into())));
    assert_eq!(numbers(&answer), [2, 4, 5]);
}

#[test]
fn example_2_every_set_of_table_1_is_a_pareto_point() {
    let expected = [
        [24, 24, 220],
        [20, 20, 200],
        [13, 15, 120],
        [15, 13, 120],
        [9, 11, 100],
        [11, 9, 100],
        [4, 4, 20],
        [0, 0, 0],
    ];
    assert_eq!(pareto_points(&Case::packing(TABLE_1.to_vec(), 2, 0).index()), expected);
}

#[test]
fn example_3_a_smaller_set_stands_for_every_pareto_point_within_a_quarter() {
    let case = Case::packing(TABLE_1.to_vec(), 2, 25);
    let points = pareto_points(&case.index());
    assert!(points.len() < 8, "{points:?}");
    for (_, [profit, a, b, ..]) in case.subsets() {
        assert!(
            points
                .iter()
                .any(|it| 4 * it[0] <= 5 * a && 4 * it[1] <= 5 * b && 5 * it[2] >= 4 * profit),
            "{a}, {b}"
        );
    }
    // The example's own point: nothing within a quarter more of (13, 15) passes 120 by a quarter.
    let exact = Case::packing(TABLE_1.to_vec(), 2, 0).index();
    assert_eq!(looked_up(&exact, [16, 18]).0, 120);
}

#[test]
fn example_4_one_large_row_answers_10_18_and_by_its_slack_10_10() {
    let index = Case::packing(TABLE_1.to_vec(), 2, 25).index();
    for limits in [[10, 18], [10, 10]] {
        let (profit, rows) = looked_up(&index, limits);
        assert!(profit == 100 && (rows == [1] || rows == [2]), "{limits:?}: {rows:?}");
    }
    assert_eq!(numbers(&index.solve(&query(&index, &[10, 10])).unwrap()), [3]);
}

#[test]
fn example_5_the_first_rectangle_runs_from_12_to_15_and_no_point_is_left_out() {
    let case = Case::packing(FIGURE_4.to_vec(), 2, 25);
    let (index, sets) =
        (case.index(), case.subsets().map(|(_, totals)| totals).collect::<Vec<_>>());
    let top = index.lookup(&index.query()).unwrap().unwrap();
    assert_eq!(top.rectangle().collect::<Vec<_>>(), [12.into()..=15.into(), 12.into()..=15.into()]);
    for point in (0..=16).flat_map(|a| (0..=16).map(move |b| [a, b])) {
        case.judge_all_ways(&index, &point, case.best(&sets, &case.limits(&point)));
    }
}

#[test]
fn example_6_the_slack_gives_both_rows_at_14_14_and_one_at_14_9() {
    let index = Case::packing(FIGURE_4.to_vec(), 2, 25).index();
    assert_eq!(looked_up(&index, [14, 14]), (200, vec![1, 2]));
    assert_eq!(looked_up(&index, [14, 9]).0, 100);
}
