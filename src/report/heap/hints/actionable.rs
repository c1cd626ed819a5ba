//! Whether what a true claim tells the user to do is safe where it stands.

use super::HintKind;
use super::claims::{Claim, is_block_start};
use crate::alias::{Op, Root, Target, View};
use crate::liveness::{Anticipated, Fate, Outlook, Validity};
use crate::report::heap::paths::PathId;
use crate::report::heap::subject::{Spot, Subject};

impl Subject<'_> {
    pub(super) fn is_actionable(&mut self, spot: Spot, claim: &Claim, anticipated: &Anticipated) -> bool {
        let Some(view) = self.world.after(self.body_id, spot.op) else { return false };
        let is_number = claim.at.links.valid().any(|link| view.may_be_number(link));
        if is_number || self.is_watched(claim.path) || !self.can_be_followed(spot, claim.path, view) {
            return false;
        }
        let outlook = self.outlook(spot, claim, anticipated);
        match claim.kind {
            HintKind::Dead => self.can_be_assigned(claim, view),
            HintKind::Reclaimable => {
                let is_freed_for_certain = outlook.is_some_and(|outlook| !outlook.may_stop);
                (is_freed_for_certain || self.can_be_freed(spot, claim, view))
                    && !self.would_repeat(spot, claim)
            }
            HintKind::Idle => {
                outlook.is_some_and(|outlook| self.can_be_destroyed(spot, claim, &outlook))
                    && !self.would_repeat(spot, claim)
            }
        }
    }

    pub(super) fn outlook(&self, spot: Spot, claim: &Claim, anticipated: &Anticipated) -> Option<Outlook> {
        let ((fate, _), path) = (claim.fate?, self.paths.exact(claim.path)?);
        Some(self.reader.outlook(self.body_id, spot.op, &path, anticipated.ends(fate, &path)))
    }

    /// Whether another thread, a signal handler or a device may read or change the path at any time.
    fn is_watched(&self, path: PathId) -> bool {
        let path = &self.paths[path];
        // A local is declared `volatile` to survive a `longjmp`. If its address is taken, aliases show that.
        let is_shared =
            path.qualifiers.is_atomic() || (path.qualifiers.is_volatile() && !path.is_local_variable);
        is_shared || path.parent.is_some_and(|parent| self.is_watched(parent))
    }

    /// Whether the last link can be reached: each pointer on the way to it can be dereferenced.
    fn can_be_followed(&mut self, spot: Spot, path: PathId, view: View) -> bool {
        let Some(parent) = self.paths[path].parent else { return true };
        // A path through an array speaks only of the elements that there are.
        let needs = if self.paths.exact(path).is_some() {
            Validity::DEREFERENCEABLE
        } else {
            Validity::NULL_OR_VALID
        };
        !self.paths.follow(parent, view).links.valid().any(|link| view.may_be_number(link))
            && self.can_be_followed(spot, parent, view)
            && self.is_valid(spot, parent, needs)
    }

    pub(in crate::report::heap) fn is_valid(&mut self, spot: Spot, path: PathId, needs: Validity) -> bool {
        match self.paths.exact(path) {
            Some(exact) => self.reader.is_valid(self.body_id, spot.op, &exact, needs),
            None => self.world.after(self.body_id, spot.op).is_some_and(|view| {
                let value = self.paths.follow(path, view).value;
                value.valid().all(|block| !self.reader.may_be_freed(view, block.object))
            }),
        }
    }

    fn can_be_assigned(&self, claim: &Claim, view: View) -> bool {
        let objects = &self.world.points_to.objects;
        // A global that nothing writes may lie in memory that cannot be written.
        let is_read_only =
            |link: Target| self.world.global_name(link.object).is_some() && !objects[link.object].written;
        claim.at.links.valid().all(|link| !is_read_only(link) && (claim.fate.is_some() || view.is_link(link)))
    }

    /// Whether the pointer is null or the start of a block that is still there.
    fn can_be_freed(&mut self, spot: Spot, claim: &Claim, view: View) -> bool {
        is_block_start(&claim.at.value, view) && self.is_valid(spot, claim.path, Validity::NULL_OR_VALID)
    }

    /// Every way on passes the structure, unchanged, to the destructor, which therefore can take it.
    /// What is left is that the calls agree, and that no test for null is left behind.
    fn can_be_destroyed(&mut self, spot: Spot, claim: &Claim, outlook: &Outlook) -> bool {
        let Some((Fate::Destroyed(destructor), _)) = claim.fate else { return false };
        self.reader.have_same_options(self.body_id, &outlook.ends)
            && (!outlook.is_guarded
                || self.reader.accepts_null(destructor)
                || self.is_valid(spot, claim.path, Validity::NOT_NULL))
    }

    /// Whether a release at the point may run again while the path still holds the same block.
    fn would_repeat(&self, spot: Spot, claim: &Claim) -> bool {
        let root = self.paths[claim.path].root;
        self.reader.comes_back(self.body_id, spot.op, |view, id| {
            let op = &self.body.ops[id];
            let links = || view.shared(&self.paths.follow(claim.path, view).links);
            match *op {
                // A variable that is declared in the loop goes out of scope and is set again.
                Op::Forget(reg) => Root::Reg(reg) == root && self.body.regs[reg].is_frame,
                _ if op.assigned().map(Root::Reg) == Some(root) => true,
                Op::Call(_) => self.world.may_define(self.body_id, id, &links()),
                _ => op.written().is_some_and(|(base, offset)| {
                    let links = links();
                    view.shared(&view.targets(base).plus(offset)).iter().any(|&link| links.meets(link))
                }),
            }
        })
    }
}
