//! Tests of the whole heap analysis, from C source to answers. Expectations stand in the source:
//!
//! - `//@ FLAGS | live: PATHS | dead: PATHS` speaks of the point before the next statement.
//! - `//@ hint: KIND PATH` asks for a default hint on the line above, and `true:` for any hint.
//! - `//@ no: KIND PATH` forbids that hint on the line above, and `never:` anywhere.
//! - `//@ quiet: KIND PATH` forbids it among the default hints.

mod acting;
mod actionable;
mod actions;
mod answers;
mod hints;
mod random;
mod soundness;
mod unseen;

use std::sync::Arc;

use super::{Heap, HeapOptions, Hint, Phase, Variant};
use crate::budget::Cancel;
use crate::ide::{Cause, Edit, flawed};
use crate::source::{Location, Span};
use crate::workspace::{Snapshot, fixture};

const PRELUDE: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
    static void *xcalloc(size_t size) { void *block = calloc(1, size); if (!block) abort(); return block; }\n";

struct Case {
    text: String,
    snapshot: Arc<Snapshot>,
}

impl Case {
    fn new(source: &str) -> Self {
        Self::with_files(&format!("{PRELUDE}{source}"), &[])
    }

    fn with_files(text: &str, others: &[(&str, &str)]) -> Self {
        Self { text: text.into(), snapshot: fixture::project(&[&[("test.c", text)], others].concat()) }
    }

    fn heap(&self, variant: Variant) -> Heap {
        let options = HeapOptions { variant, closed: self.snapshot.closed };
        let heap =
            Heap::analyse(self.snapshot.program.clone(), options, &Cancel::default(), |_, _| ()).unwrap();
        assert!(heap.liveness.aliases().is_some());
        heap
    }

    /// Lines count from zero.
    fn line(&self, line: usize) -> Location {
        let start: usize = self.text.split_inclusive('\n').take(line).map(str::len).sum();
        let length = self.text.lines().nth(line).unwrap().len();
        Location { file: fixture::file("test.c"), span: Span::new(start as u32, (start + length) as u32) }
    }

    fn line_of(&self, location: Location) -> usize {
        self.text[..location.span.start as usize].matches('\n').count()
    }

    fn offset(&self, marker: &str) -> u32 {
        self.text.find(marker).unwrap() as u32
    }

    fn hints(&self, heap: &Heap) -> Vec<Hint> {
        let hints = heap.hints(|location| location.file == fixture::file("test.c"));
        assert!(heap.degraded(|_| true).iter().all(|it| it.cause != Cause::Internal));
        hints
    }

    fn edited(&self, edits: &[Edit]) -> String {
        let mut text = self.text.clone();
        for edit in edits.iter().rev() {
            text.replace_range(edit.location.span.range(), &edit.text);
        }
        text
    }

    #[track_caller]
    fn check(&self) {
        let lines: Vec<_> = self.text.lines().map(|line| line.trim().strip_prefix("//@")).collect();
        let heap = self.heap(Variant::D);
        let hints = self.hints(&heap);
        // Without this, a hint could be absent because the analysis gave up.
        assert_eq!(heap.degraded(|_| true), []);
        assert!(flawed(&self.snapshot.program, |_| true).iter().all(|it| it.cause != Cause::Internal));
        let given = |hint: &Hint| {
            (self.line_of(hint.location), format!("{} {}", hint.kind.code(), hint.path), hint.notable)
        };
        let given: Vec<_> = hints.iter().map(given).collect();
        for (number, marker) in
            lines.iter().enumerate().filter_map(|(number, marker)| Some((number, (*marker)?)))
        {
            if marker.contains('|') {
                self.check_live(number + lines[number..].iter().position(Option::is_none).unwrap(), marker);
                continue;
            }
            let above = lines[..number].iter().rposition(Option::is_none).unwrap();
            let (demand, wanted) = marker.trim().split_once(": ").unwrap();
            let mut found = given.iter().filter(|(_, hint, _)| hint == wanted);
            let holds = match demand {
                "hint" => found.any(|&(line, _, notable)| line == above && notable),
                "true" => found.any(|&(line, ..)| line == above),
                "no" => !found.any(|&(line, ..)| line == above),
                "never" => found.next().is_none(),
                "quiet" => !found.any(|&(.., notable)| notable),
                _ => panic!("unknown marker: {marker}"),
            };
            assert!(holds, "after `{}`:{marker}\n{given:?}", self.text.lines().nth(above).unwrap().trim());
        }
    }

    #[track_caller]
    fn check_live(&self, line: usize, marker: &str) {
        let (flags, claims) = marker.split_once('|').unwrap();
        let older = [("a", Variant::A), ("b", Variant::B), ("c", Variant::C)];
        let variant = older
            .iter()
            .find(|(name, _)| flags.contains(&format!("--variant {name}")))
            .map_or(Variant::D, |v| v.1);
        let phase = if flags.contains("--phase 1") { Phase::One } else { Phase::Two };
        let live = self.heap(variant).live(self.line(line), phase, 5).unwrap();
        for (verdict, paths) in claims.split('|').map(|claim| claim.trim().split_once(": ").unwrap()) {
            for path in paths.split(", ") {
                let is_live = live.iter().any(|found| found == path);
                assert_eq!(
                    is_live,
                    verdict == "live",
                    "line {}: {path} should be {verdict}: {live:?}",
                    line + 1
                );
            }
        }
    }
}

/// How many random programs to try. `HEAPLIVE_PROGRAMS` asks for a longer search.
fn program_count(usual: u64) -> u64 {
    std::env::var("HEAPLIVE_PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}

#[track_caller]
fn check(source: &str) {
    assert!(source.contains("//@"));
    Case::new(source).check();
}

macro_rules! cases {
    ($folder:literal: $($name:ident),*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("../../../../tests/cases/", $folder, "/", stringify!($name), ".c"));
            super::Case::with_files(text, &[]).check();
        }
    )*};
}

mod paper {
    cases!("paper": address_of, calls, contexts, deep_copy, directory, loop_summary, minimal_aliases);
    cases!("paper": spurious_cycle, spurious_merge, store_closes_cycle);
}

mod programs {
    cases!("hints": destructor, fields, phases);
}
