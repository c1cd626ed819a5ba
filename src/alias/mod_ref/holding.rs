//! How far a function takes hold of each argument, which decides whether a block that is passed
//! to it stays private to the caller.

use crate::alias::{AliasAnalysis, Body, BodyId, Call, ObjectId, Offset, Op, OpId, Reg, Root};
use crate::ir::IdxVec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    /// No link that it reaches is changed, and no pointer to any of it is left behind.
    #[default]
    Borrows,
    /// No pointer to the block itself is left behind, but its links may go anywhere or change.
    Opens,
    /// It may store, return or free the pointer.
    Captures,
}

/// A set of parameters, with one more bit for the block that is returned.
type Sources = u64;
const RETURNED: Sources = 1 << 63;
/// Later parameters share the last bit.
const LAST_PARAMETER: usize = 62;

/// Where a register's value may come from.
#[derive(Clone, Copy, Default, PartialEq)]
struct Origin {
    /// It points into the source's own block.
    block: Sources,
    /// It was loaded from there, directly or not.
    contents: Sources,
}

#[derive(Default)]
struct Held {
    opened: Sources,
    captured: Sources,
}

/// Callees outside the component are done already.
pub fn summarise(alias: &mut AliasAnalysis, members: &[BodyId], recursive: bool) {
    loop {
        let mut changed = false;
        for &id in members {
            let (holds, result) = analyse(alias, id);
            changed |= holds != alias.mod_ref[id].holds;
            alias.mod_ref[id].holds = holds;
            alias.mod_ref[id].returns_fresh = result.is_some_and(|hold| hold < Hold::Captures) && !recursive;
            alias.mod_ref[id].returns_blank = result == Some(Hold::Borrows);
        }
        if !(recursive && changed) {
            return;
        }
    }
}

fn bit(position: usize) -> Sources {
    1 << position.min(LAST_PARAMETER)
}

/// The hold on each parameter, and on the result if that is always a new block.
fn analyse(alias: &AliasAnalysis, id: BodyId) -> (Vec<Hold>, Option<Hold>) {
    let body = alias.body(id);
    let mut origins: IdxVec<Reg, Origin> = body.regs.iter().map(|_| Origin::default()).collect();
    let positions = 0..=body.params.len();
    for position in positions.clone() {
        if let Some(reg) = body.parameter(position) {
            origins[reg].block = bit(position);
        }
    }
    let allocations = returned_allocations(alias, id);
    for &reg in allocations.iter().flatten() {
        origins[reg].block = RETURNED;
    }
    spread(body, &mut origins);

    let mut held = Held::default();
    let origin = |root: Root| root.reg().map_or(Origin::default(), |reg| origins[reg]);
    for op in body.ops.ids() {
        held.note(alias, id, op, origin);
    }
    if let Some(result) = body.result {
        held.capture(Origin { block: origins[result].block & !RETURNED, ..origins[result] });
    }
    let comes_filled = |(op, call): (OpId, &Call)| {
        call.result.is_some_and(|reg| origins[reg].block == RETURNED) && !alias.returns_blank(id, op)
    };
    if body.calls().any(comes_filled) {
        held.opened |= RETURNED;
    }
    let hold = |source: Sources| match source {
        _ if held.captured & source != 0 => Hold::Captures,
        _ if held.opened & source != 0 => Hold::Opens,
        _ => Hold::Borrows,
    };
    (positions.map(bit).map(hold).collect(), allocations.map(|_| hold(RETURNED)))
}

fn spread(body: &Body, origins: &mut IdxVec<Reg, Origin>) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for op in body.ops.iter() {
            let (to, origin) = match *op {
                Op::Assign { to, from: Some(Root::Reg(from)), .. }
                | Op::MaybeAssign { to, from: Root::Reg(from), .. } => (to, origins[from]),
                Op::Load { to, base: Root::Reg(base), .. } => {
                    (to, Origin { block: 0, contents: origins[base].block | origins[base].contents })
                }
                _ => continue,
            };
            let old = origins[to];
            origins[to] =
                Origin { block: old.block | origin.block, contents: old.contents | origin.contents };
            changed |= origins[to] != old;
        }
    }
}

/// The registers whose new blocks are returned, if nothing else but null is.
fn returned_allocations(alias: &AliasAnalysis, id: BodyId) -> Option<Vec<Reg>> {
    let body = alias.body(id);
    let mut returned: IdxVec<Reg, bool> = body.regs.iter().map(|_| false).collect();
    returned[body.result?] = true;
    let mut allocations = Vec::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        allocations.clear();
        for (op_id, op) in body.ops.entries().rev() {
            let Some(to) = op.assigned().filter(|&to| returned[to]) else { continue };
            match *op {
                Op::Assign { from: None, .. } | Op::Forget(_) => {}
                Op::Assign { from: Some(Root::Reg(from)), shift: Offset::ZERO, .. } => {
                    changed |= !std::mem::replace(&mut returned[from], true);
                }
                Op::Allocate { .. } => allocations.push(to),
                Op::Call(_) if alias.returns_fresh(id, op_id) => allocations.push(to),
                _ => return None,
            }
        }
    }
    let is_given =
        |reg| returned[reg] && (body.regs[reg].is_frame || body.parameters().any(|param| param == reg));
    (!body.regs.ids().any(is_given)).then_some(allocations)
}

impl Held {
    fn open(&mut self, origin: Origin) {
        self.opened |= origin.block | origin.contents;
    }

    fn capture(&mut self, origin: Origin) {
        self.open(origin);
        self.captured |= origin.block;
    }

    fn note(&mut self, alias: &AliasAnalysis, id: BodyId, op: OpId, origin: impl Fn(Root) -> Origin) {
        let may_hold_links = |base, offset| {
            let links = alias.points_to.targets(id, base).plus(offset);
            let is_tracked =
                |targets: &crate::alias::PointsToSet| targets.iter().any(|t| t.object != ObjectId::UNKNOWN);
            let holds_link = |link| alias.points_to.contents(link).any(is_tracked);
            let escaped = |object: ObjectId| alias.points_to.objects[object].escaped;
            links.iter().any(|&link| !link.is_text() && (escaped(link.object) || holds_link(link)))
        };
        match alias.body(id).ops[op] {
            Op::Store { base, value: Some(value), .. } => {
                self.open(origin(base));
                self.capture(origin(value));
            }
            Op::Copy { to, from, .. } => {
                self.open(origin(to));
                self.open(origin(from));
            }
            Op::ReadBytes { base, offset } if may_hold_links(base, offset) => self.open(origin(base)),
            Op::WriteBytes { base, .. } => self.open(origin(base)),
            // A block that is freed on the way to returning null is still fresh when it is returned.
            Op::Free(block) => {
                self.capture(Origin { block: origin(block).block & !RETURNED, ..origin(block) })
            }
            Op::Escape(value, _) => self.capture(origin(value)),
            Op::Call(ref call) => {
                for (position, &arg) in call.args.iter().enumerate() {
                    match (arg, alias.hold(id, op, position)) {
                        (Some(arg), Hold::Opens) => self.open(origin(arg)),
                        (Some(arg), Hold::Captures) => self.capture(origin(arg)),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
}

impl AliasAnalysis {
    /// The most that any callee does with one argument of a call.
    pub fn hold(&self, body: BodyId, call: OpId, position: usize) -> Hold {
        let unknown = self.points_to.callees(body, call).unknown.then_some(Hold::Captures);
        self.called(body, call).map(|mod_ref| mod_ref.hold(position)).chain(unknown).max().unwrap_or_default()
    }

    pub fn returns_blank(&self, body: BodyId, call: OpId) -> bool {
        self.called(body, call).all(|mod_ref| mod_ref.returns_blank)
    }

    pub fn returns_fresh(&self, body: BodyId, call: OpId) -> bool {
        !self.points_to.callees(body, call).unknown
            && self.called(body, call).all(|mod_ref| mod_ref.returns_fresh)
    }
}
