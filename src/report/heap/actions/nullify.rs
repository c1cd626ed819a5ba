//! Sets a dead link to null.

use crate::alias::Target;
use crate::liveness::Uses;
use crate::report::Fix;
use crate::report::heap::hints::Claim;
use crate::report::heap::subject::{Spot, Subject};
use crate::report::insertion::insert_statement;

impl Subject<'_> {
    pub(super) fn nullify(&mut self, spot: Spot, claim: &Claim, text: &str) -> Option<Fix> {
        if self.paths[claim.path].qualifiers.is_const() || self.would_lose_block(spot, claim) {
            return None;
        }
        let path = &self.paths[claim.path].text;
        let null =
            if self.world.program.unit(self.id).macro_names.contains(&"NULL".into()) { "NULL" } else { "0" };
        let edits = insert_statement(self.definition, text, spot.id, &format!("{path} = {null};"))?;
        Some(Fix { title: format!("Set `{path}` to NULL"), edits })
    }

    /// A block that a global holds at exit has not leaked. Without this link, it might have.
    fn would_lose_block(&mut self, spot: Spot, claim: &Claim) -> bool {
        let Some(live) = self.reader.live_after(self.body_id, spot.op) else { return true };
        let is_global = |name: &Target| self.world.points_to.objects[name.object].globally_reachable;
        claim.fate.is_none()
            && live.view.shared(&claim.at.links).iter().any(is_global)
            && !live.block_uses(&claim.at.value).contains(Uses::FREED)
    }
}
