//! Why a hint holds, and where its thing was last used.

use super::HintKind;
use super::claims::Claim;
use super::news::Approach;
use crate::alias::{Op, OpId, Root};
use crate::liveness::Fate;
use crate::report::heap::subject::{Spot, Subject};
use crate::source::Location;

/// Statements searched for the last use.
const LOOKBACK: usize = 200;

impl Subject<'_> {
    pub(super) fn why(&self, claim: &Claim) -> String {
        let path = &self.paths[claim.path].text;
        let advice =
            if self.paths[claim.path].qualifiers.is_const() { "" } else { " It can be set to NULL." };
        match (claim.kind, claim.fate) {
            (_, Some((Fate::Overwritten, _))) => {
                format!("On every path from here, `{path}` is overwritten before anything reads it.{advice}")
            }
            (_, Some((Fate::Freed, _))) => {
                format!(
                    "On every path from here, the block of `{path}` is freed before anything touches it. It can be freed here instead."
                )
            }
            (_, Some((Fate::Destroyed(destructor), _))) => {
                let name =
                    self.world.body(destructor).function.map(|id| self.world.program.function(id).name);
                let name = name.map_or("its destructor".into(), |name| format!("`{name}`"));
                format!(
                    "From here on, only {name} touches what `{path}` points to. That call can move up to here."
                )
            }
            (HintKind::Dead, None) => {
                format!(
                    "From here on, the value of `{path}` is never read, under this name or any other.{advice}"
                )
            }
            (HintKind::Reclaimable | HintKind::Idle, None) => format!(
                "From here on, the block of `{path}` is never touched, through any pointer, except to be freed. It can be freed here instead of later."
            ),
        }
    }

    pub(super) fn last_use(&mut self, spot: Spot, claim: &Claim, approach: &Approach) -> Option<Location> {
        let mut last = approach.ops.iter().copied().take(LOOKBACK).find(|&op| self.may_use(op, claim));
        if last.is_none() {
            self.search(spot.op, false, LOOKBACK, |subject, op| {
                last = last.or_else(|| subject.may_use(op, claim).then_some(op));
                last.is_none()
            });
        }
        self.locate_op(self.body_id, last?)
    }

    pub(super) fn may_use(&mut self, id: OpId, claim: &Claim) -> bool {
        let (op, path) = (&self.body.ops[id], &self.paths[claim.path]);
        if claim.kind == HintKind::Dead && path.offset.is_none() {
            return !matches!(op, Op::Assume { .. }) && op.operands().contains(&path.root);
        }
        let accesses =
            op.bases().next().is_some() || matches!(op, Op::Call(call) if call.callee != Root::UNKNOWN);
        let Some(view) = self.world.before(self.body_id, id).filter(|_| accesses) else { return false };
        let at = self.paths.follow(claim.path, view);
        match claim.kind {
            HintKind::Dead => self.reader.may_read(view, id, &at.links),
            HintKind::Reclaimable | HintKind::Idle => self.reader.may_touch(view, id, &at.value),
        }
    }
}
