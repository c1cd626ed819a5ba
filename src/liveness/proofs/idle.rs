//! `idle`: only its destructor touches the structure, so that call may move up to here.
//!
//! Anticipation proves that every way on passes the structure, unchanged, to the destructor, which
//! therefore can take it. `release` says what a destructor is.

use super::{Candidate, Claim, ClaimKind, Outlook, Truth, Validity, route};
use crate::alias::{AliasesAt, OpId, Path};
use crate::liveness::{Fate, FunctionQuery, ProgramPoint};

pub(super) fn judge(candidate: &Candidate) -> Option<Claim> {
    candidate.by_fate(ClaimKind::Idle, |fate| matches!(fate, Fate::Destroyed(_)))
}

/// The claim about a local struct, if a fate is that of its clean-up function.
pub(super) fn judge_local(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    &(fate, ref path, end): &(Fate, Path, OpId),
    aliases: AliasesAt,
) -> Option<Claim> {
    let register = query.body.regs[path.root.reg()?];
    let is_cleaned_up = matches!(fate, Fate::Destroyed(_)) && register.is_frame && path.links.is_empty();
    let path = query.paths.of_struct(register.var.filter(|_| is_cleaned_up)?, point.id)?;
    let at = query.paths.step(path, None, aliases);
    Some(Claim { kind: ClaimKind::Idle, path, truth: Truth::Holds, at, fate: Some((fate, end)) })
}

/// Whether the calls agree, and no test for null is left behind.
pub(super) fn can_be_destroyed(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    outlook: &Outlook,
) -> bool {
    let Some((Fate::Destroyed(destructor), _)) = claim.fate else { return false };
    query.liveness.have_same_options(query.body_id, &outlook.ends)
        && (!outlook.is_guarded
            || query.liveness.accepts_null(destructor)
            || query.is_valid(point, claim.path, Validity::NOT_NULL))
        && !route::repeats(query, point, claim.path)
}
