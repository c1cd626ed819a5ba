//! Instances of functions: the constraints of their statements, and the calls that bind them.

use super::memory::Reader;
use super::solver::{Constraint, Node, NodeId, Solver, Task, UNKNOWN};
use super::{InstanceId, Kind, Site};
use crate::alias::escape::{EscapeReason, Pin};
use crate::alias::normalise::Symbol;
use crate::alias::{BodyId, ObjectId, Offset, Op, Reg, Root};
use crate::ir::Idx;

const MAX_INSTANCE_DEPTH: usize = 10;

pub struct Instance {
    pub body: BodyId,
    first_node: u32,
    pub made_for: Option<Site>,
    pub callers: Vec<Site>,
}

impl Instance {
    pub fn node(&self, reg: Reg) -> NodeId {
        NodeId(self.first_node + reg.0)
    }
}

impl<'a> Solver<'a> {
    fn new_instance(&mut self, body: BodyId, made_for: Option<Site>) -> InstanceId {
        let first_node = self.nodes.len() as u32;
        for _ in self.code.bodies[body].regs.ids() {
            self.nodes.push(Node::default());
        }
        let instance = self.instances.push(Instance { body, first_node, made_for, callers: Vec::new() });
        self.tasks.push_back(Task::Constrain(instance));
        instance
    }

    pub fn shared_instance(&mut self, body: BodyId) -> InstanceId {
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
            && stack.count() <= MAX_INSTANCE_DEPTH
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

    pub fn constrain_instance(&mut self, instance: InstanceId) {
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
        let at = (site.body, site.op);
        let (root, constraint) = match *op {
            Op::Assign { to, from: Some(from), shift } | Op::MaybeAssign { to, from, shift } => {
                (from, Constraint::FlowsTo(node(Root::Reg(to)), shift))
            }
            Op::Allocate { to, kind } => {
                let (to, object) = (node(Root::Reg(to)), self.new_object(Kind::Allocated(kind, site)));
                return self.add(to, object.address());
            }
            Op::Load { to, base, offset } => {
                (base, Constraint::Read(offset, Reader::Load(node(Root::Reg(to)), at)))
            }
            Op::Store { base, offset, value: Some(value) } => {
                (base, Constraint::Written(offset, node(value), at))
            }
            Op::Store { base, offset, value: None } => {
                (base, Constraint::Written(offset, self.nodes.push(Node::default()), at))
            }
            Op::Copy { to, from, size } => {
                let (to, transit) = (node(to), self.new_object(Kind::InTransit));
                self.constrain(to, Constraint::CopiedInto(transit, size, at));
                (
                    from,
                    Constraint::Read(
                        Offset::ZERO,
                        Reader::Copy { origin: Offset::ZERO, size, to: transit.address(), at },
                    ),
                )
            }
            Op::ReadBytes { base, offset } => (base, Constraint::Read(offset, Reader::Bytes(at))),
            Op::WriteBytes { base, offset } => (base, Constraint::Written(offset, node(Root::UNKNOWN), at)),
            Op::Escape(value, reason) => (value, Constraint::Escapes(Pin::Escapes(reason, Some(at)))),
            Op::Call(ref call) => (call.callee, Constraint::Called(site)),
            _ => return,
        };
        self.constrain(self.node(site.instance, root), constraint);
    }

    pub fn functions_at(&self, object: ObjectId) -> &'a [BodyId] {
        match self.code.symbols.get(object.index()) {
            Some(Symbol::Function(bodies)) => bodies,
            _ => &[],
        }
    }

    pub fn call(&mut self, site: Site, object: ObjectId) {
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
            let cause = Pin::Escapes(EscapeReason::UnknownCode, Some((site.body, site.op)));
            for &arg in call.args.iter().flatten() {
                self.escape_all(self.node(site.instance, arg), cause);
            }
            if let Some(result) = result {
                self.add(result, UNKNOWN);
            }
            return;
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
