//! Frees the block of a member or a global where its phase ends, and clears the link. A destructor that
//! frees it later then finds null.

use rustc_hash::FxHashSet;

use crate::alias::{AliasAnalysis, BodyId, Direction, Op, OpId, PointsToSet, Reg, Root};
use crate::ide::Fix;
use crate::ide::insertion::insert_statement;
use crate::liveness::{Claim, FunctionQuery, ProgramPoint};

/// Statements of the whole program that are searched.
const MAX_SEARCHED: usize = 200_000;

pub(super) fn release_and_clear(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    text: &str,
) -> Option<Fix> {
    let (alias, path) = (query.alias, &query.paths[claim.path]);
    let aliases = alias.after(query.body_id, point.op)?;
    let (link, block) = (aliases.shared(&claim.at.links), aliases.shared(&claim.at.value));
    let (unit, free) = (alias.program.unit(query.id), "free".into());
    let can_call_free = unit.prototypes.contains_key(&free)
        && !unit.macro_names.contains(&free)
        && alias.program.functions_named(alias.program.unit_id(query.id), free).is_empty()
        && query.function.vars.iter().all(|var| var.name != Some(free));
    // What it points to would be lost with it.
    let is_leaf = block.iter().all(|it| {
        alias.points_to.objects[it.object]
            .cells
            .iter()
            .all(|(_, held)| held.iter().all(|it| it.object.is_builtin()))
    });
    let is_const = path.qualifiers.is_const() || path.qualifiers.pointee().is_const();
    let is_open = |links: &PointsToSet| {
        !alias.any_pinned(links) && !links.iter().any(|&it| aliases.is_link_watched(it))
    };
    if !can_call_free
        || !is_leaf
        || is_const
        || path.is_local_variable
        || alias.certain(&link).is_none()
        || !is_open(&link)
    {
        return None;
    }
    if !is_only_freed_through(query, point.op, &link, &block) {
        return None;
    }
    let (path, null) =
        (&query.paths[claim.path].text, if unit.macro_names.contains(&"NULL".into()) { "NULL" } else { "0" });
    let edits =
        insert_statement(query.definition, text, point.id, &format!("free({path}); {path} = {null};"))?;
    Some(Fix { title: format!("Free `{path}` here, and set it to NULL"), edits })
}

/// Whether all that can still run reads the link only to free its block, frees the block in no other
/// way, and does not put it back.
fn is_only_freed_through(
    query: &FunctionQuery,
    point: OpId,
    link: &PointsToSet,
    block: &PointsToSet,
) -> bool {
    let alias = query.alias;
    let (mut pending, mut seen) = (continuations(alias, query.body_id), FxHashSet::default());
    pending.push((query.body_id, point));
    while let Some((id, at)) = pending.pop() {
        if !seen.insert((id, at)) {
            continue;
        }
        let (body, targets) = (alias.body(id), |root| alias.points_to.targets(id, root));
        let reads = |base, offset| targets(base).plus(offset).iter().any(|&it| link.meets(it));
        let mut next = body.neighbours(at, Direction::Forward);
        match body.ops[at] {
            _ if seen.len() > MAX_SEARCHED || body.calls_setjmp => return false,
            Op::Load { to, base, offset } if reads(base, offset) => {
                // Another holder of the same block may come to the same statement.
                let is_this_link = targets(base).plus(offset) == *link;
                let Some(release) = release_of(query, id, at, to).filter(|_| is_this_link) else {
                    return false;
                };
                next = body.neighbours(release, Direction::Forward);
            }
            Op::Store { base, offset, value: Some(value) }
                if reads(base, offset) && targets(value).iter().any(|it| block.has(it.object)) =>
            {
                return false;
            }
            Op::Copy { to, .. } | Op::WriteBytes { base: to, .. }
                if targets(to).iter().any(|it| link.has(it.object)) =>
            {
                return false;
            }
            Op::Copy { from: base, .. } | Op::ReadBytes { base, .. } | Op::Inspect { base, .. }
                if targets(base).iter().any(|it| link.has(it.object)) =>
            {
                return false;
            }
            Op::Inspect { deep: true, .. } => return false,
            Op::Free(freed) if targets(freed).iter().any(|it| block.has(it.object)) => return false,
            Op::Call(_) => {
                let callees = alias
                    .points_to
                    .callees(id, at)
                    .bodies
                    .iter()
                    .filter(|&&it| !alias.body(it).ops.is_empty());
                pending.extend(callees.map(|&callee| (callee, OpId(0))));
            }
            _ => {}
        }
        pending.extend(next.into_iter().map(|next| (id, next)));
    }
    true
}

/// The statements after each call of a function, and after each call of its callers in turn.
fn continuations(alias: &AliasAnalysis, id: BodyId) -> Vec<(BodyId, OpId)> {
    let (mut pending, mut seen, mut after) = (vec![id], FxHashSet::default(), Vec::new());
    while let Some(callee) = pending.pop() {
        for &(caller, call) in alias.callers[callee].iter().filter(|&&call| seen.insert(call)) {
            after.extend(
                alias.body(caller).neighbours(call, Direction::Forward).into_iter().map(|it| (caller, it)),
            );
            pending.push(caller);
        }
    }
    after
}

/// The statement that follows a load, if it frees that value and nothing else uses it.
fn release_of(query: &FunctionQuery, id: BodyId, load: OpId, value: Reg) -> Option<OpId> {
    let (body, liveness) = (query.alias.body(id), &query.liveness);
    let mut uses = body.ops.entries().filter(|(_, op)| op.operands().contains(&Root::Reg(value)));
    let (at, op) = uses.next().filter(|&(at, _)| at.0 == load.0 + 1 && uses.next().is_none())?;
    let takes_null =
        || query.alias.points_to.callees(id, at).bodies.iter().all(|&it| liveness.accepts_null(it));
    match op {
        Op::Free(_) => Some(at),
        Op::Call(call) => (liveness.only_frees(id, at, call) && takes_null()).then_some(at),
        _ => None,
    }
}
