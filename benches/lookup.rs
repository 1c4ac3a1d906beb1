//! `lookup` beside `rstar` on the same rectangles, with criterion's statistics.
//!
//! ```text
//! cargo bench --bench lookup --no-default-features [-- [--quick] [FILTER]]
//! ```
//!
//! Each index has over 30,000 rectangles (3,000 with `--quick`) and is read through a mapped file.
//! One iteration answers 50,000 prepared queries, too many for the branch predictor to learn, so
//! read the `thrpt` lines. `rstar` runs at three node widths. For ratios, see `peers`.

mod common;

use std::process::ExitCode;

use criterion::{Criterion, SamplingMode, Throughput};

use common::lookups::{self, Rectangle, Spread};
use common::rstar_peer::{self, floats};
use common::{Result, options};

fn main() -> ExitCode {
    if !options::is_benchmarking() {
        return ExitCode::SUCCESS;
    }
    let mut criterion = Criterion::default().sample_size(30).configure_from_args();
    if let Err(error) = compare::<2>(&mut criterion).and_then(|()| compare::<3>(&mut criterion)) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    criterion.final_summary();
    ExitCode::SUCCESS
}

fn compare<const N: usize>(criterion: &mut Criterion) -> Result {
    let quick = std::env::args().any(|argument| argument == "--quick");
    let folder = common::scratch()?;
    let index = lookups::index_with_over(if quick { 3000 } else { 30_000 }, N, folder.path())?;
    let trees = rstar_peer::load_each_width(&Rectangle::<N>::all(&index)?);
    for spread in Spread::ALL {
        let points = spread.points::<N>(&index, 50_000);
        let queries = lookups::queries(&index, &points)?;
        let as_floats: Vec<_> = points.iter().map(floats).collect();
        for tree in &trees {
            let hits = |point: &_| Ok(tree.first(&floats(point)).is_some());
            lookups::check_agreement(&index, &points, "rstar", hits)?;
        }
        let mut group = criterion.benchmark_group(format!("{N}-D {}", spread.name()));
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(points.len() as u64));
        group.bench_function("opacdb", |timer| timer.iter(|| lookups::look_up(&index, &queries)));
        for tree in &trees {
            group.bench_function(format!("rstar width {}", tree.width()), |timer| {
                timer.iter(|| tree.look_up(&as_floats));
            });
        }
        group.finish();
    }
    Ok(())
}
