//! The right to write one output: a lock, and a hidden folder beside the output to work in.
//!
//! Both have names that follow from the output's, so the next run clears what a killed run left.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Leaves room for our additions within the 255 bytes that file systems allow a name.
const LONGEST_NAME: usize = 200;

static HELD: Mutex<Vec<Paths>> = Mutex::new(Vec::new());

/// The claims this process holds. While the guard lives, none is made, released or interrupted.
pub(super) fn held() -> MutexGuard<'static, Vec<Paths>> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, PartialEq)]
pub(super) struct Paths {
    lock: PathBuf,
    folder: PathBuf,
}

impl Paths {
    fn beside(output: &Path) -> Self {
        // GDAL would take a folder with `.zip` in its name for an archive.
        let mut name = (output.file_name().unwrap_or_default().to_string_lossy()).replace('.', "~");
        if name.len() > LONGEST_NAME {
            let mut hasher = DefaultHasher::new();
            name.hash(&mut hasher);
            name = format!("{:x}", hasher.finish());
        }
        Self {
            lock: output.with_file_name(format!(".{name}.isoseam-lock")),
            folder: output.with_file_name(format!(".{name}.isoseam-part")),
        }
    }

    pub fn remove(&self) {
        // After a signal, a writer that is still running may add a file while the folder is emptied.
        for _ in 0..10 {
            if fs::remove_dir_all(&self.folder).is_ok() || !self.folder.exists() {
                break;
            }
        }
        let _ = fs::remove_file(&self.lock);
    }
}

/// Released, and its folder removed, when dropped.
pub(super) struct Claim {
    paths: Paths,
    _lock: File,
}

impl Claim {
    /// `None` while another run has it.
    pub fn try_new(output: &Path) -> io::Result<Option<Self>> {
        let paths = Paths::beside(output);
        let mut held = held();
        let Some(lock) = try_lock(&paths.lock)? else {
            return Ok(None);
        };
        let _ = fs::remove_dir_all(&paths.folder);
        fs::create_dir(&paths.folder).inspect_err(|_| paths.remove())?;
        held.push(paths.clone());
        Ok(Some(Self { paths, _lock: lock }))
    }

    pub fn folder(&self) -> &Path {
        &self.paths.folder
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut held = held();
        self.paths.remove();
        held.retain(|paths| *paths != self.paths);
    }
}

fn try_lock(path: &Path) -> io::Result<Option<File>> {
    loop {
        if path.is_symlink() {
            fs::remove_file(path)?;
        }
        let file = File::options().append(true).create(true).open(path)?;
        // Any other failure is a file system without locks, where the output is still written whole.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Ok(None);
        }
        // The last holder may have removed the file between our opening and our locking it.
        if is_at(&file, path) {
            return Ok(Some(file));
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    match (file.metadata(), fs::metadata(path)) {
        (Ok(open), Ok(named)) => open.ino() == named.ino(),
        _ => false,
    }
}

#[cfg(not(unix))]
fn is_at(_file: &File, path: &Path) -> bool {
    path.exists()
}
