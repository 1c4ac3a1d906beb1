//! A table larger than the memory that it is given, through the `opac` binary.
//!
//! Ten million rows and one million are each built with `--memory 256M` under `ulimit -d` of
//! 320 MiB, three times in turn. The large file is then queried under `ulimit -d` of 64 MiB, and
//! opened in turn with a file of 1,000 rows. Only Linux counts every allocation against that limit.

use std::path::Path;
use std::process::Command;

use opacdb::Index;
use serde_json::Value;

use crate::common::options::Options;
use crate::common::sheet::Sheet;
use crate::common::tables::Recipe;
use crate::common::timing::{race, timed};
use crate::common::{Result, whole};
use crate::workshop::{Workshop, mebibytes};

const BUILD: &str =
    "--maximize profit --at-most w1 --at-most w2 --slack 0.1 --gap 0.1 --memory 256M";

pub fn run(options: &Options) -> Result {
    if !cfg!(target_os = "linux") {
        eprintln!("the large case is left out: its limit on memory and count of pages need Linux");
        return Ok(());
    }
    let workshop = Workshop::new()?;
    let sizes = options.size([1_000_000, 10_000_000], [2000, 20_000]);
    let tables =
        [workshop.csv(Recipe::uniform(sizes[0], 2))?, workshop.csv(Recipe::uniform(sizes[1], 2))?];
    let indexes = sizes.map(|rows| workshop.path(&format!("{rows}.opac")));
    let times = race(options.size(3, 1), sizes.len(), |rival| {
        let mut build = opac_within(320);
        build
            .arg("build")
            .arg(&tables[rival])
            .arg("-o")
            .arg(&indexes[rival])
            .args(BUILD.split(' '));
        output(&mut build).map(drop)
    })?;
    let ratio = times[1] / times[0];
    println!(
        "build time under ulimit -d 320 MiB ({} rows over {}): {ratio:.1}x",
        sizes[1], sizes[0]
    );
    let mut sheet = Sheet::new("large", "rows,seconds,bytes");
    for ((rows, seconds), index) in sizes.iter().zip(&times).zip(&indexes) {
        let bytes = index.metadata()?.len();
        println!("    {rows} rows: {seconds:.2} s, {:.1} MiB", mebibytes(bytes));
        sheet.push(&[rows, seconds, &bytes])?;
    }
    query(&indexes[1])?;
    open(&workshop.path("small.opac"), &indexes[1])?;
    #[cfg(target_os = "linux")]
    crate::cold::run(&indexes[1], options.size(25, 3))?;
    Ok(())
}

/// Asks for a third of one total and half of the other, so that the answer has millions of rows.
fn query(path: &Path) -> Result {
    let index = Index::open(path)?;
    let total = |axis: usize| whole(index.info().parameters()[axis].total());
    let limits = [format!("w1={}", total(0) / 3), format!("w2={}", total(1) / 2)];
    for (what, flag) in [("totals", Some("--no-rows")), ("with its rows", None)] {
        let mut query = opac_within(64);
        query.arg("query").arg(path).args(["--format", "json"]).args(flag);
        query.args(limits.iter().flat_map(|limit| ["--at-most", limit]));
        let (printed, seconds) = timed(|| output(&mut query))?;
        let answer: Value = serde_json::from_slice(&printed)?;
        if answer["within_limits"] != true || answer["status"] == "stopped" {
            return Err(format!("the query at {limits:?} did not keep the promise").into());
        }
        let (count, gap) = (&answer["count"], &answer["gap"]);
        println!("query under ulimit -d 64 MiB ({what}): {seconds:.3} s, {count} rows, gap {gap}");
    }
    Ok(())
}

fn open(small: &Path, large: &Path) -> Result {
    let recipe = Recipe::uniform(1000, 2);
    recipe.builder(0.1)?.build(recipe.table(), small)?;
    let paths = [small, large];
    let times = race(1001, paths.len(), |rival| Ok(Index::open(paths[rival]).map(drop)?))?;
    println!("open time (large over small): {:.2}x", times[1] / times[0]);
    for (path, seconds) in paths.iter().zip(times) {
        let size = mebibytes(path.metadata()?.len());
        println!("    {size:.2} MiB: {:.1} µs to open and close", seconds * 1e6);
    }
    Ok(())
}

/// The binary, with a limit on its data.
fn opac_within(mebibytes: u64) -> Command {
    let script = format!("ulimit -d {} && exec \"$0\" \"$@\"", mebibytes * 1024);
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_opac")]);
    command
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let ended = command.output()?;
    if !ended.status.success() {
        let message = String::from_utf8_lossy(&ended.stderr);
        return Err(format!("{command:?} ended with {}\n{message}", ended.status).into());
    }
    Ok(ended.stdout)
}
