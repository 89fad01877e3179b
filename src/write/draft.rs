//! A file is written beside its place, and then renamed into it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

/// The newest draft. There is one at a time, and it is gone if its writing has ended.
static LATEST: Mutex<Option<PathBuf>> = Mutex::new(None);

fn latest() -> MutexGuard<'static, Option<PathBuf>> {
    LATEST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes any draft ahead of an exit that runs no destructors. No other begins while the result is held.
pub(crate) fn discard_draft() -> impl Sized {
    let mut latest = latest();
    // The program is ending, and has a better reason to give than this.
    let _ = latest.take().map(fs::remove_file);
    latest
}

/// A file that is removed when dropped, with the permissions of any new file.
pub(super) fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let (folder, mut latest) = (path.parent().unwrap_or(Path::new(".")), latest());
    let draft =
        tempfile::Builder::new().prefix(".ovenbird-").make_in(folder, |name| File::create_new(name))?;
    *latest = Some(draft.path().to_owned());
    Ok(draft)
}

pub(super) fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = beside(path)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    fill(draft.as_file_mut())?;
    // Some file systems report a full disk only now.
    draft.as_file().sync_all()?;
    let _not_while_exiting = latest();
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
