//! Andersen's inclusion-based points-to analysis of the whole program: field-sensitive, blind to the order of
//! statements, and context-sensitive for small functions.
//!
//! An object *escapes* when a pointer to it goes where it cannot be followed. From then on
//! `ObjectId::UNKNOWN` stands for it too, and its links may hold any escaped object.

mod cloning;
mod instances;
mod memory;
mod pinning;
mod replacement;
mod results;
mod solver;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::escape::Pin;
use super::normalise::Normalised;
use super::{AbstractLocation, Allocation, BodyId, ObjectId, Offset, OpId, PointsToSet, Reg, Root};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{IdxVec, index_type};

index_type!(
    /// A copy of a function's statements, for one call or for all the calls that have none.
    pub struct InstanceId
);

/// The solution.
#[derive(Clone)]
pub struct PointsTo {
    pub objects: IdxVec<ObjectId, Object>,
    /// Over all of a function's instances.
    regs: IdxVec<BodyId, Arc<IdxVec<Reg, PointsToSet>>>,
    callees: FxHashMap<(BodyId, OpId), Callees>,
    /// For some calls, all the globals that what they run names. Sorted.
    globals_of_calls: FxHashMap<(BodyId, OpId), Vec<ObjectId>>,
    /// The call that each instance was made for.
    made_for: IdxVec<InstanceId, Option<Site>>,
    /// The body of each instance, and whether it runs at most once.
    instances: Arc<IdxVec<InstanceId, (BodyId, bool)>>,
    pub is_called: IdxVec<BodyId, bool>,
    /// Whether code that is not seen may call it.
    pub called_unseen: IdxVec<BodyId, bool>,
    /// Of those, the ones that can reach memory which is not pinned.
    pub watchers: Vec<BodyId>,
}

/// A statement in one instance.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub instance: InstanceId,
    pub body: BodyId,
    pub op: OpId,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// It has a `Symbol`.
    Named,
    Allocated(Allocation, Site),
    /// A local in memory.
    Frame(InstanceId, BodyId),
    /// Bytes on their way through a copy.
    InTransit,
}

/// What is known of an abstract object.
#[derive(Clone)]
pub struct Object {
    pub kind: Kind,
    pub escaped: bool,
    /// Why code that is not seen may use it at any time, if it may. It is then always live.
    pub(super) pin: Option<Pin>,
    /// If such code may touch it without pinning it, the links that it may read.
    pub(super) watched: Option<Vec<Offset>>,
    /// Some global leads to it, so any function may have a path to it.
    pub globally_reachable: bool,
    /// It stands for at most one concrete object, so a store to it overwrites.
    pub single: bool,
    /// Some statement stores a link in it.
    pub written: bool,
    pub cells: Vec<(Offset, PointsToSet)>,
    /// Where a link would share a byte with something that some statement takes for a number.
    numbers: Vec<Offset>,
}

/// What one call may reach.
#[derive(Clone, Debug, Default)]
pub struct Callees {
    pub bodies: Vec<BodyId>,
    pub unknown: bool,
}

static NO_CALLEES: Callees = Callees { bodies: Vec::new(), unknown: false };

impl PointsTo {
    pub fn solve(code: &Normalised, cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut solver = solver::Solver::new(code);
        solver.run(cancel)?;
        Ok(solver.into_results())
    }

    /// Everything that a root may ever point to.
    pub fn targets(&self, body: BodyId, root: Root) -> PointsToSet {
        match root {
            Root::Reg(reg) => self.regs[body][reg].clone(),
            Root::Object(object) => PointsToSet::one(object.address()),
        }
    }

    pub fn reg(&self, body: BodyId, reg: Reg) -> &PointsToSet {
        &self.regs[body][reg]
    }

    /// The sets of everything that a link may ever hold.
    pub fn contents(&self, link: AbstractLocation) -> impl Iterator<Item = &PointsToSet> {
        let cells = self.objects[link.object].cells.iter();
        cells.filter(move |(offset, _)| offset.meets(link.offset)).map(|(_, targets)| targets)
    }

    pub fn callees(&self, body: BodyId, call: OpId) -> &Callees {
        self.callees.get(&(body, call)).unwrap_or(&NO_CALLEES)
    }

    /// Whether a function that a call runs may name a global.
    pub fn may_name(&self, body: BodyId, call: OpId, global: ObjectId) -> bool {
        self.globals_of_calls.get(&(body, call)).is_none_or(|named| named.binary_search(&global).is_ok())
    }

    /// The allocating statement, then the calls that it was reached through, as far as they are known.
    pub fn allocation_stack(&self, object: ObjectId) -> impl Iterator<Item = Site> {
        let first = if let Kind::Allocated(_, site) = self.objects[object].kind { Some(site) } else { None };
        std::iter::successors(first, |site| self.made_for[site.instance])
    }
}

impl Object {
    pub fn is_heap(&self) -> bool {
        matches!(self.kind, Kind::Allocated(kind, _) if kind != Allocation::Stack)
    }

    pub fn may_be_number_at(&self, link: Offset) -> bool {
        self.numbers.iter().any(|number| number.meets(link))
    }

    pub fn is_local(&self) -> bool {
        matches!(self.kind, Kind::Frame(..))
    }

    pub fn is_handle(&self) -> bool {
        matches!(self.kind, Kind::Allocated(Allocation::Handle, _))
    }

    /// Whether all of its bytes start with a value, as those of a global or of `calloc` do.
    pub fn starts_initialised(&self) -> bool {
        matches!(self.kind, Kind::Named | Kind::Allocated(Allocation::Zeroed, _))
    }

    /// Whether `free` is what releases it.
    pub fn is_block(&self) -> bool {
        matches!(self.kind, Kind::Allocated(Allocation::Uninitialised | Allocation::Zeroed, _))
    }
}
