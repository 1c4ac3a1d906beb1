//! What the benchmarks share: their options, seeded tables and queries, timing, and result files.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod lookups;
pub mod options;
pub mod rstar_peer;
pub mod sheet;
pub mod tables;
pub mod timing;

use opacdb::Decimal;
use tempfile::TempDir;

/// Any failure ends a benchmark with its message.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A folder that is removed when dropped. It is under `target`, because the system's temporary
/// folder is often held in memory.
pub fn scratch() -> Result<TempDir> {
    std::fs::create_dir_all(env!("CARGO_TARGET_TMPDIR"))?;
    Ok(TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?)
}

/// Generated tables hold whole numbers whose totals are below 2^53, so this is exact.
pub fn whole(value: Decimal) -> i64 {
    value.to_f64() as i64
}

/// How many threads can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
