//! `reclaimable`: the block is never touched again, except to be freed, so it may be freed here.

use super::{Candidate, Claim, ClaimKind, Outlook, Truth, Validity, route};
use crate::alias::{AbstractLocation, AliasesAt, Offset, Op, PointsToSet, Root};
use crate::liveness::{Fate, FunctionQuery, PathValue, ProgramPoint, Uses};

pub(super) fn judge(query: &FunctionQuery, candidate: &Candidate) -> Option<Claim> {
    if let Some(claim) = candidate.by_fate(ClaimKind::Reclaimable, |fate| fate == Fate::Freed) {
        return Some(claim);
    }
    let Candidate { at, live, .. } = candidate;
    if live.block_uses(&at.value).contains(Uses::TOUCHED) {
        return Some(candidate.claim(ClaimKind::Reclaimable, Truth::Fails, None));
    }
    let is_there = !route::may_be_gone(&at.value, live) && !route::is_cut(query, at.path, live);
    (is_there && may_be_block_start(query, at, live.aliases))
        .then(|| candidate.claim(ClaimKind::Reclaimable, Truth::Holds, None))
}

/// Whether the pointer is null or the start of a block that is still there. A `free` that is certain to
/// follow shows that too, but one that an exit may forestall does not.
pub(super) fn can_be_freed(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    outlook: Option<&Outlook>,
    aliases: AliasesAt,
) -> bool {
    let mut needs = Validity::NULL_OR_VALID;
    needs.set(Validity::AT_START, !is_block_start(&claim.at.value, aliases));
    let is_valid = outlook.is_some_and(|outlook| !outlook.may_stop)
        || (may_be_block_start(query, &claim.at, aliases) && query.is_valid(point, claim.path, needs));
    is_valid && !route::repeats(query, point, claim.path)
}

/// A constructor that carves its block up moves a pointer through it, so its result seems to point anywhere
/// in that. Whether it is the start is then left to the search for validity.
fn may_be_block_start(query: &FunctionQuery, at: &PathValue, aliases: AliasesAt) -> bool {
    let (path, ops) = (&query.paths[at.path], &query.body.ops);
    let is_result = |reg| ops.iter().any(|op| matches!(op, Op::Call(call) if call.result == Some(reg)));
    let takes_results = || {
        ops.iter().filter(|op| op.assigned() == path.root.reg()).all(|op| match *op {
            Op::Assign { from: Some(Root::Reg(from)), shift: Offset::ZERO, .. } => is_result(from),
            _ => matches!(op, Op::Assign { from: None, .. } | Op::Forget(_)),
        })
    };
    let starts = || at.value.iter().map(|target| target.object.address()).collect();
    is_block_start(&at.value, aliases)
        || path.offset.is_none()
            && !aliases.alias.any_pinned(&at.value)
            && is_block_start(&starts(), aliases)
            && takes_results()
}

/// Whether each target is the start of a block that `free` releases.
fn is_block_start(targets: &PointsToSet, aliases: AliasesAt) -> bool {
    let is_start = |name: AbstractLocation| {
        name.offset == Offset::ZERO && aliases.alias.points_to.objects[name.object].is_block()
    };
    targets.iter().flat_map(|&block| aliases.shared_names(block)).all(is_start)
}
