//! A stored file of format 1, which every later release must open and answer from.
//!
//! Only what the file decides is compared: its description, its lookups and its optima. How the
//! search gets there, and which bytes a build would write today, may change. The file came from:
//!
//! ```text
//! opac build format-1.csv -o format-1.opac --minimize cost --at-least protein --at-most sodium \
//!     --at-most count=3 --keep aisle --keep note --slack protein=0.1 --slack sodium=0.2 --gap 0.1
//! ```

use opacdb::{Decimal, Direction, Index, Query, Search, Sense, Status};

fn open() -> Index {
    Index::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.opac")).unwrap()
}

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

/// Each stored query, with its optimum and the fields of its lookup.
fn cases(index: &Index) -> Vec<(Query<'_>, Option<Decimal>, Vec<&'static str>)> {
    let lines = include_str!("../fixtures/format-1.answers").lines();
    let cases = lines.filter(|line| !line.starts_with('#')).map(|line| {
        let cells: Vec<&str> = line.split_whitespace().collect();
        let query = index.query().at_least("protein", cells[0]).unwrap();
        (query.at_most("sodium", cells[1]).unwrap(), cells[2].parse().ok(), cells[3..].to_vec())
    });
    let cases: Vec<_> = cases.collect();
    assert_eq!(cases.len(), 60);
    cases
}

#[test]
fn it_opens_verifies_and_describes_itself() {
    let index = open();
    index.verify().unwrap();
    let info = index.info();
    assert_eq!((info.format_version(), info.identity()), (1, 0x6AC0_17D4_EC62_6B3D));
    assert_eq!((info.rows(), info.rectangles(), info.answers(), info.height()), (13, 41, 30, 2));
    assert_eq!(
        (info.sense(), info.objective(), info.gap()),
        (Sense::Minimize, "cost", number("0.1"))
    );
    let parameters =
        info.parameters().iter().map(|it| (it.column(), it.direction(), it.slack(), it.total()));
    assert!(parameters.eq([
        ("protein", Direction::AtLeast, number("0.1"), number("242.9")),
        ("sodium", Direction::AtMost, number("0.2"), number("2737")),
    ]));
    let fixed = info.fixed_limits().iter().map(|it| (it.column(), it.direction(), it.value()));
    assert!(fixed.eq([("count", Direction::AtMost, 3.into())]));
    assert_eq!(info.id_column(), "food");
    assert!(info.kept_columns().eq(["aisle", "note"]));
}

#[test]
fn its_lookups_are_the_stored_ones() {
    let index = open();
    for (query, _, expected) in cases(&index) {
        let found = index.lookup(&query).unwrap().map_or(vec!["-".into(); 5], |entry| {
            let totals = entry.totals().take(2).map(|(_, total)| total);
            let numbers = [entry.objective(), entry.bound()].into_iter().chain(totals);
            let rows: Vec<_> = entry.rows().map(|row| row.unwrap().id().to_string()).collect();
            let rows = if rows.is_empty() { "none".into() } else { rows.join(",") };
            numbers.map(|it| it.to_string()).chain([rows]).collect()
        });
        assert_eq!(found, expected, "{query:?}");
    }
}

#[test]
fn its_exact_answers_are_the_optima() {
    let index = open();
    for (query, optimum, _) in cases(&index) {
        let answer = index.solve_with(&query, &Search::new().exact()).unwrap();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((answer.status(), answer.objective()), (status, optimum), "{query:?}");
    }
}

#[test]
fn its_rows_keep_their_numbers_labels_and_cells() {
    let index = open();
    let search = Search::new().exact().require("crème fraîche").require("cheddar");
    let answer = index.solve_with(&index.query(), &search).unwrap();
    let rows = answer.rows().map(Result::unwrap).map(|row| {
        format!(
            "{} {} {} {:?} {}",
            row.id(),
            row.label(),
            row.objective(),
            row.values(),
            row.kept().join("|")
        )
    });
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            "7 crème fraîche 1.85 [4.8, 60, 1] chilled|30% fat",
            "11 cheddar 3.1 [24.9, 620, 1] chilled|the \"mature\" kind",
        ]
    );
}
