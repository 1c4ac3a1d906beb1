//! Parameters that are indexed over a range.

use serde_json::json;

use crate::harness::{Folder, cables, every_set};

fn folder() -> Folder {
    let limits = "--at-most weight=40..80 --at-least length=..100.5";
    Folder::with_index(&cables(), &format!("--maximize price {limits} --slack 0 --gap 0"))
}

#[test]
fn info_shows_each_range_as_it_was_given() {
    let folder = folder();
    let parameters = &folder.run("info t.opac --format json").ok().json()["parameters"];
    assert_eq!(
        [&parameters[0]["range"], &parameters[1]["range"]],
        [&json!([40, 80]), &json!([null, 100.5])]
    );
    let text = folder.run("info t.opac").ok().out;
    assert!(
        text.contains("indexed from 40 to 80") && text.contains("indexed up to 100.5"),
        "{text}"
    );
}

#[test]
fn outside_its_range_a_query_is_answered_and_a_lookup_is_refused() {
    let folder = folder();
    for weight in [39, 40, 80, 100] {
        let query = format!("query t.opac --at-most weight={weight} --format json");
        let best = every_set().filter(|set| set[0] <= weight).map(|set| set[2]).max();
        assert_eq!(folder.run(&query).ok().json()["objective"], json!(best));
        let relaxed = folder.run(&format!("{query} --relaxed"));
        if (40..=80).contains(&weight) {
            assert_eq!(relaxed.ok().json()["objective"], json!(best));
        } else {
            relaxed.fails(1, &["40", "80"]);
        }
    }
}

#[test]
fn a_range_is_for_a_parameter_of_a_build_alone() {
    let (folder, build) = (folder(), "build t.csv -o u.opac --maximize price");
    folder.run("query t.opac --at-most weight=40..50").fails(2, &["opac build"]);
    folder.run("solve t.csv --maximize price --at-most weight=..50").fails(2, &["opac build"]);
    folder.run(&format!("{build} --exactly weight=1..2")).fails(2, &["one value"]);
    folder.run(&format!("{build} --at-most weight=1...5")).fails(2, &["two dots"]);
    folder.run(&format!("{build} --at-most weight=9..1")).fails(1, &["1..9"]);
}

#[cfg(feature = "plot")]
#[test]
fn a_picture_holds_a_parameter_only_within_its_range() {
    let folder = folder();
    folder
        .run("plot t.opac -o p.svg --at-least length")
        .fails(2, &["from 40 to 80", "weight=VALUE"]);
    folder.run("plot t.opac -o p.svg --at-most weight=80.5").ok();
    folder.run("plot t.opac -o p.svg").ok();
    assert!(String::from_utf8(folder.read("p.svg")).unwrap().contains("for a range of limits"));
}

#[test]
fn a_batch_names_the_query_that_is_outside_its_range() {
    let queries = "weight\n50\n60\n90\n70\n";
    folder().feed("query t.opac --batch - --relaxed", queries).fails(1, &["query 3: ", "80"]);
}

#[test]
fn a_limit_outside_its_range_is_not_misquoted() {
    let asked = |limit| folder().run(&format!("query t.opac --relaxed --at-most weight={limit}"));
    asked("90.5").fails(1, &["has 90, to the column's places"]);
    asked("-1e30").fails(1, &["no total can meet"]);
}
