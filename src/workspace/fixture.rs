//! Projects for tests, made of inline texts and the built-in headers. They need no files or compiler.

use std::path::Path;
use std::sync::Arc;

use super::toolchain::Toolchains;
use super::{Options, Scope, Snapshot, Workspace, file_id};
use crate::budget::Cancel;
use crate::source::{FileId, Text};

const ROOT: &str = "/heaplive-fixture";

pub fn file(name: &str) -> FileId {
    file_id(&Path::new(ROOT).join(name))
}

/// The project of one file, `test.c`.
pub fn snippet(text: &str) -> Arc<Snapshot> {
    project(&[("test.c", text)])
}

/// Each file is a name and a text. One may be `heaplive.toml`.
pub fn project(files: &[(&str, &str)]) -> Arc<Snapshot> {
    snapshot(&mut workspace(files))
}

/// For a test that goes on to edit the files.
pub fn workspace(files: &[(&str, &str)]) -> Workspace {
    let mut workspace = without_compiler(Path::new(ROOT));
    for (name, text) in files.iter() {
        edit(&mut workspace, name, text);
    }
    workspace
}

pub fn without_compiler(root: &Path) -> Workspace {
    with_options(root, Options::default())
}

/// It has no compiler either.
pub fn with_options(root: &Path, options: Options) -> Workspace {
    Workspace { toolchains: Toolchains::built_in(), ..Workspace::new(root, options) }
}

pub fn edit(workspace: &mut Workspace, name: &str, text: &str) {
    workspace.set_document(file_id(&workspace.root().join(name)), Arc::new(Text::new(text.into())));
}

pub fn snapshot(workspace: &mut Workspace) -> Arc<Snapshot> {
    workspace.snapshot(Scope::Project, &Cancel::default(), |_, _| ()).unwrap()
}

#[test]
fn a_project_finds_its_own_headers_and_the_built_in_ones() {
    let main = "#include <stdlib.h>\n#include \"b.h\"\n#include <none.h>";
    let snapshot = project(&[("a.c", main), ("b.h", "#define B 1"), ("heaplive.toml", "closed = true")]);
    let unit = snapshot.program.units.first().unwrap();
    assert!(unit.macro_names.contains(&"B".into()) && unit.macro_names.contains(&"NULL".into()));
    assert_eq!(snapshot.warnings.iter().map(|warning| warning.line).collect::<Vec<_>>(), [Some(3)]);
    assert_eq!(snapshot.closed, Some(true));
}
