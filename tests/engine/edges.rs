//! Ordinary inputs on the edge of things, and wrong calls.

use opacdb::{Builder, Cell, ErrorKind, Index, Problem, Search, Status, Table};

use crate::model::{Case, Row, numbers, query, uniform};

/// The rows chosen under one limit, which is given as text.
fn chosen(rows: &[[i64; 2]], limit: &str) -> Vec<u64> {
    let rows: Vec<Row> = rows.iter().map(|&[profit, weight]| [profit, weight, 0, 0]).collect();
    let index = Case::packing(rows, 1, 1).index();
    let answer = index.solve(&index.query().at_most("a", limit).unwrap()).unwrap();
    assert_eq!(answer.status(), Status::Optimal);
    numbers(&answer)
}

#[test]
fn limit_of_zero_takes_only_weightless_rows() {
    assert_eq!(chosen(&[[5, 0], [9, 1], [2, 0]], "0"), [1, 3]);
    assert_eq!(chosen(&[[9, 1]], "0"), [0; 0]);
}

#[test]
fn fractional_limit_on_whole_numbers_is_not_rounded_up() {
    assert_eq!(chosen(&[[5, 10], [9, 11]], "10.5"), [1]);
    assert_eq!(chosen(&[[5, 10], [9, 11]], &format!("10.{}", "9".repeat(90))), [1]);
}

#[test]
fn rows_that_do_not_pay_stay_out_when_everything_fits() {
    assert_eq!(chosen(&[[5, 1], [-3, 0], [0, 2], [1, 4]], "1e30"), [1, 4]);
}

#[test]
fn equal_profits_take_the_lightest_rows() {
    assert_eq!(chosen(&[[7, 5], [7, 1], [7, 4], [7, 2]], "7"), [2, 3, 4]);
}

#[test]
fn a_tenth_and_two_tenths_fill_three_tenths() {
    let table = Table::from_rows(["weight", "price"], [[0.1, 1.0], [0.2, 1.5], [0.3, 2.25]]);
    let problem = Problem::maximize("price").fixed_at_most("weight", 0.3).unwrap();
    let answer = opacdb::solve(table, problem, &Search::new()).unwrap();
    assert_eq!(
        (numbers(&answer), answer.objective().unwrap().to_string()),
        (vec![1, 2], "2.5".into())
    );
}

#[test]
fn totals_of_63_bits_are_exact() {
    let half = i64::MAX / 2;
    assert_eq!(chosen(&[[half, half], [half + 1, half + 1]], &i64::MAX.to_string()), [1, 2]);
    assert_eq!(chosen(&[[half, half], [half + 1, half + 1]], &(i64::MAX - 1).to_string()), [2]);

    let table = Table::from_rows(["a"], [[i64::MAX]]);
    let (bytes, _) = Builder::new(Problem::minimize("a").at_least("a")).build_bytes(table).unwrap();
    let index = Index::from_bytes(bytes).unwrap();
    let status =
        |limit: u64| index.solve(&index.query().at_least("a", limit).unwrap()).unwrap().status();
    assert_eq!([status((1 << 63) - 1), status(1 << 63)], [Status::Optimal, Status::Infeasible]);
}

#[test]
fn rows_come_back_with_their_labels_values_and_kept_cells() {
    let long = "é".repeat(5000);
    let row = |name: &str, note: &str, price: f64| {
        [Cell::from(name), note.into(), price.into(), 2.into()]
    };
    let table = Table::from_rows(
        ["name", "note", "price", "weight"],
        [row("x", &long, 1.5), row("y", "", -1.0), row("z", "ok", 3.0)],
    );
    let answer = opacdb::solve(
        table.keep("note"),
        Problem::maximize("price").fixed_at_most("weight", 9).unwrap(),
        &Search::new(),
    )
    .unwrap();
    let rows: Vec<_> = answer.rows().map(Result::unwrap).collect();
    let shown: Vec<_> = rows
        .iter()
        .map(|row| (row.label(), row.objective().to_string(), row.values(), row.kept()[0].as_str()))
        .collect();
    assert_eq!(
        shown,
        [
            ("x", "1.5".into(), &[2.into()][..], long.as_str()),
            ("z", "3".into(), &[2.into()][..], "ok")
        ]
    );
}

#[test]
fn a_wrong_column_or_direction_lists_what_the_index_answers() {
    let index = Case::packing(uniform(1, 5, 9), 2, 10).index();
    assert!(index.query().at_most(" A ", 1).is_ok());
    for error in
        [index.query().at_most("c", 1).unwrap_err(), index.query().at_least("a", 1).unwrap_err()]
    {
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert_eq!(error.hint(), Some("this index can answer: \"a\" at most, \"b\" at most"));
    }
}

#[test]
fn a_query_is_refused_by_another_index() {
    let [first, second] = [1, 2].map(|seed| Case::packing(uniform(seed, 5, 9), 2, 10).index());
    assert_eq!(second.lookup(&query(&first, &[5, 5])).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn labels_that_fit_no_row_or_several_are_errors_that_say_which() {
    let table = || Table::from_rows(["id", "price"], [[7, 1], [8, 1], [7, 2]]);
    let message = |search: Search| {
        opacdb::solve(table(), Problem::maximize("price"), &search).unwrap_err().to_string()
    };
    assert_eq!(message(Search::new().require("9")), "no row has the label \"9\" in column \"id\"");
    assert_eq!(message(Search::new().exclude("7")), "the label \"7\" fits 2 rows: 1, 3");
    assert_eq!(
        message(Search::new().require("8").exclude("8")),
        "the row \"8\" is both required and excluded"
    );
}

#[test]
fn too_many_or_too_few_limits_are_refused() {
    let names: Vec<String> = (0..66).map(|at| format!("w{at}")).collect();
    let table = || Table::from_rows(names.clone(), [[1; 66], [2; 66]]);
    let fixed = |count: usize| {
        names[1..=count]
            .iter()
            .fold(Problem::maximize("w0"), |all, name| all.fixed_at_most(name, 2).unwrap())
    };
    assert_eq!(numbers(&opacdb::solve(table(), fixed(64), &Search::new()).unwrap()), [2]);
    assert!(
        opacdb::solve(table(), fixed(65), &Search::new())
            .unwrap_err()
            .to_string()
            .contains("at most 64")
    );

    let build = |count: usize| {
        Builder::new(names[1..=count].iter().fold(Problem::maximize("w0"), Problem::at_most))
            .build_bytes(table())
    };
    assert_eq!(build(8).unwrap().1.info().parameters().len(), 8);
    assert!(build(9).unwrap_err().to_string().contains("at most 8"));
    assert!(build(0).unwrap_err().to_string().contains("at least one parameter"));
}
