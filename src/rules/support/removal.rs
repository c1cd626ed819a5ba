//! Edits that remove the release of a block that no longer needs one.

use super::Edit;
use super::lines::{line_at, line_end};
use crate::def_use::Chains;
use crate::ir::{Definition, PointKind, Position, StatementKind};
use crate::source::{Location, Span};

/// Removes the C statement that makes a call, if it does nothing else but test for null. Where C needs a
/// statement, an empty one stays.
pub fn remove_release(definition: &Definition, chains: &Chains, text: &str, call: Position) -> Option<Edit> {
    let function = chains.function;
    let released = function.statement(call)?.span;
    let argument = chains.at(call).call()?.args.first()?.var()?;
    let does_no_more = |span: Span| {
        let mut inside = function.positioned_statements().filter(|(_, it)| span.covers(it.span));
        let mut guards = function.cfg.edge_weights().filter(|it| it.span().is_some_and(|it| span.covers(it)));
        inside.all(|(at, statement)| match statement.kind {
            StatementKind::Assign(var, _) => {
                function.vars[var].name.is_none() && function.result != Some(var)
            }
            StatementKind::Point(point) => span.covers(function.points[point].span),
            _ => at == call,
        }) && guards.all(|guard| chains.tests_of(argument).iter().any(|(.., test)| test == guard))
    };
    let starts = function.points.iter().filter(|it| it.kind == PointKind::Before && it.span.covers(released));
    let point =
        starts.filter(|it| !it.is_declaration && does_no_more(it.span)).max_by_key(|it| it.span.len())?;
    let location = definition.locate(point.span);
    text.get(location.span.range())?;
    Some(match point.unbraced || point.labelled {
        true => Edit { location, text: ";".into() },
        false => remove_statement(location, text),
    })
}

/// Takes the statement's lines with it, if nothing else is there.
pub fn remove_statement(statement: Location, text: &str) -> Edit {
    let lines = line_at(text, statement.span.start).start..line_at(text, statement.span.end).end;
    let stands_alone = text[lines.clone()].trim() == &text[statement.span.range()];
    let end = (lines.end + line_end(text, statement.span.end).len()).min(text.len());
    let span = if stands_alone { Span::new(lines.start as u32, end as u32) } else { statement.span };
    Edit { location: Location { span, ..statement }, text: String::new() }
}
