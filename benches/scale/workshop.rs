//! A scratch folder of generated CSV files, and builds from them that cannot run for ever.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use opacdb::{Builder, Cancel, Info, Table};
use tempfile::TempDir;

use crate::common::tables::Recipe;
use crate::common::{Result, scratch};

pub struct Workshop(TempDir);

impl Workshop {
    pub fn new() -> Result<Self> {
        Ok(Self(scratch()?))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The recipe's CSV file, which is written the first time that it is asked for.
    pub fn csv(&self, recipe: Recipe) -> Result<PathBuf> {
        let Recipe { rows, parameters, domain, profits, weights } = recipe;
        let path = self.path(&format!("{rows}-{parameters}-{domain}-{profits:?}-{weights:?}.csv"));
        if !path.exists() {
            recipe.write_csv(&path)?;
        }
        Ok(path)
    }
}

/// Builds `index` from `csv`. `None` if that was cancelled for taking over `seconds`.
pub fn build_within(
    seconds: u64,
    builder: Builder,
    csv: &Path,
    index: &Path,
) -> Result<Option<Info>> {
    let (cancel, (running, ended)) = (&Cancel::new(), channel::<()>());
    let builder = builder.cancel(cancel);
    let built = std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(Duration::from_secs(seconds)) == Err(RecvTimeoutError::Timeout) {
                cancel.cancel();
            }
        });
        let built = Table::open(csv).and_then(|table| builder.build(table, index));
        drop(running);
        built
    });
    match built {
        Ok(report) => Ok(Some(report.info().clone())),
        Err(_) if cancel.is_cancelled() => Ok(None),
        Err(error) => Err(error.into()),
    }
}

pub fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}
