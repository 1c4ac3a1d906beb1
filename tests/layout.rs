//! Imports point one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

/// The parts of a folder, each of which may import only those after it. Parts that share a place
/// may not import each other.
const ORDERS: [(&str, &[&str]); 3] = [
    (
        "",
        &[
            "direct",
            "builder reader",
            "partition",
            "table",
            "knapsack",
            "rules",
            "spill",
            "format",
            "dominance workers locks vector",
            "model",
            "error",
        ],
    ),
    ("table", &["load", "source", "cell"]),
    ("knapsack", &["search", "heuristic cuts", "dynamic", "presolve", "relax"]),
];

/// The library's modules, without tests, with their source.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        if name == "bin" || name.ends_with("tests") || name == "testing" {
            continue;
        }
        let own =
            if name == "mod" || name == "lib" { path.to_vec() } else { [path, &[name]].concat() };
        if entry.is_dir() {
            modules(&entry, &own, found);
        } else if entry.extension().is_some_and(|it| it == "rs") {
            let source = fs::read_to_string(&entry).unwrap().replace("\r\n", "\n");
            let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.insert(
                own,
                code.filter(|line| !line.trim_start().starts_with("//"))
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
    }
}

/// Every path from `crate` or `super` in `code`, with braces multiplied out.
fn paths(code: &str) -> Vec<Module> {
    let spaced = ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&"]
        .iter()
        .fold(code.to_owned(), |code, mark| code.replace(mark, &format!(" {mark} ")));
    let (mut found, mut path, mut open, mut last) =
        (Vec::new(), Module::new(), Vec::<Module>::new(), "");
    for token in spaced.split_whitespace() {
        match token {
            "::" => {}
            "{" if last == "::" && !path.is_empty() => open.push(path.clone()),
            "crate" | "super" if path.is_empty() && open.is_empty() => path.push(token.to_owned()),
            "," | "}" if !open.is_empty() => {
                found.push(path.clone());
                path =
                    if token == "}" { open.pop().unwrap() } else { open.last().unwrap().clone() };
            }
            _ if !path.is_empty() && ["::", "{", ","].contains(&last) => {
                path.push(token.to_owned());
            }
            _ if open.is_empty() && !path.is_empty() => found.push(std::mem::take(&mut path)),
            _ => {}
        }
        last = token;
    }
    found
}

/// For each folder, which of its parts imports which.
fn imports() -> BTreeMap<String, BTreeSet<(String, String)>> {
    let mut all = BTreeMap::new();
    modules(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src")), &[], &mut all);
    let mut imports: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (module, code) in &all {
        for path in paths(code) {
            let ups = path.iter().take_while(|step| *step == "super").count();
            let start =
                if ups == 0 { &[][..] } else { &module[..module.len().saturating_sub(ups)] };
            let target = [start, &path[ups.max(1)..]].concat();
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if shared < module.len().min(target.len()) && all.contains_key(&target[..=shared]) {
                imports
                    .entry(module[..shared].join("/"))
                    .or_default()
                    .insert((module[shared].clone(), target[shared].clone()));
            }
        }
    }
    imports
}

#[test]
fn imports_point_down_the_layers() {
    let (imports, mut upward) = (imports(), Vec::new());
    for (folder, order) in ORDERS {
        let place =
            |part: &str| order.iter().position(|parts| parts.split(' ').any(|it| it == part));
        let ordered: Vec<_> = imports[folder]
            .iter()
            .filter_map(|(from, to)| Some((from, to, place(from)? < place(to)?)))
            .collect();
        assert!(ordered.len() >= order.len() - 1, "no imports are found in {folder:?}");
        upward.extend(
            ordered
                .iter()
                .filter(|it| !it.2)
                .map(|(from, to, _)| format!("{folder}: {from} imports {to}")),
        );
    }
    assert_eq!(upward, Vec::<String>::new());
}

#[test]
fn no_folder_holds_a_circle() {
    let mut circles = Vec::new();
    for (folder, mut edges) in imports() {
        // What is left once no edge starts or ends at a dead end lies on a circle.
        loop {
            let all = edges.clone();
            edges.retain(|(from, to)| {
                all.iter().any(|it| it.1 == *from) && all.iter().any(|it| it.0 == *to)
            });
            if edges.len() == all.len() {
                break;
            }
        }
        circles.extend(edges.iter().map(|(from, to)| format!("{folder}: {from} imports {to}")));
    }
    assert_eq!(circles, Vec::<String>::new());
}

#[test]
fn the_architecture_names_every_folder_and_no_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    for folder in ["", "table/", "knapsack/"] {
        for entry in
            fs::read_dir(root.join("src").join(folder)).unwrap().map(|it| it.unwrap().path())
        {
            let name = format!("`{folder}{}/", entry.file_name().unwrap().to_str().unwrap());
            assert!(!entry.is_dir() || name.ends_with("tests/") || page.contains(&name), "{name}");
        }
    }
    for named in page
        .split('`')
        .skip(1)
        .step_by(2)
        .filter(|it| it.contains('/') && !it.contains([' ', '\n']))
    {
        assert!(root.join("src").join(named).exists() || root.join(named).exists(), "{named}");
    }
}
