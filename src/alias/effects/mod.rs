//! What a call of each function may do, callees included.

mod holding;
mod stopping;

use fixedbitset::FixedBitSet;
pub use holding::Hold;

use super::points_to::Kind;
use super::{Body, BodyId, Foreign, ObjectId, Op, OpId, Root, RunId, Target, Targets, World};
use crate::budget::{Cancel, Cancelled};
use crate::ir::Idx;

/// A longer list is not worth searching, and is replaced by "any".
const MOST_LISTED: usize = 768;

#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// The links that it may store to, other than pinned ones.
    pub defines: Listed,
    /// The blocks that it may free, other than pinned ones.
    pub frees: Listed,
    /// The globals that it names, other than pinned ones.
    pub globals: Listed,
    /// It may use or change anything that is pinned.
    pub reaches_pinned: bool,
    /// It has input, output or state, so moving a call of it could be noticed.
    pub noisy: bool,
    pub may_jump: bool,
    pub may_return: bool,
    /// It may exit or run for ever, for another reason than lack of memory.
    pub may_stop: bool,
    /// The runs from which it may.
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
pub struct Listed(Option<Targets>);

#[derive(Clone, Copy, Default)]
pub struct Jumps {
    possible: bool,
    /// A signal handler may jump, from within any call that can be interrupted.
    from_callbacks: bool,
}

impl Default for Listed {
    fn default() -> Self {
        Self(Some(Targets::default()))
    }
}

impl Listed {
    pub const ANY: Self = Self(None);

    pub fn of(targets: impl IntoIterator<Item = Target>) -> Self {
        Self(Some(targets.into_iter().collect::<Targets>()).filter(|listed| listed.len() <= MOST_LISTED))
    }

    /// `None` for all of them.
    pub fn members(&self) -> Option<&Targets> {
        self.0.as_ref()
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_some_and(|targets| targets.is_empty())
    }

    pub fn meets(&self, link: Target) -> bool {
        self.0.as_ref().is_none_or(|targets| targets.meets(link))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.0.as_ref().is_none_or(|targets| targets.has(object))
    }

    /// Returns whether it grew.
    pub fn join(&mut self, other: &Self) -> bool {
        let union = self.0.as_ref().zip(other.0.as_ref()).map(|(this, other)| this.union(other));
        let union = Self(union.filter(|listed| listed.len() <= MOST_LISTED));
        std::mem::replace(self, union) != *self
    }
}

impl Effects {
    pub fn hold(&self, position: usize) -> Hold {
        self.holds.get(position).or(self.holds.last()).copied().unwrap_or_default()
    }

    fn include(&mut self, other: &Self) {
        self.defines.join(&other.defines);
        self.frees.join(&other.frees);
        self.globals.join(&other.globals);
        self.reaches_pinned |= other.reaches_pinned;
        self.noisy |= other.noisy;
    }
}

impl World {
    /// The summaries of the functions that a call may reach.
    pub fn called(&self, body: BodyId, call: OpId) -> impl Iterator<Item = &Effects> + Clone {
        self.points_to.callees(body, call).bodies.iter().map(|&callee| &self.effects[callee])
    }

    pub fn reaches_pinned(&self, body: BodyId, call: OpId) -> bool {
        self.points_to.callees(body, call).unknown
            || self.called(body, call).any(|effects| effects.reaches_pinned)
    }

    /// Whether a call may change one of these shared links.
    pub fn may_define(&self, body: BodyId, call: OpId, links: &Targets) -> bool {
        let defines = |effects: &Effects| links.iter().any(|&link| effects.defines.meets(link));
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

    /// Whether the function may yet return once it has entered the statement's run.
    pub fn may_return_after(&self, body: BodyId, op: OpId) -> bool {
        self.effects[body].returning[self.body(body).run_of(op).index()]
    }

    /// Whether the statements after this one may follow it. A jump lands on some of them.
    pub fn may_continue(&self, body: BodyId, op: OpId) -> bool {
        if !matches!(self.body(body).ops[op], Op::Call(_)) || self.body(body).calls_setjmp {
            return true;
        }
        let callees = self.points_to.callees(body, op);
        callees.unknown
            || callees.bodies.is_empty()
            || self.called(body, op).any(|effects| effects.may_return)
    }
}

pub fn summarise(world: &mut World, cancel: &Cancel) -> Result<(), Cancelled> {
    world.effects = world.code.bodies.iter().map(|_| Effects::default()).collect();
    for index in 0..world.calls.components.len() {
        cancel.check()?;
        let members = world.calls.components[index].members.clone();
        let recursive = world.calls.components[index].recursive;
        let mut shared = Effects { may_return: true, ..Effects::default() };
        for &id in &members {
            shared.include(&own_effects(world, id, recursive));
        }
        for &id in &members {
            world.effects[id] = shared.clone();
        }
        for &id in &members {
            let returning = returning_runs(world, id);
            world.effects[id].may_return = returning[Body::ENTRY.index()];
            world.effects[id].returning = returning;
        }
        let may_stop = members.iter().any(|&id| stopping::may_stop(world, id));
        for &id in &members {
            world.effects[id].may_stop = may_stop;
        }
        holding::summarise(world, &members, recursive);
    }
    world.jumps.possible = world.code.bodies.iter().any(|body| body.calls_setjmp);
    find_jumps(world);
    let is_jumping_callback = |id| world.points_to.called_unseen[id] && world.effects[id].may_jump;
    if world.code.bodies.ids().any(is_jumping_callback) {
        world.jumps.from_callbacks = true;
        find_jumps(world);
    }
    Ok(())
}

fn find_jumps(world: &mut World) {
    for index in 0..world.calls.components.len() {
        let members = &world.calls.components[index].members;
        let may_jump = members.iter().any(|&id| world.body(id).ops.ids().any(|op| world.may_jump(id, op)));
        for &id in members {
            world.effects[id].may_jump = may_jump;
        }
    }
}

/// Leaves out the callees in its own component, whose summaries are still empty.
fn own_effects(world: &World, id: BodyId, recursive: bool) -> Effects {
    let body = world.body(id);
    let objects = &world.points_to.objects;
    let outlives_call = |target: &Target| {
        let object = &objects[target.object];
        let is_own_local = matches!(object.kind, Kind::Frame(_, owner) if owner == id && !recursive);
        !world.is_pinned(target.object) && !target.object.is_inert() && !is_own_local
    };
    let mut effects = Effects { noisy: body.uses_global_data, ..Effects::default() };
    let (mut defines, mut frees, mut callees) = (Vec::new(), Vec::new(), Vec::<BodyId>::new());
    for (op_id, op) in body.ops.entries() {
        let targets = |root| world.points_to.targets(id, root);
        if let Some((base, offset)) = op.written() {
            let links = targets(base).plus(offset);
            defines.extend(links.iter().copied().filter(|link| outlives_call(link) && !link.is_text()));
        }
        effects.reaches_pinned |= op.bases().any(|base| world.any_pinned(&targets(base)));
        effects.noisy |= op.operands().into_iter().any(|root| is_outside_state(world, op, root));
        let calls_unseen = match *op {
            Op::Free(block) => {
                effects.reaches_pinned |= world.any_pinned(&targets(block));
                frees.extend(targets(block).iter().copied().filter(outlives_call).map(Target::anywhere));
                false
            }
            Op::Foreign(foreign) => foreign != Foreign::Quiet,
            Op::Inspect { deep, .. } => deep,
            Op::Call(_) => {
                callees.extend(&world.points_to.callees(id, op_id).bodies);
                world.points_to.callees(id, op_id).unknown
            }
            _ => false,
        };
        effects.reaches_pinned |= calls_unseen;
        effects.noisy |= calls_unseen;
    }
    (effects.defines, effects.frees) = (Listed::of(defines), Listed::of(frees));
    let named = body.ops.iter().flat_map(Op::operands).filter_map(|root| match root {
        Root::Object(object) if world.global_name(object).is_some() => Some(object.address()),
        _ => None,
    });
    effects.globals = Listed::of(named.filter(outlives_call));
    callees.sort_unstable();
    callees.dedup();
    callees.into_iter().for_each(|callee| effects.include(&world.effects[callee]));
    effects
}

/// Whether a statement's operand is unknown, or is a global. Only the read of a table of functions
/// or texts that nothing changes is as good as a constant.
fn is_outside_state(world: &World, op: &Op, root: Root) -> bool {
    let Root::Object(id) = root else { return false };
    let object = &world.points_to.objects[id];
    let is_constant =
        |target: &Target| target.object == ObjectId::LITERAL || world.is_function(target.object);
    let reads_constant = || {
        matches!(op, Op::Load { .. })
            && !object.written
            && object.cells.iter().all(|(_, targets)| targets.iter().all(is_constant))
    };
    matches!(id, ObjectId::UNKNOWN | ObjectId::FOREIGN)
        || (world.global_name(id).is_some() && !reads_constant())
}

/// For each run, whether the function can return from its start.
fn returning_runs(world: &World, id: BodyId) -> FixedBitSet {
    let body = world.body(id);
    let mut returning = FixedBitSet::with_capacity(body.runs.len());
    let mut pending: Vec<RunId> = body.exit.into_iter().collect();
    while let Some(run) = pending.pop() {
        if !returning[run.index()] && body.runs[run].op_ids().all(|op| world.may_continue(id, op)) {
            returning.insert(run.index());
            pending.extend(&body.runs[run].predecessors);
        }
    }
    returning
}
