//! Moves a release up to its hint.

use super::release_statement::ReleaseStatement;
use crate::alias::{Op, OpId};
use crate::ir::VarId;
use crate::liveness::{Outlook, Validity};
use crate::report::heap::hints::{Claim, HintKind};
use crate::report::heap::subject::{Spot, Subject};
use crate::report::insertion::insert_statement;
use crate::report::lines::{indentation, line_at, line_end};
use crate::report::{Edit, Fix};
use crate::source::{Location, Span};

/// Statements searched to show that only the hint leads to a release.
const MAX_SEARCHED: usize = 20_000;

impl Subject<'_> {
    /// Each release that can come next must be a statement that does nothing else, and that runs
    /// only after the point. One of them is put at the point, and all are removed.
    pub(super) fn release_earlier(
        &mut self,
        spot: Spot,
        claim: &Claim,
        outlook: &Outlook,
        text: &str,
    ) -> Option<Fix> {
        let path = self.paths.exact(claim.path)?;
        let mut statements = Vec::new();
        for &release in &outlook.ends {
            let statement = self.release_statement(release, &path)?;
            if !self.only_releases_block(release, claim) || !self.can_move(&statement, spot, text) {
                return None;
            }
            statements.push(statement);
        }
        let first = statements.first()?;
        let agree = statements
            .iter()
            .all(|statement| (statement.callee, statement.options) == (first.callee, first.options));
        let takes_null = first.is_guarded || self.accepts_null(outlook.ends[0]);
        let is_certain =
            !outlook.is_guarded && !outlook.may_stop && statements.iter().all(|it| !it.is_guarded);
        if !agree || !(takes_null || is_certain || self.is_valid(spot, claim.path, Validity::NOT_NULL)) {
            return None;
        }
        let moved =
            reindented(text, self.locate(first.start.point.span).span, self.locate(spot.point.span).span)?;
        let mut edits = insert_statement(self.definition, text, spot.id, &moved)?;
        edits.extend(
            statements.iter().map(|statement| removal(self.locate(statement.start.point.span), text)),
        );
        edits.sort_unstable();
        let is_apart = edits.windows(2).all(|pair| pair[0].location.span.end <= pair[1].location.span.start);
        is_apart.then(|| Fix { title: format!("Free `{}` here instead", self.paths[claim.path].text), edits })
    }

    /// The proof of `idle` has shown this of a destructor.
    fn only_releases_block(&self, release: OpId, claim: &Claim) -> bool {
        match &self.body.ops[release] {
            Op::Call(call) => {
                claim.kind == HintKind::Idle || self.reader.only_frees(self.body_id, release, call)
            }
            _ => true,
        }
    }

    fn accepts_null(&self, release: OpId) -> bool {
        let callees = &self.world.points_to.callees(self.body_id, release).bodies;
        callees.iter().all(|&callee| self.reader.accepts_null(callee))
    }

    fn can_move(&mut self, statement: &ReleaseStatement, to: Spot, text: &str) -> bool {
        let (from, span) = (statement.start, statement.start.point.span);
        let between = Span::new(span.start.min(to.point.offset()), span.end.max(to.point.offset()));
        let may_mean_more = self.function.unseen.iter().any(|unseen| span.contains(unseen.span.start));
        !may_mean_more
            && !self.holds_directive(between)
            && self.can_be_removed(statement)
            && self.means_the_same(statement, to, text)
            && self.runs_once_after(from.op, to.op)
    }

    /// The body of an `if` or a loop cannot be left out, and a label needs a statement after it.
    fn can_be_removed(&self, statement: &ReleaseStatement) -> bool {
        let point = statement.start.point;
        let has_successor =
            || self.statement_after(statement.end).is_some_and(|next| !next.point.is_declaration);
        !point.unbraced && (!point.labelled || has_successor())
    }

    /// Whether no name in the statement is declared at only one of the two places.
    fn means_the_same(&self, statement: &ReleaseStatement, to: Spot, text: &str) -> bool {
        let scope = |spot: Spot| self.function.scope(spot.id).collect::<Vec<VarId>>();
        let (here, there) = (scope(to), scope(statement.start));
        let Some(written) = text.get(self.locate(statement.start.point.span).span.range()) else {
            return false;
        };
        let differing = here.iter().chain(&there).filter(|var| !(here.contains(var) && there.contains(var)));
        differing.filter_map(|&var| self.function.vars[var].name).all(|name| {
            name != statement.callee
                && !written.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| name == word)
        })
    }

    /// Whether control gets to a statement only through the point, and not twice without passing it.
    fn runs_once_after(&mut self, statement: OpId, point: OpId) -> bool {
        let mut is_dominated = true;
        let is_searched = self.search(statement, false, MAX_SEARCHED, |_, op| {
            is_dominated &= op != statement && (op != OpId(0) || op == point);
            is_dominated && op != point
        });
        is_dominated && is_searched
    }
}

/// A statement's text, with its later lines indented for its new place.
fn reindented(text: &str, statement: Span, place: Span) -> Option<String> {
    let (old, new) = (indentation(text, statement.start), indentation(text, place.start));
    let mut lines = text.get(statement.range())?.split_inclusive('\n');
    let first = lines.next()?.to_owned();
    Some(lines.fold(first, |all, line| all + new + line.strip_prefix(old).unwrap_or(line)))
}

/// Takes the statement's lines with it, if nothing else is there.
fn removal(statement: Location, text: &str) -> Edit {
    let lines = line_at(text, statement.span.start).start..line_at(text, statement.span.end).end;
    let stands_alone = text[lines.clone()].trim() == &text[statement.span.range()];
    let end = (lines.end + line_end(text, statement.span.end).len()).min(text.len());
    let span = if stands_alone { Span::new(lines.start as u32, end as u32) } else { statement.span };
    Edit { location: Location { span, ..statement }, text: String::new() }
}
