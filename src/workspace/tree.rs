//! The files under a project's root, and a guess at which of them an `#include` means.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ignore::WalkBuilder;
use rustc_hash::FxHashMap;

use super::target::System;
use super::unconfigured::platform;
use super::{database, root};

/// Keeps a root such as a home folder from being searched for headers without end.
const MAX_INDEXED_FILES: usize = 200_000;

pub struct Tree {
    pub root: PathBuf,
    /// How many levels of folders belong to it.
    depth: Option<usize>,
    /// Ignored files too, since generated headers usually are.
    by_name: OnceLock<FxHashMap<OsString, Vec<PathBuf>>>,
    /// The headers that a build would write.
    pub generated: OnceLock<Vec<PathBuf>>,
}

impl Tree {
    pub fn new(root: PathBuf, depth: Option<usize>) -> Self {
        Self { root, depth, by_name: OnceLock::new(), generated: OnceLock::new() }
    }

    /// Whether a header is the project's own, rather than a library's.
    pub fn owns(&self, file: &Path) -> bool {
        file.starts_with(&self.root)
    }

    /// Whether a file lies among the folders that are searched.
    pub fn holds(&self, file: &Path) -> bool {
        file.strip_prefix(&self.root)
            .is_ok_and(|inside| self.depth.is_none_or(|depth| inside.iter().count() <= depth))
    }

    /// The files that are neither hidden nor ignored, in order.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.walk(true)
    }

    /// The outermost folders below the root that have databases of their own, with those.
    pub fn projects(&self, depth: usize) -> Vec<(PathBuf, Vec<PathBuf>)> {
        let mut walk = WalkBuilder::new(&self.root);
        walk.standard_filters(false).hidden(true).require_git(false).git_ignore(true);
        let walk =
            walk.max_depth(Some(if self.depth.is_some() { 0 } else { depth })).sort_by_file_name(Ord::cmp);
        let folders = walk
            .build()
            .flatten()
            .filter(|it| it.depth() > 0 && it.file_type().is_some_and(|it| it.is_dir()));
        let mut projects: Vec<(PathBuf, _)> = Vec::new();
        for folder in folders.map(|entry| entry.into_path()) {
            if projects.last().is_none_or(|(outer, _)| !folder.starts_with(outer))
                && root::has_database(&folder)
            {
                let candidates = database::candidates(&folder);
                projects.push((folder, candidates));
            }
        }
        projects
    }

    fn walk(&self, honour_ignore_files: bool) -> impl Iterator<Item = PathBuf> {
        let mut walk = WalkBuilder::new(&self.root);
        // Only the project's own ignore files count, so that every user gets the same results.
        walk.standard_filters(false).hidden(true).require_git(false).git_ignore(honour_ignore_files);
        let entries = walk.max_depth(self.depth).sort_by_file_name(Ord::cmp).build().flatten();
        entries
            .filter(|entry| entry.file_type().is_some_and(|kind| !kind.is_dir()))
            .map(|entry| entry.into_path())
    }

    /// Where a build would most likely look for the headers of `from`, nearest first. An angled name
    /// is sought only in folders called `include`, since elsewhere a `time.h` is not the system's.
    pub fn likely_folders(&self, from: &Path, angled: bool) -> impl Iterator<Item = PathBuf> {
        let above = from.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.root));
        above
            .flat_map(move |folder| [(!angled).then(|| folder.into()), Some(folder.join("include"))])
            .flatten()
    }

    /// The file whose path ends in `name` and that lies nearest to `from`.
    pub fn nearest(&self, name: &Path, from: &Path, system: System) -> Option<&Path> {
        let named = self.named(name.file_name()?).iter().chain(self.generated.get().into_iter().flatten());
        let tail: PathBuf = name.iter().skip_while(|part| *part == ".." || *part == ".").collect();
        let candidates = named.filter(|path| path.ends_with(&tail) && !is_foreign(path, &tail, from, system));
        let distance = |path: &&PathBuf| (std::cmp::Reverse(shared_depth(path, from)), path.iter().count());
        candidates.min_by_key(distance).map(PathBuf::as_path)
    }

    pub fn named(&self, name: &OsStr) -> &[PathBuf] {
        self.by_name.get_or_init(|| self.index()).get(name).map_or(&[], Vec::as_slice)
    }

    fn index(&self) -> FxHashMap<OsString, Vec<PathBuf>> {
        let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for path in self.walk(false).take(MAX_INDEXED_FILES) {
            by_name.entry(path.file_name().unwrap_or_default().into()).or_default().push(path);
        }
        by_name
    }
}

/// How many leading components two paths have in common.
pub fn shared_depth(first: &Path, second: &Path) -> usize {
    first.iter().zip(second).take_while(|(first, second)| first == second).count()
}

/// Whether `path` lies in a folder for another system, which neither `name` nor `from` mentions.
fn is_foreign(path: &Path, name: &Path, from: &Path, system: System) -> bool {
    let folders = path.iter().take(path.iter().count() - name.iter().count());
    let mut unshared = folders.skip(shared_depth(path, from));
    unshared.any(|folder| platform::is_foreign_name(&folder.to_string_lossy(), system))
}
