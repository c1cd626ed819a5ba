//! Which functions were approximated, and why.

use crate::ir::{Definition, Program};
use crate::ownership::{Ownership, Shortfall, distinct_definitions};
use crate::source::{Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Degraded {
    /// The function's name in its definition.
    pub location: Location,
    pub function: Name,
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Syntax,
    Budget,
    Internal,
}

impl Degraded {
    pub(super) fn new(definition: &Definition, cause: Cause, detail: String) -> Self {
        let function = &definition.function;
        Self { location: definition.locate(function.name_span), function: function.name, cause, detail }
    }
}

/// The wanted functions that could not be read in full. Sorted.
pub fn flawed(program: &Program, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
    let flawed =
        distinct_definitions(program, wanted).map(|id| program.definition(id)).filter_map(|definition| {
            let flaw = definition.function.flaw.as_ref()?;
            let cause = if flaw.internal { Cause::Internal } else { Cause::Syntax };
            Some(Degraded::new(definition, cause, flaw.detail.clone()))
        });
    let mut flawed: Vec<_> = flawed.collect();
    flawed.sort();
    flawed
}

/// The wanted functions that have a flaw, or whose ownership analysis was cut short. Sorted.
pub fn degraded(ownership: &Ownership, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
    let cut_short = ownership.functions().iter().filter_map(|&id| {
        let definition = ownership.program().definition(id);
        let (cause, detail) = match ownership.solution().analysis(id)?.shortfall.as_ref()? {
            Shortfall::Budget => {
                (Cause::Budget, "it has too many paths to check them all for defects".into())
            }
            Shortfall::Internal(message) => {
                (Cause::Internal, format!("the search for defects failed: {message}"))
            }
        };
        wanted(definition.location).then(|| Degraded::new(definition, cause, detail))
    });
    let mut degraded: Vec<_> = cut_short.chain(flawed(ownership.program(), &wanted)).collect();
    degraded.sort();
    degraded.dedup_by_key(|degraded| (degraded.location, degraded.function));
    degraded
}
