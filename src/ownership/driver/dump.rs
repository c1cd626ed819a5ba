//! Prints what is known of a function, for those who work on the analysis.

use super::solution::Solution;
use crate::ir::FuncId;
use crate::ownership::analysis::{GivenUp, Shortfall};
use crate::source::Location;

impl Solution {
    /// A function's summary and the blocks that it gave up, on indented lines. `place` names a location.
    pub fn dump(&self, id: FuncId, place: &dyn Fn(Location) -> String) -> String {
        let definition = self.program.definition(id);
        let mut lines = Vec::new();
        let Some(analysis) = self.analysis(id) else { return String::new() };
        match (&analysis.summary, &analysis.shortfall) {
            (Some(summary), _) => {
                lines.extend(summary.display(&definition.function).to_string().lines().map(String::from))
            }
            (None, Some(Shortfall::Budget)) => lines.push("no summary: over budget".into()),
            (None, Some(Shortfall::Internal(message))) => lines.push(format!("no summary: {message}")),
            (None, None) if definition.function.flaw.is_some() => {
                lines.push("no summary: it could not be read".into())
            }
            (None, None) => lines.push("no summary: a loop was not followed to its end".into()),
        }
        for GivenUp { allocated, span, reason } in &analysis.given_up {
            let allocator = allocated.callee.map_or("a call".into(), |name| format!("`{name}`"));
            let [from, at] = [allocated.span, *span].map(|span| place(definition.locate(span)));
            lines.push(format!("gives up the block from {allocator} ({from}) at {at}: {reason}"));
        }
        lines.iter().map(|line| format!("  {line}\n")).collect()
    }
}
