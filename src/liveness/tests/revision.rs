//! Solving only an edited function again gives what solving the whole program does.

use std::sync::Arc;

use super::{DEPTH, Program};
use crate::budget::Cancel;
use crate::ide::{Analysis, Heap, Phase, Variant};
use crate::source::{Location, Span};
use crate::testing::{SNIPPET, program_count};
use crate::workspace::fixture;

const EDITS: usize = 6;

/// No other function can observe these.
const INWARD: [&str; 4] = [
    "{ int n = 0; while (n < 3) n++; }",
    "{ char *own = malloc(4); if (own) *own = 0; free(own); }",
    "{ void **own = malloc(8); if (own) { *own = malloc(1); free(*own); } free(own); }",
    "{ struct { char *text; } own; own.text = malloc(2); free(own.text); }",
];

/// Others may.
const OUTWARD: [&str; 4] =
    ["g = 0;", "free(p);", "{ int n = 0; while (n < 3) if (n++) for (;;); }", "x = y;"];

#[test]
fn a_revised_solution_equals_a_new_one() {
    let (cancel, file, mut revised) = (Cancel::default(), fixture::file(SNIPPET), [0; 2]);
    for seed in 0..program_count(5) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let program = Program::random(&mut rng);
        let mut lines: Vec<String> = program.text.lines().map(String::from).collect();
        let places: Vec<_> =
            program.functions.iter().flat_map(|body| &body.lines).map(|it| it.first).collect();
        let mut workspace = fixture::workspace(&[(SNIPPET, &program.text)]);
        let mut analysis = Analysis::new(fixture::snapshot(&mut workspace));
        for _ in 0..EDITS {
            let anew = Heap::analyse(&analysis.snapshot, Variant::D, &cancel, |_, _| ()).unwrap();
            let heap = analysis.revise_heap(&cancel);
            if let Some(heap) = heap.as_ref().filter(|_| anew.degraded(|_| true).is_empty()) {
                let text = analysis.snapshot.text(file).unwrap();
                assert_eq!(heap.hints(|_| true), anew.hints(|_| true), "seed {seed}:\n{}", &***text);
                for line in rng.choose_multiple(places.iter().copied(), 3) {
                    let span: Span = text.line(line as u32).unwrap();
                    let live = |heap: &Heap| heap.live(Location { file, span }, Phase::Two, DEPTH).ok();
                    assert_eq!(live(heap), live(&anew), "seed {seed}, line {}:\n{}", line + 1, &***text);
                }
            }
            revised[usize::from(heap.is_some())] += 1;
            analysis = analysis.with_heap(Arc::new(heap.unwrap_or(anew)));

            let (line, added) =
                (places[rng.usize(..places.len())], if rng.u8(..4) > 0 { INWARD } else { OUTWARD });
            let original = program.text.lines().nth(line).unwrap();
            lines[line] = format!("{} {original}", added[rng.usize(..added.len())]);
            fixture::edit(&mut workspace, SNIPPET, &lines.join("\n"));
            analysis = analysis.followed_by(fixture::snapshot(&mut workspace));
        }
    }
    assert!(revised[1] > revised[0] && revised[0] > 5, "{revised:?}");
}
