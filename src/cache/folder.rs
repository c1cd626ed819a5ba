//! The folder in which all projects keep their packs, and its size limit.

use std::cmp::Reverse;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use etcetera::BaseStrategy;

const DEFAULT_MEGABYTES: u64 = 1024;
/// Every run lists the folder, so many small projects must not fill it with files.
const MAX_FILES: usize = 512;

/// Where the cache is, and how large it may grow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    pub path: PathBuf,
    pub max_bytes: u64,
}

pub struct Listed {
    pub path: PathBuf,
    bytes: u64,
    used: Option<SystemTime>,
}

impl Folder {
    /// Only the user's environment says where it is. No file of a project can.
    pub fn of_user() -> Option<Self> {
        let chosen = env::var_os("HEAPLIVE_CACHE_DIR").filter(|folder| !folder.is_empty());
        let usual = || Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("heaplive"));
        let path = chosen.map_or_else(usual, |folder| std::path::absolute(folder).ok())?;
        let megabytes = env::var("HEAPLIVE_CACHE_MB").ok().and_then(|size| size.trim().parse().ok());
        Some(Self { path, max_bytes: megabytes.unwrap_or(DEFAULT_MEGABYTES).saturating_mul(1 << 20) })
    }

    /// Whether a checkout at `root`, which has its links resolved, could have put files in it.
    /// The user's home is no checkout, even if it is a project's root.
    pub(super) fn is_inside(&self, root: &Path) -> bool {
        let is_below = |path: &Path| fs::canonicalize(path).is_ok_and(|path| path.starts_with(root));
        self.packs().ancestors().any(is_below) && !etcetera::home_dir().is_ok_and(|home| is_below(&home))
    }

    pub(super) fn packs(&self) -> PathBuf {
        self.path.join("packs")
    }

    pub(super) fn create(&self) -> io::Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(self.packs())
    }

    /// The user's own packs whose names start so, whole or not, the most recently used first.
    pub(super) fn list(&self, prefix: &str) -> Vec<Listed> {
        let listed = |entry: fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            if !name.starts_with(prefix) || !(name.ends_with(".pack") || name.ends_with(".partial")) {
                return None;
            }
            let metadata = entry.metadata().ok().filter(|it| it.is_file() && is_own(it))?;
            Some(Listed { path: entry.path(), bytes: metadata.len(), used: metadata.modified().ok() })
        };
        let mut files: Vec<_> =
            fs::read_dir(self.packs()).into_iter().flatten().flatten().filter_map(listed).collect();
        files.sort_by_key(|file| Reverse(file.used));
        files
    }

    /// Removes the least recently used files, down to the limits. A process that has one open reads on.
    pub(super) fn trim(&self) {
        let mut total = 0;
        for (count, file) in self.list("").into_iter().enumerate() {
            if count < MAX_FILES && total + file.bytes <= self.max_bytes {
                total += file.bytes;
            } else {
                _ = fs::remove_file(file.path);
            }
        }
    }
}

#[cfg(unix)]
fn is_own(metadata: &Metadata) -> bool {
    // SAFETY: `geteuid` has no arguments, and cannot fail.
    std::os::unix::fs::MetadataExt::uid(metadata) == unsafe { libc::geteuid() }
}

#[cfg(not(unix))]
fn is_own(_: &Metadata) -> bool {
    true
}
