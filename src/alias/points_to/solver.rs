//! Propagates targets along constraints until nothing changes, finding callees on the way.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cloning::{self, Plan};
use super::{Callees, InstanceId, Kind, Site};
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::target::MOST_OFFSETS;
use crate::alias::{BodyId, ObjectId, Offset, Op, OpId, Reg, Root, Target};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{Idx, IdxVec, index_type};

/// A larger set would prove little at a great cost, so its members escape.
const MOST_TARGETS: usize = 96;
/// An object with more cells gets no new ones but that for any offset.
const MOST_CELLS: usize = 256;
const DEEPEST_INSTANCE: usize = 10;
const UNKNOWN: Target = Target { object: ObjectId::UNKNOWN, offset: Offset::ANY };

index_type!(
    /// A register of an instance, or a cell of an object.
    pub struct NodeId
);

#[derive(Default)]
pub struct Node {
    /// Sorted.
    pub targets: Vec<Target>,
    /// Those that the constraints have not seen yet.
    fresh: Vec<Target>,
    constraints: Vec<Constraint>,
    /// Whatever arrives escapes, and is not recorded.
    saturated: bool,
}

/// What follows from a node's pointing somewhere.
#[derive(Clone, Copy)]
enum Constraint {
    FlowsTo(NodeId, Offset),
    Escapes,
    Read(Offset, Reader),
    Written(Offset, NodeId),
    /// Receives the cells of the object in transit.
    CopiedInto(ObjectId, Option<u32>),
    Called(Site),
}

/// What is done with each cell that a read meets.
#[derive(Clone, Copy)]
enum Reader {
    Load(NodeId),
    Bytes,
    /// Copies the cells within `size` bytes of `origin` to the same distance from `to`.
    Copy {
        origin: Offset,
        size: Option<u32>,
        to: Target,
    },
}

pub struct Memory {
    pub kind: Kind,
    pub escaped: bool,
    pub written: bool,
    pub cells: Vec<(Offset, NodeId)>,
    readers: Vec<(Offset, Reader)>,
}

pub struct Instance {
    pub body: BodyId,
    first_node: u32,
    pub made_for: Option<Site>,
    pub callers: Vec<Site>,
}

/// Work that is queued, so that nothing recurses on the shape of the program.
enum Task {
    Propagate(NodeId),
    Constrain(InstanceId),
    Escape(ObjectId),
    Read(Offset, NodeId, Reader),
}

pub struct Solver<'a> {
    pub code: &'a Normalised,
    plan: Plan,
    pub nodes: IdxVec<NodeId, Node>,
    pub objects: IdxVec<ObjectId, Memory>,
    pub instances: IdxVec<InstanceId, Instance>,
    pub callees: FxHashMap<(BodyId, OpId), Callees>,
    pub called_unseen: IdxVec<BodyId, bool>,
    shared_instances: IdxVec<BodyId, Option<InstanceId>>,
    /// For each named object, a node that points to it.
    addresses: IdxVec<ObjectId, NodeId>,
    flows: FxHashSet<(NodeId, NodeId)>,
    /// `None` stands for unknown code.
    bound: FxHashSet<(InstanceId, OpId, Option<BodyId>)>,
    cloned_weight: usize,
    tasks: VecDeque<Task>,
}

impl Instance {
    pub fn node(&self, reg: Reg) -> NodeId {
        NodeId(self.first_node + reg.0)
    }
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
                let cell = self.cell(Target { object, offset: Offset::exact(at) });
                self.add(cell, target.address().plus(Offset::exact(offset)));
            }
        }
        for &object in [ObjectId::UNKNOWN, ObjectId::DATA].iter().chain(&code.exposed) {
            self.escape(object);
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
                        fresh.iter().for_each(|&target| self.apply(constraint, target));
                    }
                }
                Task::Constrain(instance) => self.constrain_instance(instance),
                Task::Escape(object) => self.spread_escape(object),
                Task::Read(offset, cell, reader) => self.read_cell(offset, cell, reader),
            }
        }
        Ok(())
    }

    fn new_object(&mut self, kind: Kind) -> ObjectId {
        self.objects.push(Memory {
            kind,
            escaped: false,
            written: false,
            cells: Vec::new(),
            readers: Vec::new(),
        })
    }

    fn new_instance(&mut self, body: BodyId, made_for: Option<Site>) -> InstanceId {
        let first_node = self.nodes.len() as u32;
        for _ in self.code.bodies[body].regs.ids() {
            self.nodes.push(Node::default());
        }
        let instance = self.instances.push(Instance { body, first_node, made_for, callers: Vec::new() });
        self.tasks.push_back(Task::Constrain(instance));
        instance
    }

    fn shared_instance(&mut self, body: BodyId) -> InstanceId {
        let instance = self.shared_instances[body].unwrap_or_else(|| self.new_instance(body, None));
        *self.shared_instances[body].insert(instance)
    }

    /// A recursive call goes back to the instance that it is made within.
    fn instance_for(&mut self, site: Site, callee: BodyId) -> InstanceId {
        let stack = std::iter::successors(Some(site), |site| self.instances[site.instance].made_for);
        if let Some(enclosing) = stack.clone().find(|site| site.body == callee) {
            return enclosing.instance;
        }
        if self.plan.cloned[callee]
            && stack.count() <= DEEPEST_INSTANCE
            && self.cloned_weight < self.plan.hard_limit
        {
            self.cloned_weight += self.plan.weights[callee];
            return self.new_instance(callee, Some(site));
        }
        self.shared_instance(callee)
    }

    fn node(&self, instance: InstanceId, root: Root) -> NodeId {
        match root {
            Root::Reg(reg) => self.instances[instance].node(reg),
            Root::Object(object) => self.addresses[object],
        }
    }

    fn constrain_instance(&mut self, instance: InstanceId) {
        let id = self.instances[instance].body;
        let body = &self.code.bodies[id];
        for (reg, _) in body.regs.entries().filter(|(_, register)| register.is_frame) {
            let frame = self.new_object(Kind::Frame(instance, id));
            self.add(self.instances[instance].node(reg), frame.address());
        }
        for (op, statement) in body.ops.entries() {
            self.constrain_op(Site { instance, body: id, op }, statement);
        }
    }

    fn constrain_op(&mut self, site: Site, op: &Op) {
        let node = |root| self.node(site.instance, root);
        let (root, constraint) = match *op {
            Op::Assign { to, from: Some(from), shift } | Op::MaybeAssign { to, from, shift } => {
                (from, Constraint::FlowsTo(node(Root::Reg(to)), shift))
            }
            Op::Allocate { to, kind } => {
                let (to, object) = (node(Root::Reg(to)), self.new_object(Kind::Allocated(kind, site)));
                return self.add(to, object.address());
            }
            Op::Load { to, base, offset } => {
                (base, Constraint::Read(offset, Reader::Load(node(Root::Reg(to)))))
            }
            Op::Store { base, offset, value: Some(value) } => {
                (base, Constraint::Written(offset, node(value)))
            }
            Op::Store { base, offset, value: None } => {
                (base, Constraint::Written(offset, self.nodes.push(Node::default())))
            }
            Op::Copy { to, from, size } => {
                let (to, transit) = (node(to), self.new_object(Kind::InTransit));
                self.constrain(to, Constraint::CopiedInto(transit, size));
                (
                    from,
                    Constraint::Read(
                        Offset::ZERO,
                        Reader::Copy { origin: Offset::ZERO, size, to: transit.address() },
                    ),
                )
            }
            Op::ReadBytes { base, offset } => (base, Constraint::Read(offset, Reader::Bytes)),
            Op::WriteBytes { base, offset } => (base, Constraint::Written(offset, node(Root::UNKNOWN))),
            Op::Escape(value) => (value, Constraint::Escapes),
            Op::Call(ref call) => (call.callee, Constraint::Called(site)),
            _ => return,
        };
        self.constrain(self.node(site.instance, root), constraint);
    }

    fn constrain(&mut self, node: NodeId, constraint: Constraint) {
        let Node { targets, fresh, constraints, .. } = &mut self.nodes[node];
        constraints.push(constraint);
        let seen: smallvec::SmallVec<[Target; 8]> =
            targets.iter().filter(|t| !fresh.contains(t)).copied().collect();
        seen.into_iter().for_each(|target| self.apply(constraint, target));
    }

    fn flow(&mut self, from: NodeId, to: NodeId) {
        if from != to && self.flows.insert((from, to)) {
            self.constrain(from, Constraint::FlowsTo(to, Offset::ZERO));
        }
    }

    fn escape_all(&mut self, node: NodeId) {
        if self.flows.insert((node, node)) {
            self.constrain(node, Constraint::Escapes);
        }
    }

    fn add(&mut self, id: NodeId, mut target: Target) {
        let node = &mut self.nodes[id];
        if node.saturated {
            return self.escape(target.object);
        }
        if self.objects[target.object].escaped && node.targets.first() == Some(&UNKNOWN) {
            return;
        }
        let start = node.targets.partition_point(|known| known.object < target.object);
        let same_object = node.targets[start..].iter().take_while(|known| known.object == target.object);
        if !target.is_text()
            && (same_object.clone().count() >= MOST_OFFSETS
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
        if node.targets.len() > MOST_TARGETS {
            node.saturated = true;
            node.fresh = vec![UNKNOWN];
            std::mem::replace(&mut node.targets, vec![UNKNOWN])
                .into_iter()
                .for_each(|lost| self.escape(lost.object));
        }
    }

    fn apply(&mut self, constraint: Constraint, target: Target) {
        match constraint {
            Constraint::FlowsTo(to, shift) => self.add(to, target.plus(shift)),
            Constraint::Escapes => self.escape(target.object),
            Constraint::Read(offset, reader) => self.read(target.plus(offset), reader),
            Constraint::Written(offset, value) => self.write(target.plus(offset), value),
            Constraint::CopiedInto(transit, _) if target.is_text() => {
                self.read(transit.address().anywhere(), Reader::Bytes)
            }
            Constraint::CopiedInto(transit, size) => {
                self.read(transit.address(), Reader::Copy { origin: Offset::ZERO, size, to: target });
            }
            Constraint::Called(site) => self.call(site, target.object),
        }
    }

    fn read(&mut self, mut link: Target, mut reader: Reader) {
        match &mut reader {
            _ if matches!(link.object, ObjectId::LITERAL) => return,
            Reader::Bytes if link.is_text() => return,
            Reader::Load(_) if link.is_text() => self.escape(link.object),
            Reader::Copy { origin, size, to } => {
                let Some(window) = Offset::links_within(*size) else { return };
                if link.is_text() {
                    return self.write(to.plus(window), self.addresses[ObjectId::UNKNOWN]);
                }
                *origin = link.offset;
                link = link.plus(window);
            }
            _ => {}
        }
        let object = &mut self.objects[link.object];
        if object.escaped {
            return self.read_cell(Offset::ANY, self.addresses[ObjectId::UNKNOWN], reader);
        }
        object.readers.push((link.offset, reader));
        let met = object.cells.iter().filter(|(offset, _)| offset.meets(link.offset));
        self.tasks.extend(met.map(|&(offset, cell)| Task::Read(offset, cell, reader)));
    }

    fn read_cell(&mut self, offset: Offset, cell: NodeId, reader: Reader) {
        match reader {
            Reader::Load(to) => self.flow(cell, to),
            Reader::Bytes => self.escape_all(cell),
            Reader::Copy { origin, size, to } => {
                if let Some(distance) = offset.seen_from(origin, size) {
                    self.write(to.plus(distance), cell);
                }
            }
        }
    }

    fn write(&mut self, link: Target, value: NodeId) {
        let is_bytes = value == self.addresses[ObjectId::UNKNOWN];
        if link.object == ObjectId::LITERAL || (link.is_text() && is_bytes) {
            return;
        }
        self.objects[link.object].written = true;
        if link.is_text() || (link.object == ObjectId::FOREIGN && !is_bytes) {
            self.escape(link.object);
        }
        if self.objects[link.object].escaped {
            return self.escape_all(value);
        }
        let cell = self.cell(link);
        self.flow(value, cell);
    }

    fn cell(&mut self, link: Target) -> NodeId {
        let object = &mut self.objects[link.object];
        let find = |offset| object.cells.iter().find(|cell| cell.0 == offset).map(|cell| cell.1);
        let offset = if object.cells.len() < MOST_CELLS { link.offset } else { Offset::ANY };
        if let Some(cell) = find(link.offset).or_else(|| find(offset)) {
            return cell;
        }
        let cell = self.nodes.push(Node::default());
        object.cells.push((offset, cell));
        let readers = object.readers.iter().filter(|(read, _)| read.meets(offset));
        self.tasks.extend(readers.map(|&(_, reader)| Task::Read(offset, cell, reader)));
        cell
    }

    fn escape(&mut self, object: ObjectId) {
        if object != ObjectId::LITERAL && !std::mem::replace(&mut self.objects[object].escaped, true) {
            self.tasks.push_front(Task::Escape(object));
        }
    }

    fn spread_escape(&mut self, object: ObjectId) {
        for (_, cell) in std::mem::take(&mut self.objects[object].cells) {
            self.escape_all(cell);
        }
        for (_, reader) in std::mem::take(&mut self.objects[object].readers) {
            self.read_cell(Offset::ANY, self.addresses[ObjectId::UNKNOWN], reader);
        }
        for &id in self.functions_at(object) {
            self.called_unseen[id] = true;
            let (instance, body) = (self.shared_instance(id), &self.code.bodies[id]);
            for reg in body.parameters() {
                self.add(self.instances[instance].node(reg), UNKNOWN);
            }
            body.result.into_iter().for_each(|reg| self.escape_all(self.instances[instance].node(reg)));
        }
    }

    fn functions_at(&self, object: ObjectId) -> &'a [BodyId] {
        match self.code.symbols.get(object.index()) {
            Some(Symbol::Function(bodies)) => bodies,
            _ => &[],
        }
    }

    fn call(&mut self, site: Site, object: ObjectId) {
        let is_unknown = matches!(object, ObjectId::UNKNOWN | ObjectId::FOREIGN | ObjectId::DATA);
        let callees = self.functions_at(object).iter().copied().map(Some).chain(is_unknown.then_some(None));
        for callee in callees {
            if self.bound.insert((site.instance, site.op, callee)) {
                self.bind(site, callee);
            }
        }
    }

    fn bind(&mut self, site: Site, callee: Option<BodyId>) {
        let Op::Call(call) = &self.code.bodies[site.body].ops[site.op] else { return };
        let result = call.result.map(|reg| self.instances[site.instance].node(reg));
        let known = self.callees.entry((site.body, site.op)).or_default();
        let Some(callee) = callee else {
            known.unknown = true;
            call.args.iter().flatten().for_each(|&arg| self.escape_all(self.node(site.instance, arg)));
            return result.into_iter().for_each(|result| self.add(result, UNKNOWN));
        };
        if let Err(position) = known.bodies.binary_search(&callee) {
            known.bodies.insert(position, callee);
        }
        let (instance, body) = (self.instance_for(site, callee), &self.code.bodies[callee]);
        self.instances[instance].callers.push(site);
        for (position, &arg) in call.args.iter().enumerate() {
            if let (Some(arg), Some(param)) = (arg, body.parameter(position)) {
                self.flow(self.node(site.instance, arg), self.instances[instance].node(param));
            }
        }
        if let (Some(returned), Some(result)) = (body.result, result) {
            self.flow(self.instances[instance].node(returned), result);
        }
    }
}
