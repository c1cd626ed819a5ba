mod compiler;
mod databases;
mod edits;
mod options;
mod projects;
mod proofs;
mod scripts;
mod targets;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::{Scope, Snapshot, Workspace, disk, fixture};
use crate::budget::Cancel;
use crate::source::FileId;

/// A project on disk, and a workspace on it that has no compiler.
struct Project {
    folder: TempDir,
    workspace: Workspace,
}

impl Project {
    /// `$ROOT` in a text stands for the project's folder.
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut project = Self { workspace: fixture::without_compiler(folder.path()), folder };
        for (name, text) in files.iter() {
            project.write(name, text);
        }
        project
    }

    /// With a database that has these commands for `a.c`.
    fn built(commands: &[&str], files: &[(&str, &str)]) -> Self {
        let entry = |command| serde_json::json!({"directory": "$ROOT", "file": "a.c", "command": command});
        let database = serde_json::to_string(&commands.iter().map(entry).collect::<Vec<_>>()).unwrap();
        Self::new(&[&[("compile_commands.json", &*database)], files].concat())
    }

    /// With this machine's compiler and headers.
    fn with_compiler(mut self) -> Self {
        self.workspace = Workspace::new(self.folder.path(), super::Options::default());
        self
    }

    fn root(&self) -> PathBuf {
        disk::normalise(self.folder.path())
    }

    fn write(&mut self, name: &str, text: &str) {
        let path = self.root().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace("$ROOT", &self.root().to_string_lossy().replace('\\', "/"))).unwrap();
        self.workspace.check_disk();
    }

    fn remove(&mut self, name: &str) {
        fs::remove_file(self.root().join(name)).unwrap();
        self.workspace.check_disk();
    }

    fn edit(&mut self, name: &str, text: &str) {
        fixture::edit(&mut self.workspace, name, text);
    }

    fn close(&mut self, name: &str) {
        self.workspace.close_document(self.file(name));
    }

    fn file(&self, name: &str) -> FileId {
        disk::file_id(&self.root().join(name))
    }

    fn snapshot(&mut self, scope: Scope) -> Arc<Snapshot> {
        self.workspace.snapshot(scope, &Cancel::default(), |_, _| ()).unwrap()
    }

    fn relative(&self, text: &str) -> String {
        text.replace(&*self.root().join("").to_string_lossy(), "").replace('\\', "/")
    }

    fn warnings(&mut self) -> Vec<String> {
        self.snapshot(Scope::Project)
            .warnings
            .iter()
            .map(|warning| self.relative(&warning.to_string()))
            .collect()
    }

    /// Each unit's file, with those of its macros whose names start with `M_`.
    fn units(&mut self, scope: Scope) -> Vec<String> {
        let program = self.snapshot(scope).program.clone();
        let describe = |unit: &Arc<crate::ir::Unit>| {
            let mut marks: Vec<_> =
                unit.macro_names.iter().filter_map(|name| name.strip_prefix("M_")).collect();
            marks.sort_unstable();
            marks
                .iter()
                .fold(self.relative(&unit.file.path().to_string_lossy()), |line, mark| line + " " + mark)
        };
        program.units.iter().map(describe).collect()
    }

    #[track_caller]
    fn check(&mut self, units: &[&str]) {
        assert_eq!(self.warnings(), [""; 0]);
        assert_eq!(self.units(Scope::Project), units);
    }

    #[track_caller]
    fn check_warning(&mut self, parts: &[&str]) {
        let warnings = self.warnings();
        assert!(
            matches!(&warnings[..], [only] if parts.iter().all(|part| only.contains(part))),
            "{warnings:?}"
        );
    }
}
