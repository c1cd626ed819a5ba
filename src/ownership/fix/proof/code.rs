//! What a proof may take a call to do. Unlike the search for defects, it never guesses.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::hidden_state::may_forge_pointers;
use super::value::Value;
use crate::ir::{Call, Callee, FuncId, Function, Program, Type, UnitId, UnseenCause};
use crate::models::{self, Binding, Model};
use crate::ownership::driver::solution::Solution;
use crate::ownership::fix::Doubt;
use crate::source::Name;

/// The program, and a record of which parts of it a proof has looked at.
pub struct Code<'a> {
    pub program: &'a Program,
    solution: &'a Solution,
    lookups: RefCell<FxHashMap<(UnitId, Name), Definition>>,
    is_surveyed: Cell<bool>,
    is_closed: OnceCell<bool>,
    forges_pointers: OnceCell<bool>,
}

#[derive(Clone, Copy)]
pub enum Definition {
    /// The only one, read in full, and the same in every configuration.
    Function(FuncId),
    Model(&'static Model),
    ReturnsTwice,
    Unknown,
}

/// What some proofs rest on. They hold in any revision of the program in which it is unchanged.
#[derive(Default)]
pub struct Premises {
    lookups: Vec<(UnitId, Name, Premise)>,
    is_surveyed: bool,
}

enum Premise {
    Function(Arc<Function>),
    Other(std::mem::Discriminant<Definition>),
}

impl<'a> Code<'a> {
    pub fn new(solution: &'a Solution) -> Self {
        Self {
            program: &solution.program,
            solution,
            lookups: RefCell::default(),
            is_surveyed: Cell::new(false),
            is_closed: OnceCell::new(),
            forges_pointers: OnceCell::new(),
        }
    }

    pub(super) fn definition(&self, callee: Value) -> Definition {
        let Value::Function(unit, name) = callee else { return Definition::Unknown };
        if let Some(&known) = self.lookups.borrow().get(&(unit, name)) {
            return known;
        }
        let definition = self.look_up(unit, name);
        self.lookups.borrow_mut().insert((unit, name), definition);
        definition
    }

    pub(super) fn model(&self, caller: FuncId, callee: Callee) -> Option<&'static Model> {
        let Callee::Named(name) = callee else { return None };
        match self.definition(Value::Function(self.program.unit_id(caller), name)) {
            Definition::Model(model) => Some(model),
            _ => None,
        }
    }

    fn look_up(&self, unit: UnitId, name: Name) -> Definition {
        let (program, resolver) = (self.program, &self.solution.linker.resolver);
        if resolver.returns_twice(unit, name) {
            return Definition::ReturnsTwice;
        }
        if resolver.may_be_replaced(unit, name) {
            return Definition::Unknown;
        }
        // A library that declares the name itself may mean a function that is not here.
        let is_the_systems = || program.prototype(unit, name).is_none_or(|it| it.system) || self.is_closed();
        let is_in_header = |&id: &FuncId| program.definition(id).system;
        match resolver.resolve(unit, name).binding {
            Binding::Library { stand_ins, .. } if !stand_ins.iter().all(is_in_header) => Definition::Unknown,
            Binding::Library { model, .. } if is_the_systems() => Definition::Model(model),
            Binding::Definitions(&[id]) if self.obstacle(id).is_none() => Definition::Function(id),
            _ => Definition::Unknown,
        }
    }

    /// Why a function's statements may not be what every build runs.
    pub fn obstacle(&self, id: FuncId) -> Option<Doubt> {
        let (function, unit) = (self.program.function(id), self.program.unit(id));
        let may_hold_pointer = |name: &Name| {
            let is_number = |ty: &Type| matches!(ty, Type::Bool | Type::Int { .. } | Type::Float { .. });
            function.vars.iter().any(|var| var.name == Some(*name) && !is_number(&var.ty))
        };
        let unseen = function.unseen.iter().filter_map(|unseen| match unseen.cause {
            UnseenCause::Parallel => Some(Doubt::Parallel),
            UnseenCause::DroppedArgument if !unseen.names.iter().any(may_hold_pointer) => None,
            _ => Some(Doubt::Configuration),
        });
        let varies = function.varies || !function.conditionals.is_empty();
        (function.flaw.is_some().then_some(Doubt::Unread))
            .or((!unit.exact_layout).then_some(Doubt::Layout))
            .or(unseen.min())
            .or(varies.then_some(Doubt::Configuration))
    }

    /// Every function of the program. A proof that asks holds only for this revision.
    pub(super) fn all_functions(&self) -> impl Iterator<Item = FuncId> + use<> {
        self.is_surveyed.set(true);
        self.program.function_ids()
    }

    /// The functions that call one of the library's for which a test holds.
    pub(super) fn callers_of(&self, test: impl Fn(&Model) -> bool) -> impl Iterator<Item = FuncId> {
        let is_wanted = move |name: Name| models::model(name).is_some_and(&test);
        self.all_functions().filter(move |&id| {
            let unread = self.program.function(id).flaw.iter().flat_map(|flaw| &flaw.mentions);
            self.solution.entry(id).outline.callee_names().chain(unread.copied()).any(&is_wanted)
        })
    }

    /// Whether all code but the system's libraries is at hand.
    pub(super) fn is_closed(&self) -> bool {
        let program = self.program;
        let is_at_hand = |unit, name| !self.solution.linker.resolver.reveals_unseen_code(unit, name);
        let calls_only_those = |id| {
            self.solution.entry(id).outline.callee_names().all(|name| is_at_hand(program.unit_id(id), name))
        };
        let mut functions = self.all_functions();
        let infer = || {
            functions.any(|id| program.function(id).name == "main")
                && self.all_functions().all(calls_only_those)
        };
        *self.is_closed.get_or_init(|| self.solution.closed.unwrap_or_else(infer))
    }

    /// Whether the argument may be printed as an address, and the program may read it back.
    pub(super) fn may_read_back(&self, call: &Call, position: usize) -> bool {
        call.formatting.may_print_address(position)
            && *self.forges_pointers.get_or_init(|| may_forge_pointers(self))
    }

    pub fn into_premises(self) -> Premises {
        let premise = |definition| match definition {
            Definition::Function(id) => Premise::Function(Arc::clone(self.program.function(id))),
            _ => Premise::Other(std::mem::discriminant(&definition)),
        };
        let lookups =
            self.lookups.take().into_iter().map(|((unit, name), found)| (unit, name, premise(found)));
        Premises { lookups: lookups.collect(), is_surveyed: self.is_surveyed.get() }
    }

    pub fn upholds(&self, premises: &Premises) -> bool {
        let holds = |(unit, name, premise): &(UnitId, Name, Premise)| {
            self.program.units.get(unit.0 as usize).is_some()
                && match (premise, self.look_up(*unit, *name)) {
                    (Premise::Function(then), Definition::Function(id)) => {
                        Arc::ptr_eq(then, self.program.function(id))
                    }
                    (Premise::Other(then), now) => *then == std::mem::discriminant(&now),
                    _ => false,
                }
        };
        !premises.is_surveyed && premises.lookups.iter().all(holds)
    }
}
