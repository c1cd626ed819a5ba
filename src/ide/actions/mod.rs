//! Edits that act on a hint. What they may do is decided on the IR and the types; the text only
//! says how to lay them out.

mod nullify;
mod release_and_clear;
mod release_earlier;
mod release_statement;

use super::hints::{Proved, prove};
use super::{Heap, Hint, HintKind};
use crate::alias::Direction;
use crate::ide::Fix;
use crate::ir::PointKind;
use crate::liveness::{FunctionQuery, ProgramPoint};
use crate::source::Span;

impl Heap {
    /// The action of each hint that has one. The hints are sorted and in one file, whose text is `text`.
    pub fn actions(&self, hints: &[Hint], text: &str) -> Vec<Fix> {
        let by_function = hints.chunk_by(|a, b| a.function == b.function);
        by_function.filter_map(|hints| self.actions_in_function(hints, text)).flatten().collect()
    }

    fn actions_in_function(&self, hints: &[Hint], text: &str) -> Option<Vec<Fix>> {
        let place = hints.first()?.location;
        // Each unit's copy of a function in a header may give the same text another meaning.
        let [id] = self.liveness.definition_at(place.file, place.span.start)?[..] else { return None };
        self.liveness.ask(id, |query| {
            let wanted = prove(query).into_iter().filter(|proved| hints.contains(&proved.hint));
            wanted.filter_map(|proved| action(query, &proved, text)).collect()
        })
    }
}

fn action(
    query: &mut FunctionQuery,
    Proved { point, claim, outlook, .. }: &Proved,
    text: &str,
) -> Option<Fix> {
    if query.paths.exact(claim.path).is_none() || !takes_statement(query, *point) {
        return None;
    }
    match (claim.kind, outlook) {
        (HintKind::Dead, _) => nullify::nullify(query, *point, claim, text),
        (_, Some(outlook)) => release_earlier::release_earlier(query, *point, claim, outlook, text),
        (_, None) => release_and_clear::release_and_clear(query, *point, claim, text),
    }
}

/// Whether a statement at the point would compile, in this configuration and in others.
fn takes_statement(query: &FunctionQuery, point: ProgramPoint) -> bool {
    let is_c89 = !query.alias.program.unit(query.id).macro_names.contains(&"__STDC_VERSION__".into());
    let precedes_declaration = statement_after(query, point).is_some_and(|next| next.source.is_declaration);
    // A name that is used only inside a conditional may be declared only for that.
    !(holds_directive(query, point.source.span) || (is_c89 && precedes_declaration))
}

/// The statement that is written next in the same block, unless it is reached only by a jump.
fn statement_after<'a>(query: &FunctionQuery<'a>, point: ProgramPoint) -> Option<ProgramPoint<'a>> {
    let [next] = query.body.neighbours(point.op, Direction::Forward)[..] else { return None };
    // At the end of a block, the point after that block's statement would come first.
    query.point(next).filter(|next| {
        next.source.kind == PointKind::Before && next.source.span.start >= point.source.offset()
    })
}

/// Whether a conditional starts or ends within a span.
fn holds_directive(query: &FunctionQuery, span: Span) -> bool {
    let is_inside = |offset| span.start <= offset && offset <= span.end;
    query
        .function
        .conditionals
        .iter()
        .any(|conditional| is_inside(conditional.start) || is_inside(conditional.end))
}
