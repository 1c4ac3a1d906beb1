//! Options, help, and calls that are wrong.

use serde_json::json;

use crate::harness::{Folder, PROBLEM, cables, random_table};

#[test]
fn info_has_the_limits_in_the_order_given_and_the_files_true_size() {
    let limits = "--at-least length --exactly count=2 --at-most weight --at-least weight";
    let options = format!("--minimize price {limits} --slack length=0 --slack 20% --gap 0.3");
    let folder = Folder::with_index(&cables(), &options);
    let info = folder.run("info t.opac --format json").ok().json();
    let parameters = json!([
        {"column": "length", "direction": "at-least", "slack": 0, "total": 200},
        {"column": "weight", "direction": "at-most", "slack": 0.2, "total": 120},
        {"column": "weight", "direction": "at-least", "slack": 0.2, "total": 120},
    ]);
    assert_eq!(info["parameters"], parameters);
    assert_eq!(
        info["fixed_limits"],
        json!([{"column": "count", "direction": "exactly", "value": 2}])
    );
    assert_eq!((&info["rows"], &info["gap"]), (&json!(5), &json!(0.3)));
    assert_eq!(info["bytes"], folder.read("t.opac").len());
    for field in ["format_version", "rectangles", "answers", "height"] {
        assert!(info[field].as_u64().unwrap() > 0, "{field}");
    }
    let text = folder.run("info t.opac").ok().out;
    assert!(text.contains("count exactly 2") && text.contains("--at-least length=VALUE"), "{text}");
}

#[test]
fn a_limit_is_split_at_its_last_equals_sign() {
    let folder = Folder::with_index("id,a=b,p\nx,2,5\ny,3,6\n", "--maximize p --at-most a=b=");
    let answer = folder.run("query t.opac --at-most a=b=2 --format json").ok().json();
    assert_eq!(answer["totals"], json!({"a=b": 2}));
}

#[test]
fn a_wrong_call_exits_with_2_and_names_what_is_wrong() {
    let folder = Folder::with_cables();
    let build = format!("build t.csv -o u.opac {PROBLEM}");
    for (line, word) in [
        ("build t.csv -o u.opac --at-most weight", "--maximize"),
        ("build t.csv -o u.opac --maximize price --at-most weight=5", "parameter"),
        (&format!("{build} --minimize price"), "--minimize"),
        (&format!("{build} --exactly count"), "count=8"),
        (&format!("{build} --slack -5%"), "0 or more"),
        (&format!("{build} --memory lots"), "256M"),
        (&format!("{build} --delimiter ab"), "one character"),
        (&format!("build t.csv -o - {PROBLEM}"), "standard output"),
        ("query t.opac --at-most weight", "weight=100"),
        ("query t.opac --at-most weight=1,5", "decimal point"),
        ("query t.opac --at-most weight=", "not a number"),
        ("query t.opac --relaxed --require a", "--relaxed"),
        ("query t.opac --exact --gap 1%", "--gap"),
        ("query t.opac --batch - --at-most weight=1", "--batch"),
        ("query t.opac --time-limit -1", "seconds"),
        ("solve t.csv --maximize price --at-most weight", "no value"),
    ] {
        assert_eq!(folder.run(line).fails(2, &[word]).out, "", "{line}");
    }
    assert_eq!(folder.names(), ["t.csv", "t.opac"]);
}

#[test]
fn a_limit_that_is_no_parameter_lists_what_the_index_answers() {
    let folder = Folder::with_cables();
    for limit in ["--at-most price=5", "--at-least weight=5", "--exactly weight=5"] {
        folder.run(&format!("query t.opac {limit}")).fails(1, &["weight", "length"]);
    }
}

#[test]
fn threads_and_memory_do_not_change_the_file() {
    let options = format!("{PROBLEM} --slack 30% --gap 30%");
    let folder = Folder::with_index(&random_table(500), &format!("{options} --threads 1"));
    folder.run(&format!("build t.csv -o u.opac {options} --threads 3 --memory 64M")).ok();
    assert!(folder.read("t.opac") == folder.read("u.opac"));
}

#[test]
fn the_help_of_each_command_starts_with_its_line_in_the_list() {
    let list = Folder::new().run("--help").ok().out;
    for command in ["demo", "build", "query", "solve", "info", "verify", "export", "completions"] {
        let help = Folder::new().run(&format!("{command} --help")).ok().out;
        let line = format!("  {command:12} {}\n", help.lines().next().unwrap());
        assert!(list.contains(&line), "{line}{list}");
    }
}

#[test]
fn every_command_that_takes_arguments_has_examples_in_its_help() {
    let commands = ["", "build", "query", "solve", "info", "verify", "export", "completions"];
    for command in commands.into_iter().chain(cfg!(feature = "plot").then_some("plot")) {
        let help = Folder::new().run(&format!("{command} --help")).ok().out;
        assert!(help.contains(&format!("Examples:\n  opac {command}")), "{help}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().run(&format!("completions {shell}")).ok().out;
        assert!(script.contains("at-most") && script.contains("time-limit"), "{shell}");
    }
}
