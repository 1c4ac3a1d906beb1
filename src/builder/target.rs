//! Replacing the target in one step: a draft beside it, then sync, rename, and sync the folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::spill::Disk;
use crate::{Cancel, Error, Result};

/// Where an index is to go.
pub(super) struct Target {
    path: PathBuf,
    pub disk: Disk,
}

/// The new file under a temporary name. Dropping it removes it.
pub(super) struct Draft(NamedTempFile);

impl Draft {
    pub fn file(&self, disk: &Disk) -> Result<File> {
        disk.step("open the index", || self.0.as_file().try_clone())
    }
}

impl Target {
    pub fn new(given: &Path) -> Result<Self> {
        // A link keeps pointing to its file, and that file is what is replaced.
        let linked = given.is_symlink().then(|| fs::canonicalize(given).ok()).flatten();
        let path = linked.unwrap_or_else(|| given.to_owned());
        if path.file_name().is_none() || fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
            return Err(Error::invalid(format_args!(
                "cannot write the index to \"{}\": it is not a regular file",
                given.display()
            ))
            .with_hint("name a file, such as stock.opac"));
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Ok(Self { disk: Disk::new(folder), path })
    }

    pub fn refuse_input(&self, input: Option<&Path>) -> Result<()> {
        let real = |path: &Path| fs::canonicalize(path).ok();
        match (input.and_then(real), real(&self.path)) {
            (Some(input), Some(output)) if input == output => Err(Error::invalid(format_args!(
                "the output {} is the input table; no file was changed",
                self.path.display()
            ))
            .with_hint("give the index a name of its own, such as stock.opac")),
            _ => Ok(()),
        }
    }

    pub fn draft(&self) -> Result<Draft> {
        let mut options = tempfile::Builder::new();
        options.prefix(".opac-").suffix(".tmp");
        // The umask narrows this, as for any new file. The default would be 0600.
        #[cfg(unix)]
        options.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        self.disk.step("create the index", || options.tempfile_in(self.disk.folder())).map(Draft)
    }

    pub fn commit(&self, Draft(draft): Draft, cancel: &Cancel) -> Result<()> {
        self.disk.step("sync the index", || draft.as_file().sync_all())?;
        cancel.check()?;
        self.disk.step("rename the index", || {
            draft.persist(&self.path).map_err(|failed| failed.error)
        })?;
        self.disk.step("sync the folder", || sync_folder(self.disk.folder())).map_err(|error| {
            error.with_hint(
                "the new index is in place and whole, but a power cut could bring the old one back",
            )
        })
    }
}

/// Makes a rename durable, on the systems that have a way to.
fn sync_folder(folder: &Path) -> std::io::Result<()> {
    use std::io::ErrorKind::{InvalidInput, Unsupported};
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        result => result,
    }
}
