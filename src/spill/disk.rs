//! The one door to the file system while building, so that a test can fail every step in turn.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// The folder that holds a build's temporary files.
#[derive(Clone, Debug)]
pub(crate) struct Disk {
    folder: PathBuf,
    /// How many more steps succeed before one fails.
    #[cfg(test)]
    pub steps_to_fault: std::sync::Arc<std::sync::atomic::AtomicI64>,
}

impl Disk {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            #[cfg(test)]
            steps_to_fault: std::sync::Arc::new(i64::MAX.into()),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A file with no name, which the system removes however the process ends.
    pub fn scratch_file(&self) -> Result<File> {
        self.step("create a temporary file", || tempfile::tempfile_in(&self.folder))
    }

    /// Runs one create, read, write, sync or rename. `action` completes "cannot …".
    pub fn step<T>(&self, action: &str, run: impl FnOnce() -> io::Result<T>) -> Result<T> {
        #[cfg(test)]
        let run = || match self.steps_to_fault.fetch_sub(1, std::sync::atomic::Ordering::Relaxed) {
            0 => Err(io::ErrorKind::StorageFull.into()),
            _ => run(),
        };
        run().map_err(|cause| {
            Error::io(format_args!("cannot {action} in {}", self.folder.display()), cause)
        })
    }
}
