//! Reads the solution out of the solver, and works out which objects are single and which pinned.

use super::solver::{NodeId, Solver};
use super::{InstanceId, Kind, Object, PointsTo, Site};
use crate::alias::escape::Pin;
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::{AbstractLocation, BodyId, ObjectId, Offset, Op, PointsToSet, Reg, Root};
use crate::ir::{Idx, IdxVec};

/// An object with numbers at more offsets is taken to have them anywhere.
const MAX_NUMBERS: usize = 256;

impl Solver<'_> {
    pub fn into_results(self) -> PointsTo {
        let mut instances: IdxVec<BodyId, Vec<InstanceId>> =
            self.code.bodies.iter().map(|_| Vec::new()).collect();
        for (id, instance) in self.instances.entries() {
            instances[instance.body].push(id);
        }
        let merged =
            |body, reg: Reg| self.targets(instances[body].iter().map(|&id| self.instances[id].node(reg)));
        let regs =
            self.code.bodies.entries().map(|(id, body)| body.regs.ids().map(|reg| merged(id, reg)).collect());
        let once = self.instances_that_run_once();
        let mut results = PointsTo {
            objects: self.objects.ids().map(|id| self.object(id, &once)).collect(),
            regs: regs.collect(),
            made_for: self.instances.iter().map(|instance| instance.made_for).collect(),
            is_called: instances.iter().map(|instances| !instances.is_empty()).collect(),
            callees: self.callees,
            called_unseen: self.called_unseen,
        };
        results.pin(self.code);
        results.find_numbers(self.code);
        results.mark_globally_reachable(self.code);
        results
    }

    /// Leaves out what `UNKNOWN` stands for anyway.
    fn targets(&self, nodes: impl Iterator<Item = NodeId> + Clone) -> PointsToSet {
        let all = nodes.flat_map(|node| &self.nodes[node].targets).copied();
        let has_unknown = all.clone().any(|target| target.object == ObjectId::UNKNOWN);
        let is_covered = |target: &AbstractLocation| {
            target.object != ObjectId::UNKNOWN && self.objects[target.object].escape.is_some()
        };
        all.filter(|target| !(has_unknown && is_covered(target))).collect()
    }

    fn object(&self, id: ObjectId, once: &IdxVec<InstanceId, bool>) -> Object {
        let memory = &self.objects[id];
        let cells = match memory.kind {
            _ if memory.escape.is_some() => {
                vec![(Offset::ANY, PointsToSet::one(ObjectId::UNKNOWN.address()))]
            }
            Kind::InTransit => Vec::new(),
            _ => memory
                .cells
                .iter()
                .map(|&(offset, cell)| (offset, self.targets([cell].into_iter())))
                .collect(),
        };
        let single = match memory.kind {
            Kind::Named => matches!(self.code.symbols[id], Symbol::Global { .. }),
            Kind::Allocated(_, site) => self.runs_once(site, once),
            Kind::Frame(instance, _) => once[instance],
            Kind::InTransit => false,
        };
        Object {
            kind: memory.kind,
            escaped: memory.escape.is_some(),
            pin: memory.escape,
            globally_reachable: false,
            single,
            written: memory.written,
            cells,
            numbers: Vec::new(),
        }
    }

    /// An instance is made after that of its first caller, so one pass is enough.
    fn instances_that_run_once(&self) -> IdxVec<InstanceId, bool> {
        let mut once: IdxVec<InstanceId, bool> = self.instances.iter().map(|_| false).collect();
        for (id, instance) in self.instances.entries() {
            let is_shared = instance.made_for.is_none();
            once[id] = match instance.callers[..] {
                _ if is_shared && self.called_unseen[instance.body] => false,
                [] => true,
                [site] => {
                    !(is_shared && self.code.mains.contains(&instance.body)) && self.runs_once(site, &once)
                }
                _ => false,
            };
        }
        once
    }

    fn runs_once(&self, site: Site, once: &IdxVec<InstanceId, bool>) -> bool {
        let body = &self.code.bodies[site.body];
        once[site.instance] && !body.basic_blocks[body.basic_block_of(site.op)].in_loop
    }
}

impl PointsTo {
    /// Pins what has escaped, and what a function that unseen code calls can reach from a global.
    fn pin(&mut self, code: &Normalised) {
        let mut pinned: Vec<_> = self.objects.ids().filter(|&id| self.objects[id].escaped).collect();
        let mut functions = Vec::new();
        for &entry in &pinned {
            if let Some(Symbol::Function(bodies)) = code.symbols.get(entry.index()) {
                functions.extend(bodies.iter().map(|&body| (body, entry)));
            }
        }
        let mut visited = self.called_unseen.clone();
        while let Some((id, entry)) = functions.pop() {
            let body = &code.bodies[id];
            for root in body.ops.iter().flat_map(|op| op.operands()) {
                if let Root::Object(object) = root
                    && matches!(code.symbols.get(object.index()), Some(Symbol::Global { .. }))
                    && self.objects[object].pin.is_none()
                {
                    self.objects[object].pin = Some(Pin::UsedBy(entry));
                    pinned.push(object);
                }
            }
            let callees = body.calls().flat_map(|(op, _)| &self.callees(id, op).bodies);
            let new_callees = callees.filter(|&&callee| !std::mem::replace(&mut visited[callee], true));
            functions.extend(new_callees.map(|&callee| (callee, entry)));
        }
        while let Some(holder) = pinned.pop() {
            for held in self.held_by(holder) {
                if self.objects[held].pin.is_none() {
                    self.objects[held].pin = Some(Pin::HeldBy(holder, None));
                    pinned.push(held);
                }
            }
        }
    }

    fn find_numbers(&mut self, code: &Normalised) {
        for (id, body) in code.bodies.entries() {
            let accessed = body.ops.iter().filter_map(|op| match *op {
                Op::Number { base, offset } => Some((base, offset)),
                _ => None,
            });
            for (base, offset) in accessed.chain(body.number_arrays.iter().copied()) {
                for target in
                    self.targets(id, base).iter().filter(|it| !it.object.is_builtin() && !it.is_text())
                {
                    let (numbers, offset) =
                        (&mut self.objects[target.object].numbers, target.offset.plus(offset));
                    if numbers.len() == MAX_NUMBERS {
                        *numbers = vec![Offset::ANY];
                    } else if numbers.first() != Some(&Offset::ANY) && !numbers.contains(&offset) {
                        numbers.push(offset);
                    }
                }
            }
        }
    }

    fn mark_globally_reachable(&mut self, code: &Normalised) {
        let globals = code.symbols.entries().filter(|(_, symbol)| matches!(symbol, Symbol::Global { .. }));
        let mut pending: Vec<_> = globals.map(|(id, _)| id).collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.objects[id].globally_reachable, true) {
                pending.extend(self.held_by(id));
            }
        }
    }

    /// The objects that one may point to, string literals aside.
    fn held_by(&self, holder: ObjectId) -> Vec<ObjectId> {
        let contents = self.objects[holder].cells.iter().flat_map(|(_, targets)| targets.iter());
        contents.map(|target| target.object).filter(|&held| held != ObjectId::LITERAL).collect()
    }
}
