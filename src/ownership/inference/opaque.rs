//! Finds records that go to `free` in a file which cannot see their members, though their destructor releases some.

use super::members::cover_users;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{Call, Callee, FuncId, Type};
use crate::ownership::domain::Role;
use crate::ownership::driver::link::releases_members;
use crate::ownership::driver::solution::Solution;
use crate::ownership::heuristics::names::suggests_release;
use crate::ownership::layout::pointed_record;
use crate::ownership::symex::Target;
use crate::source::{Name, Span};

#[derive(Debug)]
pub struct BypassedDestructor {
    pub function: FuncId,
    /// The call of `free`, and its argument.
    pub call: Span,
    pub argument: Span,
    pub destructor: FuncId,
}

pub fn find_bypassed_destructors(
    solution: &mut Solution,
    wanted: &[FuncId],
    cancel: &Cancel,
) -> Result<Vec<BypassedDestructor>, Cancelled> {
    let (free, program) = (Callee::Named("free".into()), solution.program.clone());
    let mut releases = Vec::new();
    for &id in wanted.iter().filter(|&&id| solution.entry(id).outline.link(free).is_some()) {
        let calls = || program.function(id).statements().filter_map(|it| Some((it.span, it.kind.call()?)));
        for (span, call) in calls().filter(|(_, call)| call.callee == free) {
            // A function such as `options_fini` may have emptied it.
            let may_empty = |(_, other): (Span, &Call)| {
                other.first_pointee == call.first_pointee
                    && other.callee != free
                    && !matches!(other.callee, Callee::Named(name) if !suggests_release(&name))
            };
            if let (Some(Type::Record(record)), &[argument]) = (&call.first_pointee, &call.arg_spans[..])
                && program.record(id, *record).is_none()
                && !calls().any(may_empty)
            {
                releases.push((id, *record, span, argument));
            }
        }
    }
    if releases.is_empty() {
        return Ok(Vec::new());
    }
    let users =
        cover_users(solution, cancel, |outline| releases.iter().any(|it| outline.records.contains(&it.1)))?;
    let bypassed = |(function, record, call, argument)| {
        let destructor = users.iter().copied().find(|&id| is_destructor(solution, id, record))?;
        Some(BypassedDestructor { function, call, argument, destructor })
    };
    Ok(releases.into_iter().filter_map(bypassed).collect())
}

fn is_destructor(solution: &Solution, id: FuncId, record: Name) -> bool {
    let function = solution.program.function(id);
    let summary = solution.analysis(id).and_then(|analysis| analysis.summary.clone());
    matches!(function.params[..], [param] if pointed_record(&function.vars[param].ty) == Some(record))
        && solution.program.record(id, record).is_some()
        && summary
            .is_some_and(|it| it.role() == Some(Role::Releases(0)) && releases_members(&Target::Summary(it)))
}
