//! What is done with each input, and what must hold of the result.

use std::path::Path;
use std::sync::Arc;

use super::Case;
use crate::budget::Cancel;
use crate::ide::{Analysis, AnalysisHost, Cause, Heap, Variant};
use crate::ir::Unit;
use crate::liveness::ProgramLiveness;
use crate::lower::tests::invariants::verify;
use crate::lower::{dump, lower_unit};
use crate::preprocess::{
    Expanded, Files, Header, Include, Source, fallback_header, fallback_macros, preprocess,
};
use crate::source::{FileId, Text};
use crate::workspace::{Snapshot, fixture};

const EDITS: usize = 12;

/// A file that can include itself and the built-in headers.
struct Project(Arc<Source>);

impl Files for Project {
    fn find(&self, include: &Include) -> Option<Header> {
        let itself = || Header { source: self.0.clone(), system: false, folder: None };
        (include.name == "test.c").then(itself).or_else(|| fallback_header(&include.name))
    }
}

impl Project {
    fn new(text: &str) -> Self {
        Self(Arc::new(Source::new(FileId::new(Path::new("/test.c")), Arc::new(Text::new(text.into())))))
    }

    /// `None` past a limit.
    fn expand(&self) -> Option<Expanded> {
        preprocess(&self.0, &[fallback_macros()], self, &Cancel::default()).ok()
    }
}

/// Tokens point into their file, and are the same once headers come from the cache.
pub fn preprocessor(case: &mut Case) {
    let project = Project::new(&case.text);
    let Some(expanded) = project.expand() else { return };
    let spans = expanded.tokens.iter().map(|token| (token.file, token.span));
    let problems = expanded.problems.iter().map(|problem| (problem.location.file, problem.location.span));
    for (_, span) in spans.chain(problems).filter(|&(file, _)| file == expanded.file) {
        assert!(project.0.text.get(span.range()).is_some(), "{span:?} is no part of the text");
    }
    assert!(project.expand().is_some_and(|again| again.tokens == expanded.tokens));
}

/// The IR keeps its promises, whatever the tokens.
pub fn lowering(case: &mut Case) {
    if let Some(expanded) = Project::new(&case.text).expand() {
        verify(
            lower_unit(
                &expanded,
                Default::default(),
                |_| true,
                None,
                &Default::default(),
                &Cancel::default(),
            )
            .unwrap()
            .unit(),
        );
    }
}

/// After each edit, the program is the one that a fresh workspace reads.
pub fn edits(case: &mut Case) {
    let mut workspace = fixture::workspace(&[("test.c", &case.text)]);
    fixture::snapshot(&mut workspace);
    let start = case.text.clone();
    for _ in 0..EDITS {
        if case.random.u8(..4) == 0 {
            case.text = start.clone();
        }
        case.mutate();
        fixture::edit(&mut workspace, "test.c", &case.text);
        let [edited, fresh] =
            [fixture::snapshot(&mut workspace), fixture::snippet(&case.text)].map(|it| contents(&it));
        let difference = edited.lines().zip(fresh.lines()).find(|(edited, fresh)| edited != fresh);
        assert!(edited == fresh, "{difference:#?}");
    }
}

/// Neither analysis fails by a fault of its own.
pub fn analyses(case: &mut Case) {
    let (snapshot, cancel) = (fixture::snippet(&case.text), Cancel::default());
    let analysis = Analysis::new(snapshot.clone());
    let analysis =
        analysis.with_ownership(&mut AnalysisHost::default(), |_| true, &cancel, |_, _| ()).unwrap();
    analysis.findings(|_| true, true);
    let closed = Some(case.random.bool());
    let liveness =
        ProgramLiveness::analyse(snapshot.resolver(), closed, Variant::D.into(), &cancel, |_, _| ());
    let heap = Heap::from(liveness.unwrap());
    heap.hints(|_| true);
    let degraded = [analysis.degraded(|_| true), heap.degraded(|_| true)].concat();
    assert_eq!(degraded.iter().find(|function| function.cause == Cause::Internal), None);
}

fn contents(snapshot: &Snapshot) -> String {
    let unit = |unit: &Arc<Unit>| {
        let own = unit.definitions.iter().filter(|definition| !definition.system);
        let places: Vec<_> = own.map(|definition| (definition.location, &definition.function.flaw)).collect();
        format!("{}{places:#?}\n{:?}\n", dump(unit, true), unit.unread_mentions)
    };
    format!("{:#?}\n{}", snapshot.warnings, snapshot.program.units.iter().map(unit).collect::<String>())
}
