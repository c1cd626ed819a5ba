//! Propagates targets along constraints until nothing changes.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cloning::{self, Plan};
use super::instances::Instance;
use super::memory::{Memory, Reader};
use super::{Callees, InstanceId, Kind, Site};
use crate::alias::escape::{EscapeReason, Pin, StatementId};
use crate::alias::location::MAX_OFFSETS;
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::{AbstractLocation, BodyId, Extent, ObjectId, Offset, OpId};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{IdxVec, index_type};

/// A larger set would prove little at a great cost, so its members escape.
const MAX_TARGETS: usize = 96;
const OVER_BUDGET: Pin = Pin::Escapes(EscapeReason::Budget, None);
pub const UNKNOWN: AbstractLocation = AbstractLocation { object: ObjectId::UNKNOWN, offset: Offset::ANY };

index_type!(
    /// A register of an instance, or a cell of an object.
    pub struct NodeId
);

#[derive(Default)]
pub struct Node {
    /// Sorted.
    pub targets: Vec<AbstractLocation>,
    /// Those that the constraints have not seen yet.
    fresh: Vec<AbstractLocation>,
    constraints: Vec<Constraint>,
    /// Whatever arrives escapes, and is not recorded.
    saturated: bool,
}

/// What follows from a node's pointing somewhere.
#[derive(Clone, Copy)]
pub enum Constraint {
    FlowsTo(NodeId, Offset),
    Escapes(Pin),
    Read(Offset, Reader),
    Written(Offset, NodeId, StatementId),
    /// Receives the cells of the object in transit.
    CopiedInto(ObjectId, Option<Extent>, StatementId),
    Called(Site),
}

/// Work that is queued, so that nothing recurses on the shape of the program.
pub enum Task {
    Propagate(NodeId),
    Constrain(InstanceId),
    Escape(ObjectId),
    Read(Offset, NodeId, Reader),
}

pub struct Solver<'a> {
    pub code: &'a Normalised,
    pub plan: Plan,
    pub nodes: IdxVec<NodeId, Node>,
    pub objects: IdxVec<ObjectId, Memory>,
    pub instances: IdxVec<InstanceId, Instance>,
    pub callees: FxHashMap<(BodyId, OpId), Callees>,
    pub called_unseen: IdxVec<BodyId, bool>,
    pub shared_instances: IdxVec<BodyId, Option<InstanceId>>,
    /// For each named object, a node that points to it.
    pub addresses: IdxVec<ObjectId, NodeId>,
    flows: FxHashSet<(NodeId, NodeId)>,
    /// `None` stands for unknown code.
    pub bound: FxHashSet<(InstanceId, OpId, Option<BodyId>)>,
    pub cloned_weight: usize,
    pub tasks: VecDeque<Task>,
}

impl<'a> Solver<'a> {
    pub fn new(code: &'a Normalised) -> Self {
        let mut solver = Self {
            code,
            plan: cloning::plan(code),
            nodes: IdxVec::default(),
            objects: IdxVec::default(),
            instances: IdxVec::default(),
            callees: FxHashMap::default(),
            called_unseen: code.bodies.iter().map(|_| false).collect(),
            shared_instances: code.bodies.iter().map(|_| None).collect(),
            addresses: IdxVec::default(),
            flows: FxHashSet::default(),
            bound: FxHashSet::default(),
            cloned_weight: 0,
            tasks: VecDeque::new(),
        };
        for _ in code.symbols.ids() {
            let (object, node) = (solver.new_object(Kind::Named), solver.nodes.push(Node::default()));
            solver.addresses.push(node);
            solver.add(node, object.address());
        }
        solver.seed();
        solver
    }

    fn seed(&mut self) {
        let code = self.code;
        let foreign = self.cell(ObjectId::FOREIGN.address());
        self.add(foreign, ObjectId::FOREIGN.address());
        for (object, symbol) in code.symbols.entries() {
            let Symbol::Global { initial, .. } = symbol else { continue };
            for &(at, target, offset) in initial {
                let cell = self.cell(AbstractLocation { object, offset: Offset::exact(at) });
                self.add(cell, target.address().plus(Offset::exact(offset)));
            }
        }
        let untracked =
            [(ObjectId::UNKNOWN, EscapeReason::UnknownPointer), (ObjectId::DATA, EscapeReason::Bytes)];
        for &(object, reason) in untracked.iter().chain(&code.exposed) {
            self.escape(object, Pin::Escapes(reason, None));
        }
        for &main in &code.mains {
            let instance = self.shared_instance(main);
            for reg in code.bodies[main].parameters() {
                self.add(self.instances[instance].node(reg), ObjectId::FOREIGN.address());
            }
        }
    }

    pub fn run(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        while let Some(task) = self.tasks.pop_front() {
            cancel.check()?;
            match task {
                Task::Propagate(node) => {
                    let fresh = std::mem::take(&mut self.nodes[node].fresh);
                    for index in 0..self.nodes[node].constraints.len() {
                        let constraint = self.nodes[node].constraints[index];
                        for &target in fresh.iter() {
                            self.apply(constraint, target);
                        }
                    }
                }
                Task::Constrain(instance) => self.constrain_instance(instance),
                Task::Escape(object) => self.spread_escape(object),
                Task::Read(offset, cell, reader) => self.read_cell(offset, cell, reader),
            }
        }
        Ok(())
    }

    pub fn new_object(&mut self, kind: Kind) -> ObjectId {
        self.objects.push(Memory {
            kind,
            escape: None,
            written: false,
            cells: Vec::new(),
            readers: Vec::new(),
        })
    }

    pub fn constrain(&mut self, node: NodeId, constraint: Constraint) {
        let Node { targets, fresh, constraints, .. } = &mut self.nodes[node];
        constraints.push(constraint);
        let seen: smallvec::SmallVec<[AbstractLocation; 8]> =
            targets.iter().filter(|t| !fresh.contains(t)).copied().collect();
        for target in seen {
            self.apply(constraint, target);
        }
    }

    pub fn flow(&mut self, from: NodeId, to: NodeId) {
        if from != to && self.flows.insert((from, to)) {
            self.constrain(from, Constraint::FlowsTo(to, Offset::ZERO));
        }
    }

    pub fn escape_all(&mut self, node: NodeId, cause: Pin) {
        if self.flows.insert((node, node)) {
            self.constrain(node, Constraint::Escapes(cause));
        }
    }

    pub fn add(&mut self, id: NodeId, mut target: AbstractLocation) {
        let node = &mut self.nodes[id];
        if node.saturated {
            return self.escape(target.object, OVER_BUDGET);
        }
        if self.objects[target.object].escape.is_some() && node.targets.first() == Some(&UNKNOWN) {
            return;
        }
        let start = node.targets.partition_point(|known| known.object < target.object);
        let same_object = node.targets[start..].iter().take_while(|known| known.object == target.object);
        if !target.is_text()
            && (same_object.clone().count() >= MAX_OFFSETS
                || same_object.clone().any(|known| known.offset == Offset::ANY))
        {
            if same_object.clone().any(|known| *known == target) {
                return;
            }
            target = target.anywhere();
        }
        let Err(position) = node.targets.binary_search(&target) else { return };
        if node.fresh.is_empty() {
            self.tasks.push_back(Task::Propagate(id));
        }
        node.targets.insert(position, target);
        node.fresh.push(target);
        if node.targets.len() > MAX_TARGETS {
            node.saturated = true;
            node.fresh = vec![UNKNOWN];
            for lost in std::mem::replace(&mut node.targets, vec![UNKNOWN]) {
                self.escape(lost.object, OVER_BUDGET);
            }
        }
    }

    fn apply(&mut self, constraint: Constraint, target: AbstractLocation) {
        match constraint {
            Constraint::FlowsTo(to, shift) => self.add(to, target.plus(shift)),
            Constraint::Escapes(cause) => self.escape(target.object, cause),
            Constraint::Read(offset, reader) => self.read(target.plus(offset), reader),
            Constraint::Written(offset, value, at) => self.write(target.plus(offset), value, at),
            Constraint::CopiedInto(transit, _, at) if target.is_text() => {
                self.read(transit.address().anywhere(), Reader::Bytes(at))
            }
            Constraint::CopiedInto(transit, size, at) => {
                self.read(transit.address(), Reader::Copy { origin: Offset::ZERO, size, to: target, at });
            }
            Constraint::Called(site) => self.call(site, target.object),
        }
    }
}
