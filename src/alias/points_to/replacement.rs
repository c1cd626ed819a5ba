//! Puts a new body in the place of one with the same skeleton.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Kind, Object, PointsTo, Site};
use crate::alias::isolation::Isolation;
use crate::alias::normalise::Normalised;
use crate::alias::{
    AbstractLocation, Body, BodyId, Foreign, ObjectId, Op, OpId, Pin, PointsToSet, Reg, Replacement,
};
use crate::budget::Cancel;
use crate::ir::IdxVec;

/// The one function of `PointsTo::of_inward`.
const ONLY: BodyId = BodyId(0);
const FIRST_OWN: u32 = ObjectId::JUNK.0 + 1;

impl PointsTo {
    /// Solves the inward statements of a body as a program of their own. `None` if they let a block escape.
    pub(in crate::alias) fn of_inward(body: &Body, isolation: &Isolation) -> Option<Self> {
        let mut inward = Body { params: Vec::new(), rest: None, result: None, ..body.clone() };
        for op in body.ops.ids().filter(|&op| !isolation.is_inward(op)) {
            inward.ops[op] = Op::Foreign(Foreign::Quiet);
        }
        for reg in body.regs.ids() {
            inward.regs[reg].is_frame &= isolation.is_isolated(reg);
        }
        inward.number_arrays.retain(|(root, _)| root.reg().is_some());
        let solved = Self::solve(&Normalised::of_only(inward), &Cancel::default()).ok()?;
        solved.keeps_to_itself(ONLY, |_| true).then_some(solved)
    }

    /// Whether some registers point only to literals, and to objects that no unseen code may use.
    pub(in crate::alias) fn keeps_to_itself(&self, body: BodyId, is_among: impl Fn(Reg) -> bool) -> bool {
        let mut targets =
            self.regs[body].entries().filter(|&(reg, _)| is_among(reg)).flat_map(|(_, set)| set.iter());
        targets.all(|&AbstractLocation { object, .. }| {
            object == ObjectId::LITERAL || !object.is_builtin() && self.objects[object].pin.is_none()
        })
    }

    pub(in crate::alias) fn replace(&mut self, new: &Replacement) {
        let old = Arc::clone(&self.regs[new.id]);
        // Nothing refers to the objects of the old inward statements any more.
        let isolated =
            old.entries().filter(|(reg, _)| !new.regs.contains_key(reg)).flat_map(|(_, set)| set.iter());
        for target in isolated.filter(|target| !target.object.is_builtin()) {
            let object = &mut self.objects[target.object];
            (object.kind, object.cells) = (Kind::InTransit, Vec::new());
        }
        self.follow(new);
        let mut regs = self.add_inward(new);
        for (&from, &to) in &new.regs {
            regs[to] = old[from].clone();
        }
        self.regs[new.id] = Arc::new(regs);
    }

    /// Renumbers the statements that the solution names.
    fn follow(&mut self, new: &Replacement) {
        fn rekey<T>(table: &mut FxHashMap<(BodyId, OpId), T>, new: &Replacement) {
            let own: Vec<_> = table.extract_if(|&(body, _), _| body == new.id).collect();
            table.extend(own.into_iter().map(|((body, op), value)| ((body, new.ops[&op]), value)));
        }
        rekey(&mut self.callees, new);
        rekey(&mut self.globals_of_calls, new);
        for instance in self.made_for.ids() {
            if let Some(site) = &mut self.made_for[instance] {
                new.follow(site.body, &mut site.op);
            }
        }
        for id in self.objects.ids() {
            let Object { kind, pin, .. } = &mut self.objects[id];
            if let Kind::Allocated(_, site) = kind {
                new.follow(site.body, &mut site.op);
            }
            if let Some(Pin::Escapes(_, Some((body, op))) | Pin::HeldBy(_, Some((body, op)))) = pin {
                new.follow(*body, op);
            }
        }
    }

    /// Gives each instance of the body its own copy of the inward objects. Returns what points to them.
    fn add_inward(&mut self, new: &Replacement) -> IdxVec<Reg, PointsToSet> {
        let mut regs: IdxVec<Reg, PointsToSet> =
            new.body.regs.iter().map(|_| PointsToSet::default()).collect();
        for (instance, &(body, once)) in self.instances.entries().filter(|(_, (body, _))| *body == new.id) {
            let shift = self.objects.len() as u32 - FIRST_OWN;
            let moved = |set: &PointsToSet| {
                let object = |id: ObjectId| if id.is_builtin() { id } else { ObjectId(id.0 + shift) };
                set.iter().map(|&it| AbstractLocation { object: object(it.object), ..it }).collect()
            };
            for object in &(*new.inward.objects)[FIRST_OWN as usize..] {
                let kind = match object.kind {
                    Kind::Allocated(kind, Site { op, .. }) => {
                        Kind::Allocated(kind, Site { instance, body, op })
                    }
                    Kind::Frame(..) => Kind::Frame(instance, body),
                    other => other,
                };
                let cells = object.cells.iter().map(|(offset, set)| (*offset, moved(set))).collect();
                self.objects.push(Object { kind, cells, single: object.single && once, ..object.clone() });
            }
            for (reg, set) in new.inward.regs[ONLY].entries() {
                regs[reg] = regs[reg].union(&moved(set));
            }
        }
        regs
    }
}
