//! The state of the ownership analysis as text, for those who work on it.

use crate::ownership::{HEURISTICS, Ownership};
use crate::source::Location;

/// The summary of each wanted function, and the blocks that it gave up. `place` names a location.
pub fn dump_summaries(
    ownership: &Ownership,
    wanted: impl Fn(Location) -> bool,
    place: &dyn Fn(Location) -> String,
) -> String {
    let mut output = String::new();
    for &id in ownership.functions() {
        let definition = ownership.program().definition(id);
        if wanted(definition.location) {
            output += &format!("{} ({})\n", definition.function.name, place(definition.location));
            output += &ownership.solution().dump(id, place);
        }
    }
    output
}

/// Each heuristic, with how often it has fired in this process.
pub fn dump_heuristics() -> String {
    let mut output = String::new();
    for heuristic in HEURISTICS {
        let count = if heuristic.is_enabled() { heuristic.count().to_string() } else { "off".into() };
        output += &format!("{count:>8}  {:<20}  {}\n", heuristic.name, heuristic.summary);
    }
    output
}
