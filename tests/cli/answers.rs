//! One question: its answer in each format, and its exit code.

use serde_json::json;

use crate::harness::{Folder, PROBLEM, cables, hard_table, random_table};

const LIMITS: &str = "--at-most weight=50 --at-most length=90";

#[test]
fn json_is_the_same_line_from_an_index_and_from_a_table() {
    let folder = Folder::with_cables();
    let expected = concat!(
        r#"{"status":"optimal","objective":100,"bound":100,"gap":0,"#,
        r#""totals":{"weight":50,"length":90},"within_limits":true,"count":2,"#,
        r#""rows":[1,2],"ids":["a","b"]}"#,
        "\n"
    );
    for start in ["query t.opac", "query t.opac --in-memory", "solve t.csv --maximize price"] {
        assert_eq!(
            folder.run(&format!("{start} {LIMITS} --exact --format json")).ok().out,
            expected
        );
    }
}

#[test]
fn the_table_shows_the_rows_and_each_total_beside_its_limit() {
    let ran =
        Folder::with_cables().run("query t.opac --at-most length=90 --exclude c --exact").ok();
    let expected = "\
row  cable  price  weight  length
  1  a         50      30      40
  2  b         50      20      50

price   100  maximized
weight   50  no limit
length   90  at most 90

2 rows. Optimal: no set within the limits does better.
";
    assert_eq!(ran.out, expected);
}

#[test]
fn csv_is_the_chosen_rows_or_without_them_the_totals() {
    let folder = Folder::with_cables();
    let ask = |more| folder.run(&format!("query t.opac {LIMITS} --exact --format csv {more}")).ok();
    assert_eq!(ask("").out, "row,cable,price,weight,length\n1,a,50,30,40\n2,b,50,20,50\n");
    assert_eq!(
        ask("--no-rows").out,
        "status,objective,bound,gap,weight,length,within_limits,row_count,reason\n\
         optimal,100,100,0,50,90,true,2,\n"
    );
}

#[test]
fn no_rows_leaves_rows_and_ids_out_of_json() {
    let answer = Folder::with_cables().run("query t.opac --no-rows --format json").ok().json();
    assert_eq!((&answer["count"], &answer["objective"]), (&json!(5), &json!(205)));
    assert!(answer.get("rows").is_none() && answer.get("ids").is_none());
}

#[test]
fn decimals_stay_exact_from_the_limit_to_the_output() {
    let folder = Folder::new();
    folder.write("t.csv", "id,w,p\na,0.1,4000000000000000001\nb,0.2,4000000000000000002\n");
    let ask = |limit| {
        folder.run(&format!("solve t.csv --maximize p --at-most w={limit} --exact --format json"))
    };
    let both = ask("0.3").ok().out;
    assert!(both.contains(r#""objective":8000000000000000003,"#) && both.contains(r#"{"w":0.3}"#));
    assert_eq!(
        ask("0.29999999999999999999999999999999999999999999").ok().json()["rows"],
        json!([2])
    );
}

#[test]
fn infeasible_exits_with_3_and_says_why_in_every_format() {
    let folder =
        Folder::with_index(&cables(), "--minimize price --at-least length --at-most weight");
    let ask = "query t.opac --at-least length=150 --at-most weight=30";
    for options in ["", "--relaxed", "--format json", "--format csv", "--format csv --no-rows"] {
        let ran = folder.run(&format!("{ask} {options}")).exits(3);
        let said = format!("{}{}", ran.out, ran.err);
        assert!(said.to_lowercase().contains("infeasible"), "{said}");
        assert!(said.contains("30") || said.contains("150"), "{said}");
    }
}

#[test]
fn a_relaxed_answer_says_when_it_passes_a_limit() {
    let options = "--maximize price --at-most weight --slack 50% --gap 0";
    let folder = Folder::with_index("id,weight,price\na,100,7\n", options);
    let ask = |more| folder.run(&format!("query t.opac --at-most weight=99 {more}")).ok();
    assert_eq!(ask("--relaxed --format json").json()["within_limits"], false);
    assert!(ask("--relaxed").out.contains("at most 99 (over, within the slack)"));
    assert!(ask("--relaxed --format csv").err.starts_with("warning: "));
    assert_eq!(ask("--format json").json()["rows"], json!([]));
}

#[test]
fn a_time_limit_gives_a_set_that_fits_and_a_bound_above_it() {
    let (table, limit) = hard_table();
    let folder =
        Folder::with_index(&table, "--maximize price --at-most weight --gap 20% --slack 20%");
    let ask = format!("query t.opac --at-most weight={limit} --exact --time-limit 0.001");
    let answer = folder.run(&format!("{ask} --format json")).ok().json();
    assert_eq!(answer["status"], "stopped");
    assert!(answer["totals"]["weight"].as_u64().unwrap() <= limit);
    assert!(answer["objective"].as_u64().unwrap() < answer["bound"].as_u64().unwrap());
    assert!(folder.run(&ask).ok().out.contains("Stopped early"));
}

#[test]
fn time_running_out_with_no_set_exits_with_4() {
    let (table, limit) = hard_table();
    let ask = format!("solve - --maximize price --exactly weight={limit} --time-limit 0.01");
    let answer = Folder::new().feed(&format!("{ask} --format json"), &table).exits(4).json();
    assert_eq!((&answer["status"], &answer["objective"]), (&json!("stopped"), &json!(null)));
    assert!(Folder::new().feed(&ask, &table).exits(4).out.contains("--time-limit"));
}

#[test]
fn exactly_sets_both_ends_of_a_range_and_the_tighter_of_two_limits_counts() {
    let folder =
        Folder::with_index(&cables(), "--minimize price --at-least weight --at-most weight");
    let ask = |limits| folder.run(&format!("query t.opac {limits} --exact --format json"));
    assert_eq!(ask("--exactly weight=40").ok().json()["rows"], json!([4, 5]));
    ask("--exactly weight=45").exits(3);
    assert_eq!(ask("--at-least weight=40 --at-least weight=5").ok().json()["objective"], 25);
}

#[test]
fn required_and_excluded_labels_change_the_answer_and_unknown_ones_are_named() {
    let folder = Folder::with_cables();
    let ask = |pins| folder.run(&format!("query t.opac {LIMITS} {pins} --exact --format json"));
    assert_eq!(ask("--require d --exclude c --exclude a").ok().json()["ids"], json!(["b", "d"]));
    ask("--require nowhere").fails(1, &["nowhere"]);
}

#[test]
fn a_long_table_is_cut_short_and_says_how_to_get_the_rest() {
    let folder = Folder::with_index(&random_table(450), &format!("{PROBLEM} --slack 1 --gap 1"));
    let table = folder.run("query t.opac --exact").ok().out;
    assert!(table.contains("... and 250 more rows; --format csv") && !table.contains("r201"));
    assert_eq!(folder.run("query t.opac --exact --format csv").ok().out.lines().count(), 451);
}

#[test]
#[cfg(target_os = "linux")]
fn an_answer_larger_than_the_memory_limit_is_streamed() {
    use std::fmt::Write;
    const ROWS: usize = 40_000;
    let label = "x".repeat(1000);
    let table = (0..ROWS).fold("id,w,p\n".to_owned(), |mut table, row| {
        writeln!(table, "{label}{row},1,1").unwrap();
        table
    });
    let folder = Folder::with_index(&table, "--maximize p --at-most w --slack 1 --gap 0");
    folder.write("q.csv", "w\n\"\"\n");
    for ask in ["--format json", "--format csv", "--batch q.csv --format json --threads 4"] {
        let ran = folder.run_limited("-d 32768", &format!("query t.opac {ask}")).ok();
        assert!(ran.out.len() > ROWS * label.len());
        assert!(ran.out[ran.out.len() - 20..].contains(&format!("x{}", ROWS - 1)));
    }
}
