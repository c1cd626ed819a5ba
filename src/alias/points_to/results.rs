//! Reads the solution out of the solver, and works out which objects are single.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::solver::{NodeId, Solver};
use super::{InstanceId, Kind, Object, PointsTo, Site};
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::{AbstractLocation, BodyId, ObjectId, Offset, Op, OpId, PointsToSet, Reg, Root};
use crate::ir::IdxVec;

/// An object with numbers at more offsets is taken to have them anywhere.
const MAX_NUMBERS: usize = 256;
/// A call that runs more instances than this may name any global that its callee may.
const MAX_INSTANCES_OF_CALL: usize = 64;

impl Solver<'_> {
    pub fn into_results(self) -> PointsTo {
        let mut instances: IdxVec<BodyId, Vec<InstanceId>> =
            self.code.bodies.iter().map(|_| Vec::new()).collect();
        for (id, instance) in self.instances.entries() {
            instances[instance.body].push(id);
        }
        let merged =
            |body, reg: Reg| self.targets(instances[body].iter().map(|&id| self.instances[id].node(reg)));
        let regs = self
            .code
            .bodies
            .entries()
            .map(|(id, body)| Arc::new(body.regs.ids().map(|reg| merged(id, reg)).collect()));
        let once = self.instances_that_run_once();
        let mut results = PointsTo {
            objects: self.objects.ids().map(|id| self.object(id, &once)).collect(),
            regs: regs.collect(),
            made_for: self.instances.iter().map(|instance| instance.made_for).collect(),
            instances: Arc::new(self.instances.entries().map(|(id, it)| (it.body, once[id])).collect()),
            is_called: instances.iter().map(|instances| !instances.is_empty()).collect(),
            globals_of_calls: self.globals_of_calls(),
            watchers: Vec::new(),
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
            watched: None,
        }
    }

    /// A callee that is handed a function calls that one, and not those that other calls hand it.
    fn globals_of_calls(&self) -> FxHashMap<(BodyId, OpId), Vec<ObjectId>> {
        let mut callees: IdxVec<InstanceId, Vec<InstanceId>> =
            self.instances.iter().map(|_| Vec::new()).collect();
        let mut calls: FxHashMap<_, Vec<InstanceId>> = FxHashMap::default();
        let is_function = |arg: &Root| matches!(*arg, Root::Object(it) if !self.functions_at(it).is_empty());
        for (id, instance) in self.instances.entries() {
            for site in &instance.callers {
                callees[site.instance].push(id);
                if matches!(&self.code.bodies[site.body].ops[site.op], Op::Call(call) if call.args.iter().flatten().any(is_function))
                {
                    calls.entry((site.body, site.op)).or_default().push(id);
                }
            }
        }
        let named = |mut pending: Vec<InstanceId>| {
            let (mut seen, mut named) = (FxHashSet::default(), Vec::new());
            while let Some(id) = pending.pop() {
                if seen.len() > MAX_INSTANCES_OF_CALL {
                    return None;
                }
                if seen.insert(id) {
                    pending.extend(&callees[id]);
                    let roots = self.code.bodies[self.instances[id].body].ops.iter().flat_map(Op::operands);
                    named.extend(
                        roots.filter_map(|root| if let Root::Object(it) = root { Some(it) } else { None }),
                    );
                }
            }
            named.sort_unstable();
            named.dedup();
            Some(named)
        };
        calls.into_iter().filter_map(|(call, instances)| Some((call, named(instances)?))).collect()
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
    pub(super) fn held_by(&self, holder: ObjectId) -> Vec<ObjectId> {
        let contents = self.objects[holder].cells.iter().flat_map(|(_, targets)| targets.iter());
        contents.map(|target| target.object).filter(|&held| held != ObjectId::LITERAL).collect()
    }
}
