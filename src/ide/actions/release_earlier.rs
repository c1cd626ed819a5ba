//! Moves a release up to its hint.

use super::release_statement::{ReleaseStatement, release_statement};
use super::{holds_directive, statement_after};
use crate::alias::{Direction, Op, OpId};
use crate::ide::Fix;
use crate::ide::insertion::insert_statement;
use crate::ide::lines::indentation;
use crate::ir::VarId;
use crate::liveness::{Claim, ClaimKind, FunctionQuery, Outlook, ProgramPoint, Validity};
use crate::rules::removal::remove_statement;
use crate::source::Span;

/// Statements searched to show that only the hint leads to a release.
const MAX_SEARCHED: usize = 20_000;

/// Each release that can come next must be a statement that does nothing else, and that runs
/// only after the point. One of them is put at the point, and all are removed.
pub(super) fn release_earlier(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    outlook: &Outlook,
    text: &str,
) -> Option<Fix> {
    let path = query.paths.exact(claim.path)?;
    let mut statements = Vec::new();
    for &release in &outlook.ends {
        let statement = release_statement(query, release, &path)?;
        if !only_releases_block(query, release, claim) || !can_move(query, &statement, point, text) {
            return None;
        }
        statements.push(statement);
    }
    let first = statements.first()?;
    let agree = statements
        .iter()
        .all(|statement| (statement.callee, statement.options) == (first.callee, first.options));
    let takes_null = first.is_guarded || accepts_null(query, outlook.ends[0]);
    let is_certain = !outlook.is_guarded && !outlook.may_stop && statements.iter().all(|it| !it.is_guarded);
    if !agree || !(takes_null || is_certain || query.is_valid(point, claim.path, Validity::NOT_NULL)) {
        return None;
    }
    let moved =
        reindented(text, query.locate(first.start.source.span).span, query.locate(point.source.span).span)?;
    let mut edits = insert_statement(query.definition, text, point.id, &moved)?;
    edits.extend(
        statements.iter().map(|statement| remove_statement(query.locate(statement.start.source.span), text)),
    );
    edits.sort_unstable();
    let is_apart = edits.windows(2).all(|pair| pair[0].location.span.end <= pair[1].location.span.start);
    is_apart.then(|| Fix { title: format!("Free `{}` here instead", query.paths[claim.path].text), edits })
}

/// The proof of `idle` has shown this of a destructor.
fn only_releases_block(query: &FunctionQuery, release: OpId, claim: &Claim) -> bool {
    match &query.body.ops[release] {
        Op::Call(call) => {
            claim.kind == ClaimKind::Idle || query.liveness.only_frees(query.body_id, release, call)
        }
        _ => true,
    }
}

fn accepts_null(query: &FunctionQuery, release: OpId) -> bool {
    let callees = &query.alias.points_to.callees(query.body_id, release).bodies;
    callees.iter().all(|&callee| query.liveness.accepts_null(callee))
}

fn can_move(query: &FunctionQuery, statement: &ReleaseStatement, to: ProgramPoint, text: &str) -> bool {
    let (from, span) = (statement.start, statement.start.source.span);
    let between = Span::new(span.start.min(to.source.offset()), span.end.max(to.source.offset()));
    let may_mean_more = query.function.unseen.iter().any(|unseen| span.contains(unseen.span.start));
    !may_mean_more
        && !holds_directive(query, between)
        && can_be_removed(query, statement)
        && means_the_same(query, statement, to, text)
        && runs_once_after(query, from.op, to.op)
}

/// The body of an `if` or a loop cannot be left out, and a label needs a statement after it.
fn can_be_removed(query: &FunctionQuery, statement: &ReleaseStatement) -> bool {
    let point = statement.start.source;
    let has_successor =
        || statement_after(query, statement.end).is_some_and(|next| !next.source.is_declaration);
    !point.unbraced && (!point.labelled || has_successor())
}

/// Whether no name in the statement is declared at only one of the two places.
fn means_the_same(query: &FunctionQuery, statement: &ReleaseStatement, to: ProgramPoint, text: &str) -> bool {
    let scope = |point: ProgramPoint| query.function.scope(point.id).collect::<Vec<VarId>>();
    let (here, there) = (scope(to), scope(statement.start));
    let Some(written) = text.get(query.locate(statement.start.source.span).span.range()) else {
        return false;
    };
    let differing = here.iter().chain(&there).filter(|var| !(here.contains(var) && there.contains(var)));
    differing.filter_map(|&var| query.function.vars[var].name).all(|name| {
        name != statement.callee
            && !written.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| name == word)
    })
}

/// Whether control gets to a statement only through the point, and not twice without passing it.
fn runs_once_after(query: &FunctionQuery, statement: OpId, point: OpId) -> bool {
    let mut is_dominated = true;
    let is_searched = query.alias.search(query.body_id, statement, Direction::Backward, MAX_SEARCHED, |op| {
        is_dominated &= op != statement && (op != OpId(0) || op == point);
        is_dominated && op != point
    });
    is_dominated && is_searched
}

/// A statement's text, with its later lines indented for its new place.
fn reindented(text: &str, statement: Span, place: Span) -> Option<String> {
    let (old, new) = (indentation(text, statement.start), indentation(text, place.start));
    let mut lines = text.get(statement.range())?.split_inclusive('\n');
    let first = lines.next()?.to_owned();
    Some(lines.fold(first, |all, line| all + new + line.strip_prefix(old).unwrap_or(line)))
}
