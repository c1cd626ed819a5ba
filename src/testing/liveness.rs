//! Checks the markers about live paths, hints and their actions.

use super::case::{Place, Verdict};
use super::marker::{Demand, LivenessClaim, Shortfall};
use super::{Case, Project};
use crate::ide::{Analysis, Heap, Hint, Variant};
use crate::source::Location;

/// A path with more links than this is never listed as live.
const MAX_DEPTH: usize = 5;

pub fn check(case: &Case, project: &Project, verdict: &mut Verdict) {
    let heap = project.heap(Variant::D);
    let hints = heap.hints(|_| true);
    for (place, claim) in &case.liveness {
        let mut fail =
            |message: String| verdict.failures.push(format!("{}: {message}", case.describe(*place)));
        let file = &case.files[place.file];
        match claim {
            LivenessClaim::Paths { variant, phase, paths } => {
                let older = (*variant != Variant::D).then(|| project.heap(*variant));
                let heap = older.as_ref().unwrap_or(&heap);
                match heap.live(next_line(case, project, *place), *phase, MAX_DEPTH) {
                    Ok(live) => {
                        for (path, is_live) in paths.iter().filter(|it| live.contains(&it.0) != it.1) {
                            let wanted = if *is_live { "live" } else { "dead" };
                            fail(format!("`{path}` should be {wanted}; live are {live:?}"));
                        }
                    }
                    Err(error) => fail(error.to_string()),
                }
                if let Some(older) = older {
                    verdict.add_degraded(older.degraded(|_| true));
                }
            }
            LivenessClaim::Hint { demand, kind, path } => {
                let id = project.file(&file.name);
                let in_file = || hints.iter().filter(|hint| hint.location.file == id);
                let mut alike = in_file().filter(|hint| hint.kind == *kind && hint.path == *path);
                let is_here = |hint: &Hint| project.line_of(hint.location) == place.line;
                let has_action =
                    |hint: &Hint| !heap.actions(std::slice::from_ref(hint), &file.text).is_empty();
                let holds = match demand {
                    Demand::ShownHere => alike.any(|hint| is_here(hint) && hint.notable),
                    Demand::GivenHere => alike.any(is_here),
                    Demand::NotHere => !alike.any(is_here),
                    Demand::Nowhere => alike.next().is_none(),
                    Demand::ShownNowhere => !alike.any(|hint| hint.notable),
                    Demand::ActionHere => alike.any(|hint| is_here(hint) && has_action(hint)),
                    Demand::ActionNowhere => !alike.any(has_action),
                };
                if !holds {
                    let given: Vec<_> = in_file().map(|hint| describe(project, hint)).collect();
                    fail(format!("`{} {path}` should be {demand:?}; the hints are {given:?}", kind.code()));
                }
            }
        }
    }
    add_shortfalls(project, &heap, verdict);
}

/// The first line after a marker's own that is not blank.
fn next_line(case: &Case, project: &Project, place: Place) -> Location {
    let file = &case.files[place.file];
    let blank = file.text.lines().skip(place.line + 1).take_while(|line| line.trim().is_empty()).count();
    project.line_in(project.file(&file.name), place.line + 1 + blank)
}

fn describe(project: &Project, hint: &Hint) -> String {
    let hidden = if hint.notable { "" } else { " (hidden)" };
    format!("{}: {} {}{hidden}", project.line_of(hint.location) + 1, hint.kind.code(), hint.path)
}

fn add_shortfalls(project: &Project, heap: &Heap, verdict: &mut Verdict) {
    let program = &project.snapshot.program;
    for id in program.function_ids() {
        let (definition, function) = (program.definition(id), program.function(id));
        if !definition.system && function.flaw.is_none() && !heap.can_answer(id) {
            verdict.shortfalls.push((Shortfall::Unprovable, format!("`{}`", function.name)));
        }
    }
    verdict.add_degraded(heap.degraded(|_| true));
    verdict.add_degraded(Analysis::new(project.snapshot.clone()).degraded(|_| true));
}
