//! A project made of texts, and the analyses of it. Tests that markers cannot express start here.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::{PRELUDE, SNIPPET};
use crate::budget::Cancel;
use crate::ide::{Analysis, AnalysisHost, Cause, Degraded, Edit, Finding, Fix, Heap, Hint, Variant};
use crate::ir::FuncId;
use crate::source::{FileId, Location, Span};
use crate::workspace::{self, Options, Snapshot, WarningKind, Workspace, fixture};

pub struct Project {
    /// The text of the first file, which is the one meant where none is named.
    pub text: String,
    pub snapshot: Arc<Snapshot>,
    first: FileId,
    root: PathBuf,
    _folder: Option<TempDir>,
}

/// The result of the search for defects.
pub struct Checked {
    pub snapshot: Arc<Snapshot>,
    pub analysis: Analysis,
    /// With the advice that needs no liveness.
    pub findings: Vec<Finding>,
}

impl Project {
    /// One file, after the prelude.
    #[track_caller]
    pub fn snippet(source: &str) -> Self {
        Self::new(&[(SNIPPET, &format!("{PRELUDE}{source}"))])
    }

    /// Open documents, each a name and a text, with the built-in headers.
    #[track_caller]
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::read(fixture::workspace(files), files[0], None)
    }

    /// Files in a scratch folder, where a compilation database or a list of flags is found too.
    #[track_caller]
    pub fn on_disk(files: &[(&str, &str)], system_headers: bool) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let workspace = if system_headers {
            Workspace::new(folder.path(), Options::default())
        } else {
            fixture::without_compiler(folder.path())
        };
        Self::read(workspace, files[0], Some(folder))
    }

    /// Panics if a file was refused, or there is nothing to analyse.
    #[track_caller]
    fn read(mut workspace: Workspace, (name, text): (&str, &str), folder: Option<TempDir>) -> Self {
        let (snapshot, root) = (fixture::snapshot(&mut workspace), workspace.root().to_owned());
        let is_refused = snapshot.warnings.iter().any(|warning| warning.kind == WarningKind::Refused);
        assert!(!is_refused && snapshot.program.function_ids().next().is_some(), "{:?}", snapshot.warnings);
        Self {
            text: text.into(),
            snapshot,
            first: workspace::file_id(&root.join(name)),
            root,
            _folder: folder,
        }
    }

    pub fn file(&self, name: &str) -> FileId {
        workspace::file_id(&self.root.join(name))
    }

    pub fn heap(&self, variant: Variant) -> Heap {
        let heap = Heap::analyse(&self.snapshot, variant, &Cancel::default(), |_, _| ()).unwrap();
        assert_no_fault(&heap);
        heap
    }

    /// The liveness of these functions, by themselves.
    pub fn local_heap(&self, functions: &[FuncId]) -> Heap {
        Heap::analyse_locally(&self.snapshot, functions)
    }

    pub fn hints(&self, heap: &Heap) -> Vec<Hint> {
        let hints = heap.hints(|location| location.file == self.first);
        assert_no_fault(heap);
        hints
    }

    pub fn check(&self) -> Checked {
        let snapshot = self.snapshot.clone();
        let analysis = Analysis::new(snapshot.clone())
            .with_ownership(&mut AnalysisHost::default(), |_| true, &Cancel::default(), |_, _| ())
            .unwrap();
        Checked { snapshot, findings: analysis.findings(|_| true, true), analysis }
    }

    /// Lines count from zero.
    pub fn line(&self, line: usize) -> Location {
        self.line_in(self.first, line)
    }

    pub fn line_in(&self, file: FileId, line: usize) -> Location {
        let text = self.snapshot.text(file).unwrap();
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        let length = text.lines().nth(line).unwrap().len();
        Location { file, span: Span::new(start as u32, (start + length) as u32) }
    }

    pub fn line_of(&self, location: Location) -> usize {
        self.snapshot.text(location.file).unwrap().line_number(location.span.start) as usize
    }

    /// Where a piece of text first stands.
    pub fn offset(&self, piece: &str) -> u32 {
        self.text.find(piece).unwrap() as u32
    }

    pub fn edited(&self, edits: &[Edit]) -> String {
        apply(&self.text, &Fix { title: String::new(), edits: edits.into() })
    }
}

impl Checked {
    /// After the prelude.
    #[track_caller]
    pub fn snippet(source: &str) -> Self {
        Project::snippet(source).check().tolerating(None)
    }

    #[track_caller]
    pub fn project(files: &[(&str, &str)]) -> Self {
        Project::new(files).check().tolerating(None)
    }

    /// Panics if a function was approximated for any other cause, since silence would then prove nothing.
    #[track_caller]
    pub fn tolerating(self, cause: Option<Cause>) -> Self {
        let degraded = self.degraded();
        assert!(degraded.iter().all(|it| Some(it.cause) == cause), "{degraded:#?}");
        self
    }

    pub fn degraded(&self) -> Vec<Degraded> {
        self.analysis.degraded(|_| true)
    }

    pub fn defects(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.rule.is_advice())
    }
}

pub fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.location.span.range(), &edit.text);
    }
    text
}

fn assert_no_fault(heap: &Heap) {
    let degraded = heap.degraded(|_| true);
    assert!(degraded.iter().all(|it| it.cause != Cause::Internal), "{degraded:#?}");
}
