//! After any edits, switches of branch and restarts, the answers are those of a run that remembers nothing.

mod program;

use std::fs;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use program::Version;

use crate::budget::Cancel;
use crate::cache;
use crate::ide::{Analysis, AnalysisHost, Degraded, Finding, Heap, Hint, Variant};
use crate::source::{FileId, Location, Span};
use crate::testing::program_count;
use crate::workspace::{Options, Warning, Workspace, file_id, fixture};

const STEPS: usize = 30;

#[derive(Debug, PartialEq)]
struct Answers {
    findings: Vec<Finding>,
    hints: Vec<Hint>,
    degraded: Vec<Degraded>,
    warnings: Vec<Warning>,
}

/// What a server keeps for as long as it runs.
struct Process {
    workspace: Workspace,
    host: AnalysisHost,
    last: Option<Analysis>,
    /// The hints that were shown before the whole program was analysed.
    interim: Vec<Hint>,
    revisions: usize,
}

impl Process {
    fn start(root: &Path, cache: Option<&Path>) -> Self {
        let cache = cache.map(|path| cache::Folder { path: path.into(), max_bytes: 1 << 30 });
        let workspace = fixture::with_options(root, Options { cache, ..Options::default() });
        Self { workspace, host: AnalysisHost::default(), last: None, interim: Vec::new(), revisions: 0 }
    }

    fn answers(&mut self) -> Answers {
        let (snapshot, cancel) = (fixture::snapshot(&mut self.workspace), Cancel::default());
        let analysis = match &self.last {
            Some(last) => last.followed_by(snapshot.clone()),
            None => Analysis::new(snapshot.clone()),
        };
        let whole = |file: FileId| Location { file, span: Span::new(0, u32::MAX) };
        let files = snapshot.files().filter(|_| analysis.has_whole_hints());
        self.interim = files.flat_map(|file| analysis.hints_at(whole(file), || true)).collect();
        let revised = analysis.revise_heap(&cancel);
        self.revisions += usize::from(revised.is_some());
        let heap =
            revised.unwrap_or_else(|| Heap::analyse(&snapshot, Variant::D, &cancel, |_, _| ()).unwrap());
        let analysis = analysis.with_ownership(&mut self.host, |_| true, &cancel, |_, _| ()).unwrap();
        let analysis = self.last.insert(analysis.with_heap(Arc::new(heap)));
        let mut findings = analysis.findings(|_| true, false);
        findings.extend(analysis.heap().unwrap().advice(|_| true));
        let answers = (findings, analysis.heap().unwrap().hints(|_| true), analysis.degraded(|_| true));
        assert_eq!(snapshot.remember("all", || answers.clone()), answers, "an earlier answer is stale");
        snapshot.cache.flush();
        let (findings, hints, degraded) = answers;
        Answers { findings, hints, degraded, warnings: snapshot.warnings.clone() }
    }
}

/// Every file keeps one time stamp, so that only its contents can tell of a change.
fn write(root: &Path, version: &Version, file: &'static str) {
    let path = root.join(file);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    match version.text(file) {
        Some(text) => {
            fs::write(&path, text).unwrap();
            let future = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1 << 33);
            fs::File::options().write(true).open(path).unwrap().set_modified(future).unwrap();
        }
        None => _ = fs::remove_file(path),
    }
}

#[test]
fn answers_do_not_depend_on_what_came_before() {
    let (mut revisions, mut findings, mut interim) = (0, 0, 0);
    for seed in 0..program_count(3) {
        let (mut rng, [project, cache]) =
            (Rng::with_seed(seed), [(); 2].map(|()| tempfile::tempdir().unwrap()));
        let (root, mut version, mut other_branch) = (project.path(), Version::default(), Version::default());
        for file in Version::files() {
            write(root, &version, file);
        }
        let mut process = Process::start(root, Some(cache.path()));
        for step in 0..STEPS {
            let switches = rng.u8(..6) == 0;
            let changed = if switches {
                std::mem::swap(&mut version, &mut other_branch);
                Version::files().collect()
            } else {
                vec![version.change(&mut rng)]
            };
            let is_typed =
                !switches && rng.u8(..3) > 0 && (changed[0].ends_with(".c") || changed[0] == "list.h");
            for file in changed {
                write(root, &version, file);
                if is_typed {
                    fixture::edit(&mut process.workspace, file, &version.text(file).unwrap());
                } else {
                    process.workspace.close_document(file_id(&root.join(file)));
                    process.workspace.check_disk();
                }
            }
            if rng.u8(..4) == 0 {
                revisions += process.revisions;
                process = Process::start(root, Some(cache.path()));
            }
            let expected = Process::start(root, None).answers();
            assert_eq!(process.answers(), expected, "seed {seed}, step {step}");
            for hint in process.interim.iter().filter(|hint| hint.notable) {
                let is_it =
                    |it: &Hint| (it.function, it.kind, &it.path) == (hint.function, hint.kind, &hint.path);
                assert!(expected.hints.iter().any(is_it), "seed {seed}, step {step}: {hint:?} is stale");
            }
            (findings, interim) = (findings + expected.findings.len(), interim + process.interim.len());
        }
        revisions += process.revisions;
    }
    assert!(revisions > 5 && findings > 20 && interim > 20, "{revisions} {findings} {interim}");
}

#[test]
fn units_share_what_they_see_of_a_header_whatever_their_counters_are() {
    let header = Version::default().text("list.h").unwrap().replace("#include <policy.h>", "");
    let user = |name: &str, before: &str| {
        format!("{before}\n#include \"list.h\"\nstruct node *{name}(void) {{ return new_node(1); }}")
    };
    let (first, second) = (user("first", ""), user("second", "enum { ZERO = __COUNTER__ };"));
    let snapshot = fixture::project(&[("a.c", &first), ("b.c", &second), ("list.h", &header)]);
    let program = &snapshot.program;
    let copies: Vec<_> =
        program.function_ids().filter(|&id| program.function(id).name == "new_node").collect();
    let [a, b] = copies[..] else { panic!("{copies:?}") };
    assert!(Arc::ptr_eq(program.function(a), program.function(b)));
    assert!(std::ptr::eq(
        program.record(a, "node".into()).unwrap(),
        program.record(b, "node".into()).unwrap()
    ));
}

#[test]
fn the_counter_goes_on_past_a_header_that_is_reused() {
    let header = "#define J2(a, b) a##b\n#define J(a, b) J2(a, b)\n\
        #define LOCAL do { int J(t, __COUNTER__); } while (0)\nstatic inline void f(void) { LOCAL; LOCAL; }\n";
    let user = |before: &str| format!("{before}\n#include \"h.h\"\nstatic int next = __COUNTER__;\n");
    let (first, second) = (user(""), user("enum { ZERO = __COUNTER__ };"));
    let snapshot = fixture::project(&[("a.c", &first), ("b.c", &second), ("c.c", &first), ("h.h", header)]);
    let values: Vec<_> = snapshot.program.units.iter().map(|unit| unit.globals[0].initial[0].1).collect();
    assert_eq!(values, [2, 3, 2].map(crate::ir::Initial::Int));
}
