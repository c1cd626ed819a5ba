//! What every kind of claim needs of the pointers on its path.

use super::Validity;
use crate::alias::{AbstractLocation, AliasesAt, ObjectId, Op, PointsToSet, Root};
use crate::liveness::{FunctionQuery, Live, PathId, PathValue, ProgramPoint};

impl FunctionQuery<'_> {
    /// Whether a path's value is valid at a point. Of a path through an array, only the aliases can tell.
    pub fn is_valid(&mut self, point: ProgramPoint, path: PathId, needs: Validity) -> bool {
        match self.paths.exact(path) {
            Some(exact) => self.liveness.is_valid(self.body_id, point.op, &exact, needs),
            None => self.alias.after(self.body_id, point.op).is_some_and(|aliases| {
                let value = self.paths.follow(path, aliases).value;
                value.valid().all(|block| !self.liveness.may_be_freed(aliases, block.object))
            }),
        }
    }
}

/// Whether a pointer may be uninitialised, or point to a block that this function has freed.
pub(super) fn may_be_gone(value: &PointsToSet, live: &Live) -> bool {
    let is_gone = |block: &AbstractLocation| {
        block.object == ObjectId::JUNK || (block.object.is_private() && live.may_be_freed(block.object))
    };
    value.iter().any(is_gone)
}

/// Whether that is so of a pointer on the way to a path's last link.
pub(super) fn is_cut(query: &FunctionQuery, path: PathId, live: &Live) -> bool {
    query.paths.ancestors(path).any(|above| may_be_gone(&query.paths.follow(above, live.aliases).value, live))
}

/// Whether a statement at the point can get to a path's last link, and have it to itself.
pub(super) fn is_usable(
    query: &mut FunctionQuery,
    point: ProgramPoint,
    at: &PathValue,
    aliases: AliasesAt,
) -> bool {
    let path = &query.paths[at.path];
    // A local is declared `volatile` to survive a `longjmp`. If its address is taken, aliases show that.
    let is_watched =
        path.qualifiers.is_atomic() || (path.qualifiers.is_volatile() && !path.is_local_variable);
    if is_watched || at.links.valid().any(|link| aliases.may_be_number(link)) {
        return false;
    }
    let Some(parent) = path.parent else { return true };
    // A path through an array speaks only of the elements that there are.
    let needs = if query.paths.exact(at.path).is_some() {
        Validity::DEREFERENCEABLE
    } else {
        Validity::NULL_OR_VALID
    };
    is_usable(query, point, &query.paths.follow(parent, aliases), aliases)
        && query.is_valid(point, parent, needs)
}

/// Whether a release at the point may run again while the path still holds the same block.
pub(super) fn repeats(query: &FunctionQuery, point: ProgramPoint, path: PathId) -> bool {
    let root = query.paths[path].root;
    query.liveness.comes_back(query.body_id, point.op, |aliases, id| {
        let op = &query.body.ops[id];
        let links = || aliases.shared(&query.paths.follow(path, aliases).links);
        match *op {
            // A variable in memory that goes out of scope is another one when the loop comes back.
            Op::Forget(reg) => Root::Reg(reg) == root && query.body.regs[reg].is_frame,
            _ if op.assigned().map(Root::Reg) == Some(root) => true,
            Op::Call(_) => query.alias.may_define(query.body_id, id, &links()),
            _ => aliases.may_write(op, &links()),
        }
    })
}
