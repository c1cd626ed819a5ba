//! Sets a dead link to null.

use crate::alias::AbstractLocation;
use crate::ide::Fix;
use crate::ide::insertion::insert_statement;
use crate::liveness::{Claim, FunctionQuery, ProgramPoint, Uses};

pub(super) fn nullify(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    claim: &Claim,
    text: &str,
) -> Option<Fix> {
    if query.paths[claim.path].qualifiers.is_const() || would_lose_block(query, point, claim) {
        return None;
    }
    let path = &query.paths[claim.path].text;
    let null =
        if query.alias.program.unit(query.id).macro_names.contains(&"NULL".into()) { "NULL" } else { "0" };
    let edits = insert_statement(query.definition, text, point.id, &format!("{path} = {null};"))?;
    Some(Fix { title: format!("Set `{path}` to NULL"), edits })
}

/// A block that a global holds at exit has not leaked. Without this link, it might have.
fn would_lose_block(query: &mut FunctionQuery, point: ProgramPoint, claim: &Claim) -> bool {
    let Some(live) = query.liveness.live_after(query.body_id, point.op) else { return true };
    let is_global = |name: &AbstractLocation| query.alias.points_to.objects[name.object].globally_reachable;
    claim.fate.is_none()
        && live.aliases.shared(&claim.at.links).iter().any(is_global)
        && !live.block_uses(&claim.at.value).contains(Uses::FREED)
}
