//! Large and awkward programs, and the work that an edit costs.

use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::budget::Cancel;
use crate::ide::{Analysis, AnalysisHost, Finding};
use crate::testing::{Checked, PRELUDE};
use crate::workspace::{Workspace, fixture};

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).fold(String::new(), |mut text, n| {
        writeln!(text, "{}", line(n)).unwrap();
        text
    })
}

#[test]
fn a_block_is_followed_up_a_very_deep_chain_of_calls() {
    let chain = repeat(30_000, |n| format!("static void *f{}(void) {{ return f{n}(); }}", n + 1));
    let checked = Checked::snippet(&format!(
        "static void *f0(void) {{ return malloc(1); }}\n{chain}void top(void) {{ f30000(); }}"
    ));
    assert_eq!(checked.defects().map(|finding| finding.function.as_str()).collect::<Vec<_>>(), ["top"]);
}

#[test]
fn many_independent_branches_neither_explode_nor_hide_a_plain_leak() {
    let allocations = repeat(200, |n| format!("char *p{n} = NULL; if (c[{n}]) p{n} = malloc(1);"));
    let releases = repeat(200, |n| format!("if (c[{n}]) free(p{n});"));
    let checked = Checked::snippet(&format!(
        "void f(const int *c) {{ char *lost = malloc(1);\n{allocations}{releases} }}"
    ));
    assert_eq!(
        checked.defects().map(|finding| finding.message.as_str()).collect::<Vec<_>>(),
        ["`lost` leaks here"]
    );
    assert_eq!(checked.degraded(), []);
}

struct Editor {
    workspace: Workspace,
    host: AnalysisHost,
}

impl Editor {
    fn new() -> Self {
        Self { workspace: fixture::workspace(&[]), host: AnalysisHost::default() }
    }

    /// The findings, and how many analyses they took.
    fn edit(&mut self, text: &str) -> (Vec<Finding>, usize) {
        fixture::edit(&mut self.workspace, "test.c", &format!("{PRELUDE}{text}"));
        let (snapshot, analyses) = (fixture::snapshot(&mut self.workspace), AtomicUsize::new(0));
        let count = |_, _| _ = analyses.fetch_add(1, Ordering::Relaxed);
        let analysis = Analysis::new(snapshot)
            .with_ownership(&mut self.host, |_| true, &Cancel::default(), count)
            .unwrap();
        (analysis.findings(|_| true, true), analyses.into_inner())
    }
}

#[test]
fn an_edit_spreads_only_as_far_as_summaries_change() {
    let text = |body| {
        format!(
            "char *make(void) {{ {body} }}\nchar *pass(void) {{ return make(); }}\nvoid use(void) {{ pass(); }}\nvoid other(void) {{}}"
        )
    };
    let mut editor = Editor::new();
    editor.edit("");
    assert_eq!(editor.edit(&text("return malloc(1);")).1, 4);
    for (body, analyses, defects) in [("puts(\"\"); return malloc(2);", 1, 1), ("return NULL;", 3, 0)] {
        let (findings, work) = editor.edit(&text(body));
        assert_eq!((work, findings.len()), (analyses, defects));
        assert_eq!(findings, Checked::snippet(&text(body)).findings);
    }
}

#[test]
fn after_any_edits_the_findings_are_those_of_a_fresh_analysis() {
    const FUNCTIONS: usize = 6;
    let mut random = fastrand::Rng::with_seed(5);
    let body = |random: &mut fastrand::Rng| {
        let statement = |_| match (random.usize(..7), random.usize(..FUNCTIONS)) {
            (0, _) => "p = malloc(1);".into(),
            (1, _) => "free(p);".into(),
            (2, _) => "if (n) return NULL;".into(),
            (3, callee) => format!("f{callee}(p, 0);"),
            (4, _) => "puts(p);".into(),
            (_, callee) => format!("if (n > 1) p = f{callee}(p, n - 1);"),
        };
        (0..3).map(statement).collect::<String>()
    };
    let mut bodies: Vec<String> = (0..FUNCTIONS).map(|_| body(&mut random)).collect();
    let (mut editor, mut found) = (Editor::new(), 0);
    for _ in 0..60 {
        bodies[random.usize(..FUNCTIONS)] = body(&mut random);
        let prototypes = repeat(FUNCTIONS, |n| format!("char *f{n}(char *p, int n);"));
        let text = prototypes
            + &repeat(FUNCTIONS, |n| format!("char *f{n}(char *p, int n) {{ {} return p; }}", bodies[n]));
        let findings = editor.edit(&text).0;
        assert_eq!(findings, Checked::snippet(&text).findings, "{text}");
        found += findings.len();
    }
    assert!(found > 60);
}
