//! The states of the analyses as text, for those who work on heaplive.

use super::{Analysis, Heap};
use crate::alias::Printer;
use crate::liveness::FunctionQuery;
use crate::ownership::{HEURISTICS, Ownership};
use crate::source::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DumpKind {
    PointsTo,
    Pins,
    Graphs,
    Summaries,
}

/// Spells a location.
type Place<'a> = &'a dyn Fn(Location) -> String;

impl Analysis {
    /// A section for each wanted definition that has something to show. It is empty unless the
    /// analysis in question has been run.
    pub fn dump(&self, what: DumpKind, wanted: impl Fn(Location) -> bool, place: Place) -> String {
        let of_heap = |lines: &dyn Fn(&mut FunctionQuery, Printer) -> Vec<String>| {
            self.heap.as_ref().map(|heap| dump_heap(heap, &wanted, place, lines))
        };
        let text = match what {
            DumpKind::PointsTo => of_heap(&|query, printer| printer.points_to(query.body_id)),
            DumpKind::Pins => of_heap(&|query, printer| printer.pins(query.body_id)),
            DumpKind::Graphs => of_heap(&|query, printer| query.dump_graphs(printer)),
            DumpKind::Summaries => self.ownership.as_ref().map(|it| dump_summaries(it, &wanted, place)),
        };
        text.unwrap_or_default()
    }
}

fn dump_heap(
    heap: &Heap,
    wanted: impl Fn(Location) -> bool,
    place: Place,
    lines: &dyn Fn(&mut FunctionQuery, Printer) -> Vec<String>,
) -> String {
    let mut text = String::new();
    for copies in heap.liveness.definitions(wanted) {
        let definition = heap.program().definition(copies[0]);
        let lines = heap.liveness.ask(copies[0], |query| lines(query, Printer { alias: query.alias, place }));
        let lines = lines.unwrap_or_else(|| vec!["could not be analysed".into()]);
        if !lines.is_empty() {
            text += &format!("{} ({})\n", definition.function.name, place(definition.location));
            text.extend(lines.iter().map(|line| format!("  {line}\n")));
        }
    }
    text
}

/// The summary of each wanted function, and the blocks that it gave up.
fn dump_summaries(ownership: &Ownership, wanted: impl Fn(Location) -> bool, place: Place) -> String {
    let mut text = String::new();
    for &id in ownership.functions() {
        let definition = ownership.program().definition(id);
        if wanted(definition.location) {
            text += &format!("{} ({})\n", definition.function.name, place(definition.location));
            text += &ownership.solution().dump(id, place);
        }
    }
    text
}

/// Each heuristic, with how often it has fired in this process.
pub fn dump_heuristics() -> String {
    let mut text = String::new();
    for heuristic in HEURISTICS {
        let count = if heuristic.is_enabled() { heuristic.count().to_string() } else { "off".into() };
        text += &format!("{count:>8}  {:<20}  {}\n", heuristic.name, heuristic.summary);
    }
    text
}
