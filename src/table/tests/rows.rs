//! Columns by name, missing values, row numbers and the last row of totals.

use super::*;
use crate::{Cell, Missing, TotalsRow};

#[test]
fn limited_columns_are_distinct_and_count_is_one() {
    let problem =
        Problem::maximize("PRICE").at_most("count").at_least("price").at_least("count(*)");
    let seen = load(cells(&["a|2|3"]).id("weight").keep("name").keep("Name"), &problem).unwrap();
    let names: Vec<_> = seen.columns.iter().map(|column| column.name.as_str()).collect();
    assert_eq!((names, seen.limit_columns), (vec!["price", "count", "price"], vec![0, 1, 0]));
    assert_eq!(seen.text_columns, ["weight", "name"]);
    assert_eq!(seen.rows, ["1: 3|a = 2 1 2"]);
}

#[test]
fn a_column_named_count_is_not_the_number_of_rows() {
    let problem = Problem::maximize("count").at_most("count(*)");
    let seen = load(Table::from_rows(["Count"], [[7]]), &problem).unwrap();
    assert_eq!((&*seen.columns[0].name, &*seen.columns[1].name), ("Count", "count(*)"));
    assert_eq!(seen.rows, ["1: 7 = 7 1"]);
}

#[test]
fn an_unknown_column_suggests_the_nearest() {
    assert_refused(cells(&["a|1|1"]).id("nmae"), &["no column \"nmae\"", "did you mean \"name\""]);
}

#[test]
fn a_repeated_name_is_refused_only_when_asked_for_and_is_reached_by_position() {
    let table = || Table::from_rows(["x", "price", "x", "weight"], [[1, 2, 3, 4]]);
    assert_eq!(read(table().id("#3")).rows, ["1: 3 = 2 4"]);
    assert_refused(table().keep("x"), &["repeated", "\"#1\", \"#3\""]);
}

#[test]
fn rows_with_a_missing_value_are_skipped_with_one_warning_and_keep_their_numbers() {
    let rows = ["a|1|", "b|NA|1", "c|2|3", "d|n/a|1", "e|NaN|null", "f|1", "g|?|1", "h|-9.0|1"];
    let table = || cells(&rows).na("?").na("-9");
    let seen = read(table());
    assert_eq!(seen.rows, ["3: c = 2 3"]);
    assert_warns(&seen, &["7 rows", "row 1, column \"weight\""]);
    assert_eq!(read(table().missing(Missing::Zero)).rows[..2], ["1: a = 1 0", "2: b = 0 1"]);
    assert_refused(table().missing(Missing::Error), &["row 1, column \"weight\"", "missing"]);
}

#[test]
fn any_column_may_have_negative_values() {
    assert_eq!(read(cells(&["a|-1|-0", "b|1|(2)"])).rows, ["1: a = -1 0", "2: b = 1 -2"]);
}

#[test]
fn a_table_with_no_usable_row_says_why() {
    assert_refused(cells(&[]), &["empty"]);
    assert_refused(cells(&["a||1"]), &["no rows", "missing value"]);
    assert_refused(cells(&["a|1|1"]).filter("name=A").unwrap(), &["no rows", "name=A"]);
    assert_refused(Table::from_rows([""; 0], [[1]]), &["no columns"]);
}

#[test]
fn typed_cells_make_the_labels_that_a_csv_file_would() {
    let labels: [Cell; 6] = [
        3.0.into(),
        0.25.into(),
        true.into(),
        None::<i32>.into(),
        Decimal::new(150, 2).into(),
        " a ".into(),
    ];
    let rows = labels.map(|label| [label, 1.into(), 0.into()]);
    let seen = read(Table::from_rows(["name", "price", "weight"], rows));
    let labels: Vec<_> = seen.rows.iter().map(|row| &row[3..row.len() - 6]).collect();
    assert_eq!(labels, ["3", "0.25", "true", "", "1.5", "a"]);
}

#[test]
fn a_failing_source_or_a_long_row_names_the_row() {
    let rows = [Ok([1, 2]), Err("the line went dead")];
    assert_refused(Table::try_from_rows(["price", "weight"], rows), &["row 2: the line went dead"]);
    assert_refused(cells(&["a|1|2|3"]), &["row 1", "4 cells"]);
}

#[test]
fn messages_escape_control_characters() {
    assert_refused(cells(&["a|\u{1b}[2J|1"]), &["\\u{1b}[2J"]);
}

#[test]
fn a_plain_row_of_totals_is_refused_until_an_option_says_what_it_is() {
    for last in ["Total|30|7", "GRAND TOTAL:|99|1", "|30|7", "Total 2024|30.01|1", "Summe|30|7"] {
        let table = || cells(&["a|10|3", "b|20|4", last, "Source: the shop"]);
        assert_refused(table(), &["row 3", "totals", "--totals-row"]);
        assert_eq!(read(table().totals_row(TotalsRow::Skip)).rows.len(), 2);
        assert_eq!(read(table().totals_row(TotalsRow::Keep)).rows.len(), 3);
    }
}

#[test]
fn totals_are_seen_even_when_rows_above_them_are_left_out() {
    let table = cells(&["a|10|3", "b|20|4", "c||5", "|30|12"]).filter("name!=a").unwrap();
    assert_refused(table, &["row 4", "totals"]);
}

#[test]
fn a_row_that_may_add_up_by_chance_is_kept_with_a_warning() {
    let seen = read(cells(&["a|1|2", "b|2|4", "c|3|6"]));
    assert_eq!(seen.rows.len(), 3);
    assert_warns(&seen, &["row 3", "--totals-row"]);
    assert!(read(cells(&["Total cereal|1|2", "b|2|4", "c|3|7"])).warnings.is_empty());
}

#[test]
fn subtotals_and_averages_are_warned_of_or_left_out_whatever_their_labels() {
    for [first, second] in [["Subtotal"; 2], ["Food total", "Total tools"], ["", ""]] {
        let (first, second) = (format!("{first}|35|3"), format!("{second}|16|5"));
        let rows = ["a|10|1", "b|25|2", &first, "c|7|4", "d|9|1", &second, "Average|12.75|2"];
        let warnings = read(cells(&rows)).warnings.join("\n");
        assert!(
            ["row 3", "row 6", "\"Average\""].iter().all(|it| warnings.contains(it)),
            "{warnings}"
        );
        let data = ["1: a = 10 1", "2: b = 25 2", "4: c = 7 4", "5: d = 9 1"];
        assert_eq!(read(cells(&rows).totals_row(TotalsRow::Skip)).rows, data);
        assert!(read(cells(&rows).totals_row(TotalsRow::Keep)).warnings.is_empty());
    }
    let named = cells(&["a|110|12", "b|25|21", "Food|135|33", "c|7|4"]);
    assert_warns(&read(named), &["row 3 (\"Food\")", "--where"]);
}

#[test]
fn skipping_subtotals_keeps_a_last_row_of_data_and_rows_that_only_sound_like_totals() {
    let rows = ["a|10|1", "b|25|2", "Subtotal|35|3", "Total|4|4", "Average|90|9", "c|7|4"];
    let seen = read(cells(&rows).totals_row(TotalsRow::Skip));
    assert_eq!(seen.rows[2..], ["4: Total = 4 4", "5: Average = 90 9", "6: c = 7 4"]);
    assert_eq!(seen.warnings.len(), 2);
}

#[test]
fn subtotals_above_their_rows_are_warned_of_or_left_out() {
    let rows = [
        "Fruit|35|3",
        "a|10|1",
        "b|25|2",
        "c|0|0",
        "Nuts|8|8",
        "d|8|8",
        "Veg|16|5",
        "e|7|4",
        "f|9|1",
    ];
    assert_warns(&read(cells(&rows)), &["rows below", "row 1 (\"Fruit\")", "row 7", "skip"]);
    assert!(read(cells(&rows).totals_row(TotalsRow::Keep)).warnings.is_empty());
    let data =
        ["2: a = 10 1", "3: b = 25 2", "4: c = 0 0", "6: d = 8 8", "8: e = 7 4", "9: f = 9 1"];
    for rows in [rows.to_vec(), [&rows[..], &["Grand Total|59|16"]].concat()] {
        assert_eq!(read(cells(&rows).totals_row(TotalsRow::Skip)).rows, data);
    }
    let long = read(cells(&rows.repeat(200)));
    assert!(long.warnings.iter().any(|it| it.contains("rows below") && it.contains("--where")));
    // Groups that do not reach the end are chance.
    assert!(read(cells(&[&rows[..], &["g|3|7", "h|5|9"]].concat())).warnings.is_empty());
}

#[test]
fn subtotals_and_averages_that_are_labelled_by_their_groups_are_warned_of_or_left_out() {
    for [first, second] in
        [["x|41|3", "y|12|7"], ["x|20.5|1.5", "y|6|3.5"], ["|20.5|1.5", "|6|3.5"]]
    {
        let rows = ["x|10|1", "x|31|2", first, "y|5|6", "y|7|1", second];
        let warnings = read(cells(&rows)).warnings;
        assert!(["rows above", "row 3", "row 6"].iter().all(|it| warnings[0].contains(it)));
        let seen = read(cells(&rows).totals_row(TotalsRow::Skip));
        assert_eq!(seen.rows, ["1: x = 10 1", "2: x = 31 2", "4: y = 5 6", "5: y = 7 1"]);
        assert_warns(&seen, &["left out"]);
    }
}

#[test]
fn random_rows_seldom_fall_into_groups() {
    let mut state = 1_u64;
    let mut below = |end: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % end
    };
    let grouped = (0..600).filter(|_| {
        let (count, end) = (4 + below(40), [3, 10, 100][below(3) as usize]);
        let rows: Vec<_> = (0..count).map(|_| format!("a|{}|{}", below(end), below(end))).collect();
        let seen = read(cells(&rows.iter().map(String::as_str).collect::<Vec<_>>()));
        seen.warnings.iter().any(|it| it.contains("sums up"))
    });
    assert!(grouped.count() <= 3);
    // A long column meets its own running mean again and again.
    let problem = Problem::maximize("price").at_most("count");
    let averaged = (0..60).filter(|_| {
        let table =
            Table::from_rows(["price"], (0..1100).map(|_| [below(100)]).collect::<Vec<_>>());
        load(table, &problem).unwrap().warnings.iter().any(|it| it.contains("sums up"))
    });
    assert!(averaged.count() <= 3);
}

#[cfg(feature = "csv")]
#[test]
fn a_header_of_numbers_is_doubted_unless_they_are_a_series() {
    assert_refused(csv("prize,12.5,3\nb,25,2\n"), &["did you mean", "--no-header"]);
    let ask = |[one, other]: [&str; 2]| {
        let table = csv(format!("a,{one},{other}\nb,25,2\n"));
        load(table, &Problem::maximize(one).at_most(other)).unwrap()
    };
    assert_warns(&ask(["12.5", "3"]), &["column #2", "--no-header"]);
    assert_warns(&ask(["40", "7"]), &["--no-header"]);
    assert!(ask(["2019", "2024"]).warnings.is_empty() && ask(["1", "2"]).warnings.is_empty());
}

#[test]
fn a_header_that_is_data_is_warned_of() {
    let problem = Problem::maximize("#2").at_most("#3");
    let table = Table::from_rows(["a", "10", "1"], [["b", "25", "2"]]);
    assert_warns(&load(table, &problem).unwrap(), &["--no-header"]);
}

#[test]
fn a_skipped_row_of_totals_may_hold_anything() {
    let table = cells(&["a|$1|2", "b|$2|4", "|3|Total"]);
    assert_eq!(read(table.totals_row(TotalsRow::Skip)).rows, ["1: a = 1 2", "2: b = 2 4"]);
}

#[test]
fn skipping_totals_that_have_no_numbers_drops_no_other_row() {
    let table = cells(&["a|1|2", "b|2|4", "Total||"]);
    assert_eq!(read(table.totals_row(TotalsRow::Skip)).rows.len(), 2);
}

#[test]
fn a_cancelled_load_stops_an_endless_source() {
    let cancel = Cancel::new();
    let request = Request {
        wanted: &Wanted::of(&price_by_weight()),
        disk: &Disk::new(&std::env::temp_dir()),
        memory: 1 << 20,
        workers: &Workers::new(1),
        cancel: &cancel,
        progress: &|rows, _| {
            if rows > 1_000 {
                cancel.cancel();
            }
        },
    };
    let outcome = Table::from_rows(["price", "weight"], std::iter::repeat([1, 2])).load(&request);
    assert_eq!(outcome.err().map(|error| error.kind()), Some(crate::ErrorKind::Cancelled));
}
