//! The states of the heap analyses as text, for those who work on heaplive.

use super::Heap;
use crate::alias::Printer;
use crate::liveness::FunctionQuery;
use crate::source::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeapDump {
    PointsTo,
    Pins,
    Graphs,
}

impl Heap {
    /// A section for each wanted definition that has something to show. `place` spells a location.
    pub fn dump(
        &self,
        what: HeapDump,
        wanted: impl Fn(Location) -> bool,
        place: &dyn Fn(Location) -> String,
    ) -> String {
        let lines_of = |query: &mut FunctionQuery| {
            let printer = Printer { alias: query.alias, place };
            match what {
                HeapDump::PointsTo => printer.points_to(query.body_id),
                HeapDump::Pins => printer.pins(query.body_id),
                HeapDump::Graphs => query.dump_graphs(printer),
            }
        };
        let mut text = String::new();
        for copies in self.liveness.definitions(wanted) {
            let definition = self.program().definition(copies[0]);
            let lines = self
                .liveness
                .ask(copies[0], lines_of)
                .unwrap_or_else(|| vec!["could not be analysed".into()]);
            if !lines.is_empty() {
                text += &format!("{} ({})\n", definition.function.name, place(definition.location));
                text.extend(lines.iter().map(|line| format!("  {line}\n")));
            }
        }
        text
    }
}
