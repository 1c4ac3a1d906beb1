//! How builds and files scale: with the table's shape, with threads, and beyond memory.
//!
//! ```text
//! cargo bench --bench scale [-- [--quick] [CASE]...]
//! ```
//!
//! | Case | Measures |
//! |---|---|
//! | `shapes` | build time of correlated, anti-correlated, Zipf and small values, beside uniform |
//! | `threads` | one thread beside all, and that the files are the same |
//! | `large` | ten million rows in bounded memory; opening that file; the pages that a query reads |
//! | `planning` | size and build time by rows, parameters and slack |
//! | `huge` | a file over 4 GiB. It runs only when named, and needs 15 GB of disk |
//!
//! Tables are uniform with values to a million and two parameters, at slack = gap = 0.1, unless a
//! line says otherwise. A build's time runs from a CSV file in the page cache to a synced index,
//! on all cores. Each module states its method.

mod builds;
#[cfg(target_os = "linux")]
mod cold;
#[path = "../common/mod.rs"]
mod common;
mod huge;
mod large;
mod planning;
mod workshop;

use std::process::ExitCode;

use common::Result;
use common::options::{self, Options};

type Case = fn(&Options) -> Result;

const CASES: [(&str, Case); 4] = [
    ("shapes", builds::shapes),
    ("threads", builds::threads),
    ("large", large::run),
    ("planning", planning::run),
];

fn main() -> ExitCode {
    options::run(|options| {
        for (name, case) in CASES {
            if options.wants(name) {
                case(options)?;
            }
        }
        if options.names("huge") { huge::run(options) } else { Ok(()) }
    })
}
