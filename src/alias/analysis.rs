//! All that is known about pointers in one version of the program.

use std::sync::Arc;

use rayon::prelude::*;

use super::call_graph::CallGraph;
use super::normalise::{Normalised, Symbol};
use super::points_to::PointsTo;
use super::{AbstractLocation, Body, BodyId, Flow, ModRef, ObjectId, OpId, PointsToSet, Scope, mod_ref};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{Idx, IdxVec, Program};
use crate::models::Resolver;
use crate::source::{Location, Name};

/// The result of every step of the alias analysis. A clone shares the bodies and their flows.
#[derive(Clone)]
pub struct AliasAnalysis {
    pub program: Arc<Program>,
    pub code: Normalised,
    pub points_to: PointsTo,
    pub calls: Arc<CallGraph>,
    /// The calls that may reach each function.
    pub callers: IdxVec<BodyId, Vec<(BodyId, OpId)>>,
    pub mod_ref: IdxVec<BodyId, ModRef>,
    pub flows: IdxVec<BodyId, Arc<Flow>>,
    /// Whether there is a `setjmp` to jump to, and whether unseen callers' callees may jump there.
    pub(super) jumps: mod_ref::Jumps,
}

impl AliasAnalysis {
    pub fn new(resolver: &Resolver, scope: Scope, cancel: &Cancel) -> Result<Self, Cancelled> {
        let (program, code) = (resolver.program().clone(), Normalised::new(resolver, scope, cancel)?);
        let points_to = PointsTo::solve(&code, cancel)?;
        let callees = |(id, body): (BodyId, &Arc<Body>)| {
            let callees = body.calls().flat_map(|(op, _)| &points_to.callees(id, op).bodies);
            callees.map(|&callee| (id, callee)).collect::<Vec<_>>()
        };
        let calls = Arc::new(CallGraph::new(code.bodies.len(), code.bodies.entries().flat_map(callees)));
        let mut callers: IdxVec<BodyId, Vec<_>> = code.bodies.iter().map(|_| Vec::new()).collect();
        for (id, body) in code.bodies.entries() {
            for (op, _) in body.calls() {
                for &callee in &points_to.callees(id, op).bodies {
                    callers[callee].push((id, op));
                }
            }
        }
        let (mod_ref, flows, jumps) = Default::default();
        let mut alias = Self { program, code, points_to, calls, callers, mod_ref, flows, jumps };
        mod_ref::summarise(&mut alias, cancel)?;
        let flow = |index| cancel.check().map(|()| Arc::new(Flow::solve(&alias, BodyId::new(index))));
        let flows: Result<Vec<_>, _> = (0..alias.code.bodies.len()).into_par_iter().map(flow).collect();
        alias.flows = flows?.into();
        Ok(alias)
    }

    pub fn body(&self, id: BodyId) -> &Body {
        &self.code.bodies[id]
    }

    /// `None` for a library's model.
    pub fn name(&self, body: BodyId) -> Option<Name> {
        Some(self.program.function(self.body(body).function?).name)
    }

    /// Where a statement is written, unless it is in a library's model.
    pub fn locate(&self, body: BodyId, op: OpId) -> Option<Location> {
        let body = self.body(body);
        Some(self.program.definition(body.function?).locate(body.spans[op]))
    }

    pub fn global_name(&self, object: ObjectId) -> Option<Name> {
        match self.code.symbols.get(object.index())? {
            Symbol::Global { name, .. } => Some(*name),
            _ => None,
        }
    }

    pub fn is_function(&self, object: ObjectId) -> bool {
        matches!(self.code.symbols.get(object.index()), Some(Symbol::Function(_)))
    }

    pub fn is_single(&self, object: ObjectId) -> bool {
        if object.is_private() { object.is_newest() } else { self.points_to.objects[object].single }
    }

    /// The one concrete place that these can be, unless they are null.
    pub fn certain(&self, targets: &PointsToSet) -> Option<(ObjectId, i32)> {
        let mut valid = targets.valid();
        let only = valid.next().filter(|only| valid.next().is_none() && self.is_single(only.object))?;
        Some((only.object, only.offset.as_exact()?))
    }

    /// Whether a link may be one of `links`.
    pub fn may_be_among(&self, link: AbstractLocation, links: &PointsToSet) -> bool {
        links.meets(link) || self.meet_as_unknown(link.object, links)
    }

    /// Whether an object may be one that `targets` point into.
    pub fn may_be_target(&self, object: ObjectId, targets: &PointsToSet) -> bool {
        !object.is_inert() && (targets.has(object) || self.meet_as_unknown(object, targets))
    }

    fn meet_as_unknown(&self, object: ObjectId, targets: &PointsToSet) -> bool {
        let escaped = |id: ObjectId| !id.is_private() && !id.is_inert() && self.points_to.objects[id].escaped;
        match object {
            ObjectId::UNKNOWN => targets.iter().any(|target| escaped(target.object)),
            _ => targets.has(ObjectId::UNKNOWN) && escaped(object),
        }
    }

    pub fn any_pinned(&self, targets: &PointsToSet) -> bool {
        targets.iter().any(|target| !target.object.is_inert() && self.is_pinned(target.object))
    }
}
