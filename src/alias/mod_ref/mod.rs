//! Mod/ref analysis: what a call of each function may do, callees included.

mod holding;
mod stopping;

use fixedbitset::FixedBitSet;
pub use holding::Hold;
pub use stopping::has_excused_stop;

use super::points_to::Kind;
use super::{
    AbstractLocation, AliasAnalysis, BasicBlockId, Body, BodyId, Foreign, ObjectId, Op, OpId, PointsToSet,
    Root,
};
use crate::budget::{Cancel, Cancelled};
use crate::ir::Idx;

/// A longer list is not worth searching, and is replaced by "any".
const MAX_LISTED: usize = 768;

/// A function's summary for its callers.
#[derive(Clone, Debug, Default)]
pub struct ModRef {
    /// The links that it may store to, other than pinned ones.
    pub defines: Listed,
    /// The blocks that it may free, other than pinned ones.
    pub frees: Listed,
    /// The globals that it names, other than pinned ones.
    pub globals: Listed,
    /// It may use or change anything that is pinned.
    pub reaches_pinned: bool,
    noisy: bool,
    stores_global_data: bool,
    /// It accesses some variable that holds only numbers, through a pointer.
    accesses_data: bool,
    pub may_jump: bool,
    pub may_return: bool,
    /// It may exit or run for ever, for another reason than lack of memory.
    pub may_stop: bool,
    /// The basic blocks from which it may.
    returning: FixedBitSet,
    /// Its result is null or a new block, to which nothing else points.
    pub returns_fresh: bool,
    /// And it has stored no pointer in that block.
    pub returns_blank: bool,
    /// For each parameter, and last for the variable arguments.
    holds: Vec<Hold>,
}

/// A set of targets, or all of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed(Option<PointsToSet>);

/// What is known of `longjmp` in the whole program.
#[derive(Clone, Copy, Default)]
pub struct Jumps {
    possible: bool,
    /// A signal handler may jump, from within any call that can be interrupted.
    from_callbacks: bool,
}

impl Default for Listed {
    fn default() -> Self {
        Self(Some(PointsToSet::default()))
    }
}

impl Listed {
    pub const ANY: Self = Self(None);

    pub fn of(targets: impl IntoIterator<Item = AbstractLocation>) -> Self {
        Self(Some(targets.into_iter().collect::<PointsToSet>()).filter(|listed| listed.len() <= MAX_LISTED))
    }

    /// `None` for all of them.
    pub fn members(&self) -> Option<&PointsToSet> {
        self.0.as_ref()
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_some_and(|targets| targets.is_empty())
    }

    pub fn meets(&self, link: AbstractLocation) -> bool {
        self.0.as_ref().is_none_or(|targets| targets.meets(link))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.0.as_ref().is_none_or(|targets| targets.has(object))
    }

    /// Returns whether it grew.
    pub fn join(&mut self, other: &Self) -> bool {
        let union = self.0.as_ref().zip(other.0.as_ref()).map(|(this, other)| this.union(other));
        let union = Self(union.filter(|listed| listed.len() <= MAX_LISTED));
        std::mem::replace(self, union) != *self
    }
}

impl ModRef {
    pub fn hold(&self, position: usize) -> Hold {
        self.holds.get(position).or(self.holds.last()).copied().unwrap_or_default()
    }

    /// Whether it has input, output or state, so that moving a call of it could be noticed.
    pub fn is_noisy(&self) -> bool {
        self.noisy || (self.stores_global_data && self.accesses_data)
    }

    fn include(&mut self, other: &Self) {
        self.defines.join(&other.defines);
        self.frees.join(&other.frees);
        self.globals.join(&other.globals);
        self.reaches_pinned |= other.reaches_pinned;
        self.noisy |= other.noisy;
        self.stores_global_data |= other.stores_global_data;
        self.accesses_data |= other.accesses_data;
    }
}

impl AliasAnalysis {
    /// The summaries of the functions that a call may reach.
    pub fn called(&self, body: BodyId, call: OpId) -> impl Iterator<Item = &ModRef> + Clone {
        self.points_to.callees(body, call).bodies.iter().map(|&callee| &self.mod_ref[callee])
    }

    pub fn reaches_pinned(&self, body: BodyId, call: OpId) -> bool {
        self.points_to.callees(body, call).unknown
            || self.called(body, call).any(|mod_ref| mod_ref.reaches_pinned)
    }

    /// Whether a call may change one of these shared links.
    pub fn may_define(&self, body: BodyId, call: OpId, links: &PointsToSet) -> bool {
        let defines = |mod_ref: &ModRef| links.iter().any(|&link| mod_ref.defines.meets(link));
        (self.reaches_pinned(body, call) && self.any_pinned(links)) || self.called(body, call).any(defines)
    }

    /// Whether control may leave the statement for a `setjmp`.
    pub fn may_jump(&self, body: BodyId, op: OpId) -> bool {
        self.jumps.possible
            && match self.body(body).ops[op] {
                Op::Foreign(Foreign::Unknown | Foreign::Jump) => true,
                Op::Foreign(Foreign::Noisy) => self.jumps.from_callbacks,
                Op::Call(_) => {
                    self.points_to.callees(body, op).unknown || self.called(body, op).any(|e| e.may_jump)
                }
                _ => false,
            }
    }

    /// Whether the function may yet return once it has entered the statement's basic block.
    pub fn may_return_after(&self, body: BodyId, op: OpId) -> bool {
        self.mod_ref[body].returning[self.body(body).basic_block_of(op).index()]
    }

    /// Whether the statements after this one may follow it. A jump lands on some of them.
    pub fn may_continue(&self, body: BodyId, op: OpId) -> bool {
        if !matches!(self.body(body).ops[op], Op::Call(_)) || self.body(body).calls_setjmp {
            return true;
        }
        let callees = self.points_to.callees(body, op);
        callees.unknown
            || callees.bodies.is_empty()
            || self.called(body, op).any(|mod_ref| mod_ref.may_return)
    }
}

pub fn summarise(alias: &mut AliasAnalysis, cancel: &Cancel) -> Result<(), Cancelled> {
    alias.mod_ref = alias.code.bodies.iter().map(|_| ModRef::default()).collect();
    for index in 0..alias.calls.components.len() {
        cancel.check()?;
        let members = alias.calls.components[index].members.clone();
        let recursive = alias.calls.components[index].recursive;
        let mut shared = ModRef { may_return: true, ..ModRef::default() };
        for &id in &members {
            shared.include(&own_mod_ref(alias, id, recursive));
        }
        for &id in &members {
            alias.mod_ref[id] = shared.clone();
        }
        for &id in &members {
            let returning = returning_blocks(alias, id);
            alias.mod_ref[id].may_return = returning[Body::ENTRY.index()];
            alias.mod_ref[id].returning = returning;
        }
        let may_stop = members.iter().any(|&id| stopping::may_stop(alias, id));
        for &id in &members {
            alias.mod_ref[id].may_stop = may_stop;
        }
        holding::summarise(alias, &members, recursive);
    }
    alias.jumps.possible = alias.code.bodies.iter().any(|body| body.calls_setjmp);
    find_jumps(alias);
    let is_jumping_callback = |id| alias.points_to.called_unseen[id] && alias.mod_ref[id].may_jump;
    if alias.code.bodies.ids().any(is_jumping_callback) {
        alias.jumps.from_callbacks = true;
        find_jumps(alias);
    }
    Ok(())
}

/// Follows a body that has replaced one with the same skeleton. Its callers see no change.
pub fn replace(alias: &mut AliasAnalysis, id: BodyId) {
    alias.mod_ref[id].returning = returning_blocks(alias, id);
}

fn find_jumps(alias: &mut AliasAnalysis) {
    for index in 0..alias.calls.components.len() {
        let members = &alias.calls.components[index].members;
        let may_jump = members.iter().any(|&id| alias.body(id).ops.ids().any(|op| alias.may_jump(id, op)));
        for &id in members {
            alias.mod_ref[id].may_jump = may_jump;
        }
    }
}

/// Leaves out the callees in its own component, whose summaries are still empty.
fn own_mod_ref(alias: &AliasAnalysis, id: BodyId, recursive: bool) -> ModRef {
    let body = alias.body(id);
    let objects = &alias.points_to.objects;
    let outlives_call = |target: &AbstractLocation| {
        let object = &objects[target.object];
        let is_own_local = matches!(object.kind, Kind::Frame(_, owner) if owner == id && !recursive);
        !alias.is_pinned(target.object) && !target.object.is_inert() && !is_own_local
    };
    let mut mod_ref = ModRef {
        noisy: body.uses_global_data,
        stores_global_data: body.stores_global_data,
        ..ModRef::default()
    };
    let (mut defines, mut frees, mut callees) = (Vec::new(), Vec::new(), Vec::<BodyId>::new());
    for (op_id, op) in body.outward_ops() {
        let targets = |root| alias.points_to.targets(id, root);
        if let Some((base, offset)) = op.written() {
            let links = targets(base).plus(offset);
            defines.extend(links.iter().copied().filter(|link| outlives_call(link) && !link.is_text()));
        }
        mod_ref.reaches_pinned |= op.bases().any(|base| alias.any_pinned(&targets(base)));
        mod_ref.accesses_data |= op.bases().any(|base| targets(base).has(ObjectId::DATA));
        mod_ref.noisy |= op.operands().into_iter().any(|root| is_outside_state(alias, op, root));
        let calls_unseen = match *op {
            Op::Free(block) => {
                mod_ref.reaches_pinned |= alias.any_pinned(&targets(block));
                frees.extend(
                    targets(block).iter().copied().filter(outlives_call).map(AbstractLocation::anywhere),
                );
                false
            }
            Op::Foreign(foreign) => foreign != Foreign::Quiet,
            Op::Inspect { deep, .. } => deep,
            Op::Call(_) => {
                callees.extend(&alias.points_to.callees(id, op_id).bodies);
                alias.points_to.callees(id, op_id).unknown
            }
            _ => false,
        };
        mod_ref.reaches_pinned |= calls_unseen;
        mod_ref.noisy |= calls_unseen;
    }
    (mod_ref.defines, mod_ref.frees) = (Listed::of(defines), Listed::of(frees));
    let named = body.ops.iter().flat_map(Op::operands).filter_map(|root| match root {
        Root::Object(object) if alias.global_name(object).is_some() => Some(object.address()),
        _ => None,
    });
    mod_ref.globals = Listed::of(named.filter(outlives_call));
    callees.sort_unstable();
    callees.dedup();
    for callee in callees {
        mod_ref.include(&alias.mod_ref[callee]);
    }
    mod_ref
}

/// Whether a statement's operand is unknown, or is a global. Only the read of a table of functions
/// or texts that nothing changes is as good as a constant.
fn is_outside_state(alias: &AliasAnalysis, op: &Op, root: Root) -> bool {
    let Root::Object(id) = root else { return false };
    let object = &alias.points_to.objects[id];
    let is_constant =
        |target: &AbstractLocation| target.object == ObjectId::LITERAL || alias.is_function(target.object);
    let reads_constant = || {
        matches!(op, Op::Load { .. })
            && !object.written
            && object.cells.iter().all(|(_, targets)| targets.iter().all(is_constant))
    };
    matches!(id, ObjectId::UNKNOWN | ObjectId::FOREIGN)
        || (alias.global_name(id).is_some() && !reads_constant())
}

/// For each basic block, whether the function can return from its start.
fn returning_blocks(alias: &AliasAnalysis, id: BodyId) -> FixedBitSet {
    let body = alias.body(id);
    let mut returning = FixedBitSet::with_capacity(body.basic_blocks.len());
    let mut pending: Vec<BasicBlockId> = body.exit.into_iter().collect();
    while let Some(bb) = pending.pop() {
        if !returning[bb.index()] && body.basic_blocks[bb].op_ids().all(|op| alias.may_continue(id, op)) {
            returning.insert(bb.index());
            pending.extend(&body.basic_blocks[bb].predecessors);
        }
    }
    returning
}
