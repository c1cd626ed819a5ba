//! Why a hint holds, and where its thing was last used.

use crate::alias::{BodyId, Direction, Op, OpId, Root};
use crate::liveness::{Claim, ClaimKind, Fate, FunctionQuery, ProgramPoint};
use crate::source::Location;

/// Statements searched for the last use.
const LOOKBACK: usize = 200;

/// Only a `notable` hint is worth a search of the whole program.
pub(super) fn why(query: &FunctionQuery, claim: &Claim, notable: bool) -> String {
    let path = &query.paths[claim.path].text;
    let advice = if query.paths[claim.path].qualifiers.is_const() { "" } else { " It can be set to NULL." };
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
                query.alias.name(destructor).map_or("its destructor".into(), |name| format!("`{name}`"));
            let thing = match query.paths[claim.path].ty.pointee() {
                Some(_) => format!("what `{path}` points to"),
                None => format!("`{path}` and what it holds"),
            };
            format!("From here on, only {name} touches {thing}. That call can move up to here.")
        }
        (ClaimKind::Dead, None) => {
            format!(
                "From here on, the value of `{path}` is never read, under this name or any other.{advice}"
            )
        }
        (ClaimKind::Reclaimable, None) if notable && let Some(phase) = phase(query, claim) => {
            format!("{phase} From here on, nothing touches the block of `{path}`, so it can be freed here.")
        }
        (ClaimKind::Reclaimable | ClaimKind::Idle, None) => format!(
            "From here on, the block of `{path}` is never touched, through any pointer, except to be freed. It can be freed here instead of later."
        ),
    }
}

/// Names the few functions that ever touch the block of a member or a global.
fn phase(query: &FunctionQuery, claim: &Claim) -> Option<String> {
    let (alias, path) = (query.alias, &query.paths[claim.path]);
    let blocks = alias.after(query.body_id, query.entry()?.op)?.shared(&claim.at.value);
    let touches = |&id: &BodyId| {
        let mut bases = alias.body(id).ops.iter().flat_map(Op::bases);
        bases.any(|base| alias.points_to.targets(id, base).iter().any(|target| blocks.has(target.object)))
    };
    let bodies = alias.code.bodies.ids().filter(|_| !path.is_local_variable).filter(touches);
    let names: Vec<_> = bodies.filter_map(|id| alias.name(id)).take(3).collect();
    match names[..] {
        [only] => Some(format!("Only `{only}` uses it.")),
        [first, second] => Some(format!("Only `{first}` and `{second}` use it.")),
        _ => None,
    }
}

pub(super) fn last_use(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    way: &[OpId],
) -> Option<Location> {
    let mut last = way.iter().copied().take(LOOKBACK).find(|&op| may_use(query, op, claim));
    if last.is_none() {
        query.alias.search(query.body_id, point.op, Direction::Backward, LOOKBACK, |op| {
            last = last.or_else(|| may_use(query, op, claim).then_some(op));
            last.is_none()
        });
    }
    query.alias.locate(query.body_id, last?)
}

fn may_use(query: &mut FunctionQuery, id: OpId, claim: &Claim) -> bool {
    let (op, path) = (&query.body.ops[id], &query.paths[claim.path]);
    if claim.kind == ClaimKind::Dead && path.offset.is_none() {
        return !matches!(op, Op::Assume { .. }) && op.operands().contains(&path.root);
    }
    let accesses =
        op.bases().next().is_some() || matches!(op, Op::Call(call) if call.callee != Root::UNKNOWN);
    let Some(aliases) = query.alias.before(query.body_id, id).filter(|_| accesses) else { return false };
    let at = query.paths.follow(claim.path, aliases);
    match claim.kind {
        ClaimKind::Dead => query.liveness.may_read(aliases, id, &at.links),
        ClaimKind::Reclaimable | ClaimKind::Idle => query.liveness.may_touch(aliases, id, &at.value),
    }
}
