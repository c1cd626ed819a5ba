//! Chooses among a project's databases, and says why one cannot be used.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Command, read};
use crate::workspace::Error;
use crate::workspace::flags::Language;

/// Each is read in full, so only the newest are compared.
const MAX_CANDIDATES: usize = 8;

pub struct Database {
    pub path: PathBuf,
    pub commands: Vec<Command>,
}

impl Database {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Ok(Self { path: path.into(), commands: read(path)? })
    }

    /// The one that lists the most of the project's C files. Among equals it is a debug build, whose
    /// assertions say more, and then the newest.
    pub fn choose(mut candidates: Vec<PathBuf>, root: &Path, warnings: &mut Vec<Error>) -> Option<Self> {
        candidates.sort_by_cached_key(|path| Reverse(path.metadata().and_then(|it| it.modified()).ok()));
        let read = candidates
            .iter()
            .take(MAX_CANDIDATES)
            .filter_map(|path| Self::read(path).map_err(|error| warnings.push(error)).ok());
        let shown = |path: &Path| path.strip_prefix(root).unwrap_or(path).display().to_string();
        let rank =
            |it: &Self| Reverse((it.files_in(root), shown(&it.path).to_ascii_lowercase().contains("debug")));
        let mut read: Vec<_> = read.collect();
        if read.len() > 1 {
            read.sort_by_cached_key(rank);
        }
        let chosen = read.into_iter().next()?;
        let others: Vec<_> = candidates.iter().filter(|path| **path != chosen.path).collect();
        if let Some(other) = others.first() {
            let message = format!(
                "this database is used, and not {}; to choose another, set `database` in heaplive.toml or give -p",
                and_more(&shown(other), others.len())
            );
            warnings.push(Error::new(&chosen.path, message));
        }
        Some(chosen)
    }

    fn files_in(&self, root: &Path) -> usize {
        let is_own =
            |it: &&Command| it.language == Language::C && it.file.starts_with(root) && it.file.is_file();
        self.commands.iter().filter(is_own).map(|it| &it.file).collect::<FxHashSet<_>>().len()
    }

    /// What is wrong with it, given the C files in it that do not exist.
    pub fn faults(&self, missing: &[&Path]) -> Vec<Error> {
        let mut faults = Vec::new();
        if let Some(empty) = self.commands.iter().find(|command| command.is_empty) {
            faults.push(format!(
                "its entry for {} has no `command` or `arguments`; generate it again",
                empty.file.display()
            ));
        }
        if let Some(first) = missing.first() {
            let files = and_more(&first.display().to_string(), missing.len());
            faults.push(format!("it is stale: it lists {files}, which cannot be found; generate it again"));
        }
        if self.commands.iter().all(|command| command.language != Language::C) {
            faults.push("it lists no C file, so it is not used; generate it again after a full build".into());
        }
        faults.into_iter().map(|fault| Error::new(&self.path, fault)).collect()
    }
}

/// The first of `count` things, and how many follow it.
pub fn and_more(first: &str, count: usize) -> String {
    if count > 1 { format!("{first} and {} more", count - 1) } else { first.into() }
}
