//! Our build beside the paper's algorithm: 500 rows, values 1..30, slack = gap = 0.1.
//!
//! Both run on one thread, from rows in memory to an index in memory that has each answer's rows.
//! The baseline runs its dynamic program once, and needs about 1.2 GB.

use crate::baseline::figure3::{Percent, generate_partitions};
use crate::common::Result;
use crate::common::options::Options;
use crate::common::sheet::Sheet;
use crate::common::tables::Recipe;
use crate::common::timing::race;

pub fn run(options: &Options) -> Result {
    let recipe = Recipe { domain: 30, ..Recipe::uniform(options.size(500, 60), 2) };
    let [build, rectangles] = ["build", "rectangles"]
        .map(|what| format!("{what} vs paper ({} rows, values 1..30)", recipe.rows));
    if !options.wants(&build) && !options.wants(&rectangles) {
        return Ok(());
    }
    let (builder, items) = (recipe.builder(0.1)?.threads(1), recipe.items::<2>());
    let (mut ours, mut theirs) = (0, 0);
    let times = race(options.size(5, 1), 2, |rival| {
        match rival {
            0 => ours = builder.build_bytes(recipe.table())?.1.info().rectangles(),
            _ => theirs = generate_partitions(&items, Percent { slack: 10, gap: 10 }).len(),
        }
        Ok(())
    })?;
    println!("{build}: {:.1}x", times[1] / times[0]);
    println!("    opacdb {:.1} ms, the paper's algorithm {:.0} ms", times[0] * 1e3, times[1] * 1e3);
    println!("{rectangles}: {:.1}x", theirs as f64 / ours as f64);
    println!("    opacdb {ours}, the paper's algorithm {theirs}");
    Sheet::new("baseline", "rows,our_seconds,paper_seconds,our_rectangles,paper_rectangles")
        .push(&[&recipe.rows, &times[0], &times[1], &ours, &theirs])
}
