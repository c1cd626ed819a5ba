//! Edits that act on a hint, offered only where they are safe on every path.

use super::hints::Claim;
use super::subject::{Spot, Subject};
use super::{Heap, Hint, HintKind};
use crate::alias::{Op, OpId, Root};
use crate::ir::PointKind;
use crate::report::insertion::insert_statement;
use crate::report::lines::{line_at, line_end};
use crate::report::{Edit, Fix};
use crate::source::{Location, Span};

/// Statements searched to show that an edit is safe.
const MOST_SEARCHED: usize = 20_000;

impl Heap {
    /// `text` is that of the hint's file.
    pub fn fix(&self, hint: &Hint, text: &str) -> Option<Fix> {
        let copies = self.definition_at(hint.location.file, hint.location.span.start)?;
        if hint.path.contains('[') || copies.len() > 1 {
            return None;
        }
        self.ask(copies[0], |subject| {
            let (_, (point, claim)) = subject.hints().into_iter().find(|(found, _)| found == hint)?;
            let spot = subject.spot(point)?;
            match hint.kind {
                HintKind::Dead => subject.set_to_null(spot, &claim, text),
                HintKind::Reclaimable | HintKind::Idle => subject.release_earlier(spot, &claim, text),
            }
        })?
    }
}

impl Subject<'_> {
    fn set_to_null(&mut self, spot: Spot, claim: &Claim, text: &str) -> Option<Fix> {
        if !self.is_assignable(spot, claim, text) {
            return None;
        }
        let path = &self.paths[claim.path].text;
        let null =
            if self.world.program.unit(self.id).macro_names.contains(&"NULL".into()) { "NULL" } else { "0" };
        let edits = insert_statement(self.definition, text, spot.id, &format!("{path} = {null};"))?;
        Some(Fix { title: format!("Set `{path}` to NULL"), edits })
    }

    /// Only a local that is not `const`, and the links in what it has just been seen to point to.
    fn is_assignable(&mut self, spot: Spot, claim: &Claim, text: &str) -> bool {
        let path = &self.paths[claim.path];
        let (root, parent) = (path.root, path.parent);
        let Some(var) = root.reg().and_then(|reg| self.body.regs[reg].var) else { return parent.is_none() };
        let name = self.locate(self.function.vars[var].span).span;
        let before_name = text.get(line_at(text, name.start).start..name.start as usize).unwrap_or("const");
        let declaration = before_name.rsplit(['(', ';', '{']).next().unwrap_or(before_name);
        !declaration.contains("const")
            && parent
                .is_none_or(|parent| self.paths[parent].offset.is_none() && self.is_never_null(spot, root))
    }

    /// Whether every way to the point has dereferenced the register, or tested it, since setting it.
    fn is_never_null(&mut self, spot: Spot, root: Root) -> bool {
        let mut shown = true;
        let is_searched = self.search(spot.op, false, MOST_SEARCHED, |subject, id| {
            let op = &subject.body.ops[id];
            let dereferences = matches!(*op, Op::Load { base, .. } | Op::Store { base, .. } if base == root);
            let is_tested = matches!(*op, Op::Assume { reg, null: false } if Root::Reg(reg) == root);
            shown &= op.assigned().map(Root::Reg) != Some(root) && id != OpId(0);
            shown && !dereferences && !is_tested
        });
        shown && is_searched
    }

    /// Moves the release up, if every one that can follow is a statement that only this point leads to.
    fn release_earlier(&mut self, spot: Spot, claim: &Claim, text: &str) -> Option<Fix> {
        claim.fate?;
        let mut releases = Vec::new();
        let is_searched = self.search(spot.op, true, MOST_SEARCHED, |subject, op| {
            let releases_it = subject.releases(op, claim);
            releases.extend(releases_it.then_some(op));
            !releases_it
        });
        let statements: Option<Vec<_>> =
            releases.iter().map(|&op| self.whole_statement(op, spot, claim, text)).collect();
        let statements = statements.filter(|_| is_searched)?;
        let mut edits =
            insert_statement(self.definition, text, spot.id, text.get(statements.first()?.span.range())?)?;
        edits.extend(statements.into_iter().map(|statement| removal(statement, text)));
        edits.sort_unstable();
        let is_apart = edits.windows(2).all(|pair| pair[0].location.span.end <= pair[1].location.span.start);
        is_apart.then(|| Fix { title: format!("Free `{}` here instead", self.paths[claim.path].text), edits })
    }

    /// Between the point and its fate, nothing else may touch the block.
    fn releases(&mut self, op: OpId, claim: &Claim) -> bool {
        let Some(view) = self.world.before(self.body_id, op) else { return false };
        let value = self.paths.follow(claim.path, view).value;
        match self.body.ops[op] {
            Op::Free(_) | Op::Call(_) => self.reader.may_touch(view, op, &value),
            // Where the pointer is null its fate is over, with no statement that could be moved.
            Op::Assume { reg, null: true } => {
                view.must_aliases(Root::Reg(reg)).any(|path| Some(path) == self.paths.exact(claim.path))
            }
            _ => false,
        }
    }

    /// The statement `release(path);` that an operation is, if control gets there only through the point.
    fn whole_statement(
        &mut self,
        release: OpId,
        through: Spot,
        claim: &Claim,
        text: &str,
    ) -> Option<Location> {
        let mut is_dominated = true;
        let is_searched = self.search(release, false, MOST_SEARCHED, |_, op| {
            is_dominated &= op != release && (op != OpId(0) || op == through.op);
            is_dominated && op != through.op
        });
        let is_quiet =
            !self.world.called(self.body_id, release).any(|effects| effects.noisy || effects.may_jump);
        let call = self.body.spans[release];
        let is_around =
            |spot: &Spot| spot.point.kind == PointKind::After && spot.point.span.start == call.start;
        let statement = self
            .spots()
            .find(is_around)
            .filter(|spot| !spot.point.unbraced && is_dominated && is_searched && is_quiet)?;
        let location = self.locate(statement.point.span);
        let written: String = text.get(location.span.range())?.split_whitespace().collect();
        let function = written.strip_suffix(&format!("({});", self.paths[claim.path].text))?;
        let follows_label = text[..location.span.start as usize].trim_end().ends_with(':');
        let ends_block = text[location.span.end as usize..].trim_start().starts_with('}');
        (function.chars().all(|c| c.is_alphanumeric() || c == '_') && !(follows_label && ends_block))
            .then_some(location)
    }
}

/// Takes the statement's line with it, if nothing else is there.
fn removal(statement: Location, text: &str) -> Edit {
    let line = line_at(text, statement.span.start);
    let stands_alone = text[line.clone()].trim() == &text[statement.span.range()];
    let end = (line.end + line_end(text, statement.span.start).len()).min(text.len());
    let span = if stands_alone { Span::new(line.start as u32, end as u32) } else { statement.span };
    Edit { location: Location { span, ..statement }, text: String::new() }
}
