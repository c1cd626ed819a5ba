//! `reclaimable`: the block is never touched again, except to be freed, so it may be freed here.

use super::{Candidate, Claim, ClaimKind, Outlook, Truth, Validity, route};
use crate::alias::{AbstractLocation, AliasesAt, Offset, PointsToSet};
use crate::liveness::{Fate, FunctionQuery, ProgramPoint, Uses};

pub(super) fn judge(query: &FunctionQuery, candidate: &Candidate) -> Option<Claim> {
    if let Some(claim) = candidate.by_fate(ClaimKind::Reclaimable, |fate| fate == Fate::Freed) {
        return Some(claim);
    }
    let Candidate { at, live, .. } = candidate;
    if live.block_uses(&at.value).contains(Uses::TOUCHED) {
        return Some(candidate.claim(ClaimKind::Reclaimable, Truth::Fails, None));
    }
    let is_there = !route::may_be_gone(&at.value, live) && !route::is_cut(query, at.path, live);
    (is_there && is_block_start(&at.value, live.aliases))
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
    let is_valid = outlook.is_some_and(|outlook| !outlook.may_stop)
        || (is_block_start(&claim.at.value, aliases)
            && query.is_valid(point, claim.path, Validity::NULL_OR_VALID));
    is_valid && !route::repeats(query, point, claim.path)
}

/// Whether each target is the start of a block that `free` releases.
fn is_block_start(targets: &PointsToSet, aliases: AliasesAt) -> bool {
    let is_start = |name: AbstractLocation| {
        name.offset == Offset::ZERO && aliases.alias.points_to.objects[name.object].is_block()
    };
    targets.iter().flat_map(|&block| aliases.shared_names(block)).all(is_start)
}
