//! Python's lookups: `lookup` beside `numpy.searchsorted` on one value, and `lookup_many` beside ours.
//!
//! It runs only if `python` is named, since `$PYTHON`, or `python3`, must have an optimized build of
//! the package. Python is given the same index and limits. The native batch is timed twice: reading
//! the objective of prepared queries, and reading all that Python returns, from floats. The two
//! processes take turns, and each batch is timed straight after an untimed one, so that all find the
//! cache alike. Lower is better.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use opacdb::Index;

use crate::common::lookups::{self, Spread};
use crate::common::options::Options;
use crate::common::timing::{median, timed};
use crate::common::{Result, scratch};

pub fn run(options: &Options) -> Result {
    if !options.names("python") {
        return Ok(());
    }
    let folder = scratch()?;
    let index = lookups::index_with_over(options.size(30_000, 1000), 2, folder.path())?;
    for spread in Spread::ALL {
        let points = spread.points::<2>(&index, options.size(50_000, 2000));
        let queries = lookups::queries(&index, &points)?;
        let columns =
            [0, 1].map(|axis| points.iter().map(|it| it[axis] as f64).collect::<Vec<_>>());
        let warm = |batch: &dyn Fn() -> Result| -> Result<f64> {
            batch()?;
            Ok(timed(batch)?.1 * 1e9 / points.len() as f64)
        };
        let (mut python, mut rounds) = (start_python(folder.path(), &points)?, Vec::new());
        for _ in 0..51 {
            let [one, sorted, many] = round_in(&mut python)?;
            let whole = warm(&|| read_all(&index, &[&columns[0], &columns[1]]))?;
            let prepared = warm(&|| lookups::look_up_many(&index, &queries))?;
            rounds.push([one, sorted, many, whole, prepared]);
        }
        python.wait()?;
        let [one, sorted, many, whole, prepared] =
            std::array::from_fn(|rival| median(rounds.iter().map(|it| it[rival]).collect()));
        println!(
            "python lookup over searchsorted ({}): {:.1} times as long",
            spread.name(),
            one / sorted
        );
        println!("    lookup {one:.0} ns, numpy.searchsorted {sorted:.0} ns");
        println!(
            "python lookup_many over batch ({}): {:.2} times as long",
            spread.name(),
            many / whole
        );
        println!(
            "    Python {many:.1} ns, native {whole:.1} ns; {prepared:.1} ns for prepared queries and the objective alone"
        );
    }
    Ok(())
}

fn read_all(index: &Index, columns: &[&[f64]]) -> Result {
    for found in index.lookup_columns(columns)? {
        let (entry, within_limits) = found?.ok_or("the empty set is within any limits")?;
        black_box((
            entry.objective().to_f64(),
            entry.bound().to_f64(),
            entry.count(),
            within_limits,
        ));
        for (_, total) in entry.totals() {
            black_box(total.to_f64());
        }
    }
    Ok(())
}

fn start_python(folder: &Path, points: &[[i64; 2]]) -> Result<Child> {
    let limits = points.as_flattened().iter().flat_map(|&limit| (limit as f64).to_ne_bytes());
    std::fs::write(folder.join("limits"), limits.collect::<Vec<_>>())?;
    Ok(Command::new(std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into()))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/lookups.py"))
        .args([folder.join("2.opac"), folder.join("limits")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?)
}

/// The nanoseconds for each query of `lookup`, `searchsorted` and `lookup_many`, in one round.
fn round_in(python: &mut Child) -> Result<[f64; 3]> {
    writeln!(python.stdin.as_mut().ok_or("Python has no input")?)?;
    let mut line = String::new();
    BufReader::new(python.stdout.as_mut().ok_or("Python has no output")?).read_line(&mut line)?;
    let times =
        line.split_whitespace().map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
    times.try_into().map_err(|_| "Python failed".into())
}
