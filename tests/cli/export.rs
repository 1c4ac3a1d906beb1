//! The Pareto set and the rectangles.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{CABLES, Folder, PROBLEM, cables, every_set};

fn exact_index() -> Folder {
    Folder::with_index(&cables(), &format!("{PROBLEM} --slack 0 --gap 0"))
}

fn number(value: &Value) -> i64 {
    value.as_i64().unwrap()
}

#[test]
fn without_slack_or_gap_it_is_the_pareto_set_in_both_formats() {
    let beats = |a: [i64; 3], b: [i64; 3]| a != b && a[0] <= b[0] && a[1] <= b[1] && a[2] >= b[2];
    let expected: BTreeSet<_> =
        every_set().filter(|&set| !every_set().any(|other| beats(other, set))).collect();

    let folder = exact_index();
    let csv = folder.run("export t.opac").ok().out;
    let mut lines = csv.lines();
    assert_eq!(lines.next(), Some("objective,weight,length,row_count,rows"));
    let mut found = BTreeSet::new();
    for set in folder.run("export t.opac --format json").ok().lines() {
        let [weight, length, price] =
            [&set["totals"]["weight"], &set["totals"]["length"], &set["objective"]].map(number);
        let rows = set["rows"].as_array().unwrap();
        assert_eq!(rows.iter().map(|row| CABLES[number(row) as usize - 1].3).sum::<i64>(), price);
        let listed = rows.iter().map(Value::to_string).collect::<Vec<_>>().join(" ");
        let line = format!("{price},{weight},{length},{},{listed}", rows.len());
        assert_eq!(lines.next(), Some(line.as_str()));
        assert!(found.insert([weight, length, price]));
    }
    assert_eq!((found, lines.next()), (expected, None));
}

#[test]
fn each_rectangle_holds_the_optimum_of_its_corners() {
    let folder = exact_index();
    let rectangles = folder.run("export t.opac --rectangles --no-rows --format json").ok().lines();
    assert_eq!(folder.run("info t.opac --format json").json()["rectangles"], rectangles.len());
    for entry in &rectangles {
        for corner in ["from", "to"] {
            let [weight, length] = [0, 1].map(|axis| number(&entry["rectangle"][axis][corner]));
            let fitting = every_set().filter(|set| set[0] <= weight && set[1] <= length);
            assert_eq!(fitting.map(|set| set[2]).max(), entry["objective"].as_i64());
        }
        assert!(entry.get("rows").is_none());
    }
    let csv = folder.run("export t.opac --rectangles").ok().out;
    assert!(csv.starts_with("objective,bound,weight<= from,weight<= to,length<= from,"));
    assert!(csv.lines().all(|line| line.split(',').count() == 10));
    assert_eq!(csv.lines().count(), rectangles.len() + 1);
}
