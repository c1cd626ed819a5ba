//! Proves that a path holds a usable pointer at a point, on every way there.
//!
//! The search goes backward, as for a weakest precondition: it rewrites the path through assignments,
//! into callees and out to callers. A way is done when it meets evidence, such as an allocation, a
//! test, or a use that a correct program makes only of a valid pointer.

use rustc_hash::FxHashSet;

use crate::alias::{AbstractLocation, AliasAnalysis, AliasesAt, PointsToSet};
use crate::alias::{
    Allocation, BasicBlockId, Body, BodyId, Call, Foreign, Hold, ObjectId, Offset, Op, OpId, Path, Root,
};
use crate::budget::Budget;
use crate::liveness::query::LivenessQuery;
use crate::liveness::solution::Liveness;

/// Statements looked at for one proof. Past them, as past the other limits, nothing is proved.
const MAX_STEPS: u64 = 6_000;
const MAX_CALL_DEPTH: usize = 5;
const MAX_LINKS: usize = 6;

bitflags::bitflags! {
    /// What is to be shown of a pointer.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Validity: u8 {
        /// It has been given a value, which is a pointer and not a number.
        const INITIALISED = 1;
        /// It is null, or its block is still there.
        const NOT_FREED = 1 << 1;
        const NOT_NULL = 1 << 2;
        /// It does not point past the end of an array.
        const IN_BOUNDS = 1 << 3;
        /// It is null, or points to the start of its block.
        const AT_START = 1 << 4;

        const NULL_OR_VALID = Self::INITIALISED.bits() | Self::NOT_FREED.bits();
        const DEREFERENCEABLE = Self::NULL_OR_VALID.bits() | Self::NOT_NULL.bits() | Self::IN_BOUNDS.bits();
    }
}

/// Something to show of a path's value, provided that the path can be followed at all.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Goal {
    path: Path,
    needs: Validity,
}

/// What remains to be shown earlier. `None` if the proof has failed.
type Goals = Option<Vec<Goal>>;

struct Search<'a> {
    alias: &'a AliasAnalysis,
    liveness: &'a Liveness,
    budget: Budget,
    /// Look for evidence in every callee that is given the path, not only in those that may change it.
    is_thorough: bool,
    depth: usize,
}

impl LivenessQuery<'_> {
    /// Whether a path's value is valid just after a statement. The path's prefixes are not checked.
    pub fn is_valid(&mut self, body: BodyId, op: OpId, path: &Path, needs: Validity) -> bool {
        let (alias, liveness) = (self.alias, self.solved);
        let proves = |is_thorough| {
            let mut search =
                Search { alias, liveness, budget: Budget::new(MAX_STEPS), is_thorough, depth: 0 };
            search.holds_for_all_callers(
                body,
                alias.body(body).basic_block_of(op),
                op.0 + 1,
                Goal::new(path.clone(), needs),
            )
        };
        *self.validity.entry((body, op, path.clone(), needs)).or_insert_with(|| proves(false) || proves(true))
    }
}

impl Goal {
    fn new(path: Path, needs: Validity) -> Self {
        Self { path: Path { shift: 0, ..path }, needs }
    }

    fn without(self, shown: Validity) -> Self {
        Self { needs: self.needs - shown, ..self }
    }

    /// The goal when the value after the first `length` links is `value`, or null.
    fn through(&self, length: usize, value: Option<Path>) -> Goals {
        let rest = &self.path.links[length..];
        match value {
            Some(value) => {
                let path = value.along(rest).filter(|path| path.links.len() <= MAX_LINKS)?;
                Some(vec![Self::new(path, self.needs)])
            }
            None if rest.is_empty() && self.needs.contains(Validity::NOT_NULL) => None,
            None => Some(Vec::new()),
        }
    }

    /// Whether a root certainly points into the same object as the path.
    fn is_held_by(&self, root: Root, aliases: AliasesAt) -> bool {
        aliases.must_aliases(root).any(|name| name.root == self.path.root && name.links == self.path.links)
    }
}

impl Search<'_> {
    /// `end` is the position in the basic block, as a statement's number, at which the goal is to hold.
    fn holds_for_all_callers(&mut self, id: BodyId, bb: BasicBlockId, end: u32, goal: Goal) -> bool {
        let Some(goals) = self.back_to_entry(id, bb, end, goal) else { return false };
        let alias = self.alias;
        if goals.is_empty() {
            return true;
        }
        if self.depth == MAX_CALL_DEPTH || alias.points_to.called_unseen[id] {
            return false;
        }
        if alias.code.mains.contains(&id) && !goals.iter().all(|goal| self.holds_at_start(goal)) {
            return false;
        }
        self.depth += 1;
        let holds = alias.callers[id].iter().all(|&(caller, op)| {
            let (Op::Call(call), bb) = (&alias.body(caller).ops[op], alias.body(caller).basic_block_of(op))
            else {
                return false;
            };
            let passed = pass_back(&goals, alias.body(id), call);
            passed.is_some_and(|goals| {
                goals.into_iter().all(|goal| self.holds_for_all_callers(caller, bb, op.0, goal))
            })
        });
        self.depth -= 1;
        holds
    }

    /// When the program starts, each link of a global is null or the address of something static.
    fn holds_at_start(&self, goal: &Goal) -> bool {
        matches!(goal.path.root, Root::Object(global) if !self.alias.is_pinned(global))
            && Validity::NULL_OR_VALID.contains(goal.needs)
    }

    /// What must hold at the function's entry for the goal to hold at a position.
    fn back_to_entry(&mut self, id: BodyId, bb: BasicBlockId, end: u32, goal: Goal) -> Goals {
        let body = self.alias.body(id);
        let (mut pending, mut seen, mut at_entry) = (vec![(bb, end, goal)], FxHashSet::default(), Vec::new());
        while let Some((bb, end, goal)) = pending.pop() {
            self.budget.spend(1).ok()?;
            if end == body.basic_blocks[bb].ops.start {
                let earlier =
                    body.basic_blocks[bb].predecessors.iter().filter(|&&it| seen.insert((it, goal.clone())));
                pending.extend(
                    earlier.map(|&earlier| (earlier, body.basic_blocks[earlier].ops.end, goal.clone())),
                );
                if bb == Body::ENTRY && !at_entry.contains(&goal) {
                    at_entry.push(goal);
                }
                continue;
            }
            let op = OpId(end - 1);
            let (Some(before), Some(after)) = (self.alias.before(id, op), self.alias.after(id, op)) else {
                continue;
            };
            let shown = self.shown_by_aliases(after, &goal);
            let goal = goal.without(shown);
            if !goal.needs.is_empty() {
                let earlier = self.transfer(before, after, op, goal)?;
                let earlier = earlier.into_iter().filter(|goal| !goal.needs.is_empty());
                pending.extend(earlier.map(|goal| (bb, op.0, goal)));
            }
        }
        Some(at_entry)
    }

    /// What the aliases at a statement show by themselves.
    fn shown_by_aliases(&self, aliases: AliasesAt, goal: &Goal) -> Validity {
        let (alias, path) = (self.alias, &goal.path);
        let is_address = match path.root {
            Root::Reg(reg) => alias.body(aliases.body).regs[reg].is_frame,
            Root::Object(object) => object != ObjectId::UNKNOWN,
        };
        if is_address && path.links.is_empty() {
            return Validity::DEREFERENCEABLE;
        }
        let ((crossed, value), objects) = (aliases.follow(path), &alias.points_to.objects);
        if crossed.has(ObjectId::JUNK) {
            return Validity::empty();
        }
        let is_there = |target: &AbstractLocation| {
            let is_heap = aliases.shared_names(*target).all(|name| objects[name.object].is_heap());
            let is_freed = alias.is_pinned(target.object)
                || self.liveness.solutions[aliases.body].may_be_freed(aliases, target.object);
            target.object == ObjectId::LITERAL
                || alias.global_name(target.object).is_some()
                || (is_heap && !is_freed)
        };
        let starts_as_link = |link: AbstractLocation| {
            aliases.is_link(link)
                && aliases.shared_names(link).all(|name| objects[name.object].starts_initialised())
        };
        let is_initialised = match path.links.len().checked_sub(1) {
            Some(last) => aliases.links_at(path, last).iter().copied().all(starts_as_link),
            None => !alias.flows[aliases.body].ran_out() && !value.has(ObjectId::JUNK),
        };
        let mut shown = Validity::empty();
        shown.set(Validity::INITIALISED, is_initialised);
        shown.set(Validity::NOT_FREED, value.iter().all(is_there));
        let is_start =
            |&target: &AbstractLocation| aliases.shared_names(target).all(|it| it.offset == Offset::ZERO);
        shown.set(Validity::AT_START, goal.needs.contains(Validity::AT_START) && value.iter().all(is_start));
        shown.set(Validity::IN_BOUNDS, value.iter().all(|target| target.offset.as_exact().is_some()));
        shown
    }

    /// What must hold before a statement for the goal to hold after it.
    fn transfer(&mut self, before: AliasesAt, after: AliasesAt, id: OpId, goal: Goal) -> Goals {
        let op = &self.alias.body(before.body).ops[id];
        let goals = match *op {
            Op::Call(ref call) => return self.through_call(before, after, id, call, goal),
            // A parameter goes out of scope, but the caller still has its argument.
            Op::Forget(reg) if self.alias.body(before.body).params.contains(&Some(reg)) => vec![goal],
            _ if op.assigned().map(Root::Reg) == Some(goal.path.root) => through_assignment(op, goal)?,
            Op::Assume { reg, null } => return through_test(before, Root::Reg(reg), null, goal),
            _ if op.written().is_some() => through_write(before, after, op, goal)?,
            _ if self.may_invalidate(before, op, &goal) => return None,
            _ => vec![goal],
        };
        let shown = |goal: Goal| {
            let shown = shown_by_use(before, op, &goal);
            goal.without(shown)
        };
        Some(goals.into_iter().map(shown).collect())
    }

    /// Whether a statement that assigns nothing on the path may still take its value or its block away.
    fn may_invalidate(&self, aliases: AliasesAt, op: &Op, goal: &Goal) -> bool {
        let alias = self.alias;
        let ended = match *op {
            Op::Free(block) => Some(block),
            Op::Forget(reg) if alias.body(aliases.body).regs[reg].is_frame => Some(Root::Reg(reg)),
            Op::Foreign(foreign) if foreign != Foreign::Quiet => None,
            _ => return false,
        };
        let ((crossed, value), needs_block) =
            (aliases.follow(&goal.path), goal.needs.contains(Validity::NOT_FREED));
        match ended {
            Some(block) => {
                needs_block && aliases.targets(block).iter().any(|it| alias.may_be_target(it.object, &value))
            }
            None => alias.any_pinned(&crossed) || (needs_block && alias.any_pinned(&value)),
        }
    }

    fn through_call(
        &mut self,
        before: AliasesAt,
        after: AliasesAt,
        op: OpId,
        call: &Call,
        goal: Goal,
    ) -> Goals {
        let is_result = call.result.map(Root::Reg) == Some(goal.path.root);
        let bypasses = !is_result && !self.call_may_invalidate(before, after, op, call, &goal);
        if bypasses && !self.is_thorough {
            return Some(vec![goal]);
        }
        self.through_callees(before, op, call, &goal).or_else(|| bypasses.then(|| vec![goal]))
    }

    fn call_may_invalidate(
        &self,
        before: AliasesAt,
        after: AliasesAt,
        op: OpId,
        call: &Call,
        goal: &Goal,
    ) -> bool {
        let (alias, id) = (self.alias, before.body);
        let (crossed, value) = before.follow(&goal.path);
        // A callee that only borrows may still set a link to null.
        let lends_only = |(position, arg): (usize, &Option<Root>)| {
            arg.is_none_or(|arg| {
                !before.targets(arg).has_private() || alias.hold(id, op, position) == Hold::Borrows
            })
        };
        let keeps_private =
            !goal.needs.contains(Validity::NOT_NULL) && call.args.iter().enumerate().all(lends_only);
        let exposed: PointsToSet =
            crossed.iter().copied().filter(|link| !(keeps_private && link.object.is_private())).collect();
        let may_free = |&block: &AbstractLocation| {
            let is_freed = |name: AbstractLocation| match alias.is_pinned(name.object) {
                true => alias.reaches_pinned(id, op),
                false => alias.called(id, op).any(|mod_ref| mod_ref.frees.has(name.object)),
            };
            !block.object.is_inert()
                && !after.is_private(block.object)
                && before.shared_names(block).any(is_freed)
        };
        alias.may_define(id, op, &before.shared(&exposed))
            || (goal.needs.contains(Validity::NOT_FREED) && value.iter().any(may_free))
    }

    /// Follows the goal through every callee, from its exit to its entry.
    fn through_callees(&mut self, aliases: AliasesAt, op: OpId, call: &Call, goal: &Goal) -> Goals {
        let alias = self.alias;
        let callees = alias.points_to.callees(aliases.body, op);
        // After a `setjmp`, control may come here from anywhere inside a callee.
        if callees.unknown
            || callees.bodies.is_empty()
            || self.depth == MAX_CALL_DEPTH
            || alias.body(aliases.body).calls_setjmp
        {
            return None;
        }
        let mut goals = Vec::new();
        for &id in &callees.bodies {
            let callee = alias.body(id);
            let Some(exit) = callee.exit else { continue };
            let name = self.as_callee_names(aliases, op, callee, call, &goal.path);
            let inner = Goal::new(
                name.filter(|it| it.shift == 0 || !goal.needs.contains(Validity::AT_START))?,
                goal.needs,
            );
            self.depth += 1;
            let at_entry = self.back_to_entry(id, exit, callee.basic_blocks[exit].ops.end, inner);
            self.depth -= 1;
            goals.extend(pass_back(&at_entry?, callee, call)?);
        }
        Some(goals)
    }

    /// A name that a caller's path has all through a callee.
    fn as_callee_names(
        &self,
        aliases: AliasesAt,
        op: OpId,
        callee: &Body,
        call: &Call,
        path: &Path,
    ) -> Option<Path> {
        if call.result.map(Root::Reg) == Some(path.root) {
            return Some(Path { root: Root::Reg(callee.result?), ..path.clone() });
        }
        if path.root.reg().is_none() {
            return Some(path.clone());
        }
        call.args.iter().zip(&callee.params).find_map(|(&arg, &param)| {
            let (arg, param) = (arg?, param?);
            let is_kept = |name: &Path| {
                !self.alias.may_define(aliases.body, op, &aliases.shared(&aliases.follow(name).0))
            };
            let name = aliases.must_aliases(arg).find(|name| path.starts_with(name) && is_kept(name))?;
            let is_assigned = |op: &Op| op.assigned() == Some(param) && !matches!(op, Op::Forget(_));
            if callee.ops.iter().any(is_assigned) {
                return None;
            }
            Path { shift: name.shift.checked_neg()?, ..Path::of(Root::Reg(param)) }
                .along(&path.links[name.links.len()..])
        })
    }
}

/// The goals at a callee's entry, as its caller names them.
fn pass_back(goals: &[Goal], callee: &Body, call: &Call) -> Goals {
    let mut passed = Vec::new();
    for goal in goals {
        let root = match goal.path.root {
            Root::Reg(reg) => *call.args.get(callee.params.iter().position(|&param| param == Some(reg))?)?,
            global => Some(global),
        };
        passed.extend(goal.through(0, root.map(Path::of))?);
    }
    Some(passed)
}

fn through_assignment(op: &Op, goal: Goal) -> Goals {
    let moved = |goal: &Goal, from, shift: Offset| match shift.as_exact() {
        _ if goal.path.links.is_empty()
            && goal.needs.contains(Validity::AT_START)
            && shift != Offset::ZERO =>
        {
            None
        }
        Some(shift) => goal.through(0, Some(Path { shift, ..Path::of(from) })),
        None if goal.path.links.is_empty() && !goal.needs.contains(Validity::IN_BOUNDS) => {
            goal.through(0, Some(Path::of(from)))
        }
        None => None,
    };
    match *op {
        Op::Assign { from: None, .. } => goal.through(0, None),
        Op::Assign { from: Some(from), shift, .. } => moved(&goal, from, shift),
        Op::MaybeAssign { from, shift, .. } => Some([moved(&goal, from, shift)?, vec![goal]].concat()),
        Op::Load { base, offset, .. } => goal.through(0, Some(Path::of(base).then(offset.as_exact()?)?)),
        // An allocation may fail.
        Op::Allocate { .. } if goal.path.links.is_empty() => goal.through(0, None),
        Op::Allocate { kind: Allocation::Zeroed, .. } => goal.through(1, None),
        _ => None,
    }
}

fn through_test(aliases: AliasesAt, tested: Root, is_null: bool, goal: Goal) -> Goals {
    let name = aliases.must_aliases(tested).find(|name| name.shift == 0 && goal.path.starts_with(name));
    match name.map(|name| name.links.len()) {
        Some(length) if is_null => goal.through(length, None),
        Some(length) if length == goal.path.links.len() => {
            Some(vec![goal.without(Validity::NOT_NULL | Validity::INITIALISED)])
        }
        _ => Some(vec![goal]),
    }
}

/// Each link of the path that may be written gives a goal about what is written. The goal itself
/// remains unless one of them is written for certain.
fn through_write(before: AliasesAt, after: AliasesAt, op: &Op, goal: Goal) -> Goals {
    let (base, offset) = op.written()?;
    let written = after.targets(base).plus(offset);
    let (mut goals, mut is_overwritten) = (Vec::new(), false);
    for position in 0..goal.path.links.len() {
        let links = after.links_at(&goal.path, position);
        if !written.iter().any(|&it| !it.is_text() && before.alias.may_be_among(it, &links)) {
            continue;
        }
        let distance = before.distance_to(base, &goal.path, position);
        let is_within = |size| {
            let window = Offset::links_within(Some(size));
            distance
                .zip(window)
                .is_some_and(|(distance, window)| window.meets(Offset::exact(distance.into())))
        };
        let (is_certain, value) = match *op {
            Op::Store { offset, value, .. } if distance.is_some() && offset.as_exact().is_some() => {
                if distance != offset.as_exact() {
                    continue;
                }
                (true, value.map(Path::of))
            }
            Op::Store { value, .. } => (false, value.map(Path::of)),
            Op::Clear { size, with_zeros: true, .. } => (is_within(size), None),
            Op::Copy { from, size: Some(size), .. } if is_within(size) => {
                (true, Some(Path::of(from).then(distance?)?))
            }
            _ => return None,
        };
        is_overwritten |= is_certain;
        goals.extend(goal.through(position + 1, value)?);
    }
    if !is_overwritten {
        goals.push(goal);
    }
    Some(goals)
}

/// What a correct program knows of a pointer that it uses in a statement.
fn shown_by_use(aliases: AliasesAt, op: &Op, goal: &Goal) -> Validity {
    let is_used = match *op {
        Op::Observe(_) => false,
        Op::Assign { from: Some(from), shift, .. } => {
            shift.as_exact().is_none() && goal.is_held_by(from, aliases)
        }
        _ => op.bases().any(|base| goal.is_held_by(base, aliases)),
    };
    if !is_used {
        Validity::empty()
    } else if op.dereferenced().any(|base| goal.is_held_by(base, aliases)) {
        Validity::DEREFERENCEABLE
    } else {
        Validity::NULL_OR_VALID
    }
}
