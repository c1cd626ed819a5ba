//! What the functions that unseen code calls keep alive: signal handlers, threads, callbacks and exports.
//!
//! Such a function may run at any time. One that may change a link or free a block *pins* the globals that
//! it names, with all that they reach. One that does neither only *watches*: the links that it reads and the
//! blocks that it touches are always live, and the other members of the same objects are analysed as usual.

use super::PointsTo;
use crate::alias::escape::Pin;
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::{BodyId, Foreign, ObjectId, Offset, Op, Root};
use crate::ir::{Idx, IdxVec};

impl PointsTo {
    pub(super) fn pin(&mut self, code: &Normalised) {
        let mut pinned: Vec<_> = self.objects.ids().filter(|&id| self.objects[id].escaped).collect();
        let mut entries = Vec::new();
        for &entry in &pinned {
            if let Some(Symbol::Function(bodies)) = code.symbols.get(entry.index()) {
                entries.extend(bodies.iter().map(|&body| (body, entry)));
            }
        }
        let changes = self.changers(code);
        let (active, passive): (Vec<_>, Vec<_>) = entries.into_iter().partition(|&(body, _)| changes[body]);
        for (id, entry) in self.run_by(code, active) {
            for object in named_globals(code, id) {
                if self.objects[object].pin.is_none() {
                    self.objects[object].pin = Some(Pin::UsedBy(entry));
                    pinned.push(object);
                }
            }
        }
        while let Some(holder) = pinned.pop() {
            for held in self.held_by(holder) {
                if self.objects[held].pin.is_none() {
                    self.objects[held].pin = Some(Pin::HeldBy(holder, None));
                    pinned.push(held);
                }
            }
        }
        self.watch(code, passive);
    }

    fn watch(&mut self, code: &Normalised, entries: Vec<(BodyId, ObjectId)>) {
        let is_open = |id: BodyId| named_globals(code, id).any(|global| self.objects[global].pin.is_none());
        let sees = self.with_callers(code, is_open);
        let entries: Vec<_> = entries.into_iter().filter(|&(body, _)| sees[body]).collect();
        self.watchers = entries.iter().map(|&(body, _)| body).collect();
        for (id, _) in self.run_by(code, entries) {
            for op in &*code.bodies[id].ops {
                for root in op.operands() {
                    for target in self.targets(id, root).iter().filter(|target| !target.object.is_builtin()) {
                        let read = match *op {
                            Op::Load { offset, .. } | Op::Number { offset, .. } => {
                                Some(target.plus(offset).offset)
                            }
                            Op::ReadBytes { .. } | Op::Inspect { .. } => Some(Offset::ANY),
                            _ => None,
                        };
                        let links = self.objects[target.object].watched.get_or_insert_default();
                        links.extend(read.filter(|offset| !links.contains(offset)));
                    }
                }
            }
        }
    }

    /// Whether each function, or one that it calls, may change a link, free a block or go where it is not seen.
    fn changers(&self, code: &Normalised) -> IdxVec<BodyId, bool> {
        self.with_callers(code, |id| {
            code.bodies[id].outward_ops().any(|(at, op)| match op {
                Op::Free(_) | Op::Escape(..) | Op::Inspect { deep: true, .. } => true,
                Op::Foreign(foreign) => matches!(foreign, Foreign::Unknown | Foreign::Jump),
                Op::Call(_) => self.callees(id, at).unknown,
                _ => op.written().is_some(),
            })
        })
    }

    /// Whether something holds of each function, or of one that it may lead to.
    fn with_callers(&self, code: &Normalised, holds: impl Fn(BodyId) -> bool) -> IdxVec<BodyId, bool> {
        let mut callers: IdxVec<BodyId, Vec<BodyId>> = code.bodies.iter().map(|_| Vec::new()).collect();
        for (&(caller, _), callees) in &self.callees {
            for &callee in &callees.bodies {
                callers[callee].push(caller);
            }
        }
        let mut marked: IdxVec<BodyId, bool> = code.bodies.ids().map(holds).collect();
        let mut pending: Vec<_> = code.bodies.ids().filter(|&id| marked[id]).collect();
        while let Some(id) = pending.pop() {
            pending
                .extend(callers[id].iter().filter(|&&caller| !std::mem::replace(&mut marked[caller], true)));
        }
        marked
    }

    /// The functions that these entries may run, each with the first entry that was found to.
    fn run_by(&self, code: &Normalised, mut pending: Vec<(BodyId, ObjectId)>) -> Vec<(BodyId, ObjectId)> {
        let mut visited: IdxVec<BodyId, bool> = code.bodies.iter().map(|_| false).collect();
        for &(body, _) in &pending {
            visited[body] = true;
        }
        let mut run = Vec::new();
        while let Some((id, entry)) = pending.pop() {
            run.push((id, entry));
            let callees = code.bodies[id].calls().flat_map(|(op, _)| &self.callees(id, op).bodies);
            let new_callees = callees.filter(|&&callee| !std::mem::replace(&mut visited[callee], true));
            pending.extend(new_callees.map(|&callee| (callee, entry)));
        }
        run
    }
}

fn named_globals(code: &Normalised, id: BodyId) -> impl Iterator<Item = ObjectId> {
    code.bodies[id].ops.iter().flat_map(Op::operands).filter_map(|root| match root {
        Root::Object(object) if matches!(code.symbols.get(object.index()), Some(Symbol::Global { .. })) => {
            Some(object)
        }
        _ => None,
    })
}
