//! What an infeasible answer says.

use opacdb::{Problem, Result, Search, Table};

fn reason(problem: Result<Problem>, search: &Search) -> String {
    let foods = [[1, 20, 90, 300], [2, 12, 10, 100], [3, 30, 400, 500], [4, 6, 0, 50]];
    let table = Table::from_rows(["id", "protein", "sodium", "calories"], foods);
    opacdb::solve(table, problem.unwrap(), search).unwrap().reason().unwrap().to_owned()
}

fn diet(protein: i32, sodium: i32) -> Result<Problem> {
    Problem::minimize("calories")
        .fixed_at_most("count", 4)?
        .fixed_at_least("protein", protein)?
        .fixed_at_most("sodium", sodium)
}

#[test]
fn it_names_only_the_limits_that_clash_and_how_far_one_could_go() {
    let expected = "protein at least 50 cannot be met: with sodium at most 100, protein can reach no more than 38";
    assert_eq!(reason(diet(50, 100), &Search::new()), expected);
}

#[test]
fn a_limit_that_fails_alone_is_named_alone() {
    assert_eq!(
        reason(diet(99, 100), &Search::new()),
        "protein at least 99 cannot be met: protein can reach no more than 68"
    );
    assert_eq!(
        reason(diet(1, -1), &Search::new()),
        "sodium at most -1 cannot be met: sodium can be no less than 0"
    );
}

#[test]
fn a_total_that_no_set_has_is_given_its_neighbours() {
    let expected = "protein exactly 15 cannot be met: protein can come no nearer than 12 or 18";
    assert_eq!(
        reason(Problem::minimize("calories").exactly("protein", 15), &Search::new()),
        expected
    );
}

#[test]
fn required_rows_are_named_only_where_they_are_a_cause() {
    let expected = "sodium at most 100 cannot be met: with the required rows in, sodium can be no less than 400";
    assert_eq!(reason(diet(1, 100), &Search::new().require("3")), expected);
    assert!(!reason(diet(99, 900), &Search::new().require("3")).contains("required"));
}
