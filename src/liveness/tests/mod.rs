//! Random pointer programs, run concretely: whatever a run goes on to use must be live.

mod machine;
mod program;
mod revision;

use std::collections::{BTreeSet, HashMap};

use machine::{Moment, When};
use program::Program;

use crate::budget::Cancel;
use crate::ide::{Heap, HintKind, Phase, Variant};
use crate::liveness::{ProgramLiveness, Settings};
use crate::testing::{Project, SNIPPET, program_count};

const RUNS: usize = 8;
const DEPTH: usize = 3;

fn programs(usual: u64) -> impl Iterator<Item = (fastrand::Rng, Program, Project)> {
    (0..program_count(usual)).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let program = Program::random(&mut rng);
        let case = Project::new(&[(SNIPPET, &program.text)]);
        (rng, program, case)
    })
}

fn moments(program: &Program, rng: &mut fastrand::Rng) -> Vec<Moment> {
    (0..RUNS).flat_map(|_| machine::run(program, rng)).collect()
}

fn assert_uses_are_live(variant: Variant, count: u64) {
    let mut checked = 0;
    for (mut rng, program, case) in programs(count) {
        let (heap, mut live) = (case.heap(variant), HashMap::new());
        for moment in moments(&program, &mut rng).iter().filter(|moment| moment.when == When::Before) {
            let live = live
                .entry(moment.line)
                .or_insert_with(|| heap.live(case.line(moment.line), Phase::Two, DEPTH).unwrap());
            for (path, _) in moment.paths.iter().filter(|(_, future)| future.used) {
                assert!(
                    live.contains(path),
                    "{path} is used after line {}:\n{}",
                    moment.line + 1,
                    program.text
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 100 * count);
}

#[test]
fn every_link_that_is_used_later_is_live() {
    assert_uses_are_live(Variant::D, 120);
}

#[test]
fn the_older_variants_are_sound_too() {
    for variant in [Variant::A, Variant::B, Variant::C] {
        assert_uses_are_live(variant, 4);
    }
}

#[test]
fn no_run_contradicts_a_hint() {
    let mut checked = [0; 3];
    for (mut rng, program, case) in programs(150) {
        let all = case.snapshot.program.function_ids().filter(|_| rng.bool()).collect::<Vec<_>>();
        let mut hints = case.hints(&case.heap(Variant::D));
        hints.extend(case.hints(&case.local_heap(&all)));
        let hints: Vec<_> = hints.into_iter().map(|hint| (case.line_of(hint.location), hint)).collect();
        for moment in moments(&program, &mut rng).iter().filter(|moment| moment.when == When::After) {
            for (_, hint) in hints.iter().filter(|(line, _)| *line == moment.line) {
                let Some((_, future)) = moment.paths.iter().find(|(path, _)| *path == hint.path) else {
                    continue;
                };
                let is_false = match hint.kind {
                    HintKind::Dead => future.read,
                    HintKind::Reclaimable => future.touched || future.already_freed,
                    HintKind::Idle => continue,
                };
                assert!(
                    !is_false,
                    "line {}: {:?} {}\n{}",
                    moment.line + 1,
                    hint.kind,
                    hint.path,
                    program.text
                );
                checked[if hint.kind == HintKind::Reclaimable {
                    2
                } else {
                    usize::from(hint.path.contains("->"))
                }] += 1;
            }
        }
    }
    assert!(checked.iter().all(|&count| count > 300), "{checked:?}");
}

#[test]
fn bypassing_and_memoising_change_no_answer() {
    for (_, program, case) in programs(20) {
        let answers = |bypass, memoise| {
            let settings = Settings { bypass, memoise, ..Settings::default() };
            let (resolver, cancel) = (case.snapshot.resolver(), Cancel::default());
            let heap =
                Heap::from(ProgramLiveness::analyse(resolver, None, settings, &cancel, |_, _| ()).unwrap());
            let live =
                |line| BTreeSet::from_iter(heap.live(case.line(line), Phase::Two, DEPTH).unwrap_or_default());
            heap.degraded(|_| true)
                .is_empty()
                .then(|| (0..program.text.lines().count()).map(live).collect::<Vec<_>>())
        };
        let all = [answers(true, true), answers(true, false), answers(false, true), answers(false, false)];
        let within_budget: Vec<_> = all.into_iter().flatten().collect();
        for pair in within_budget.windows(2) {
            for (line, (this, that)) in pair[0].iter().zip(&pair[1]).enumerate() {
                let differing: Vec<_> = this.symmetric_difference(that).collect();
                assert!(differing.is_empty(), "line {}: {differing:?}\n{}", line + 1, program.text);
            }
        }
    }
}
