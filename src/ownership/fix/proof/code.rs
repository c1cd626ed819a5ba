//! What a proof may take a call to do. Unlike the search for defects, it never guesses.

use std::cell::{Cell, RefCell};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::hidden_state::may_forge_pointers;
use super::value::Value;
use crate::cache::{Digest, Shareable};
use crate::ir::{Call, Callee, FuncId, Program, Type, UnitId, UnseenCause};
use crate::models::{self, Binding, Model, Traits};
use crate::ownership::driver::solution::Solution;
use crate::ownership::fix::Doubt;
use crate::source::{FileId, Name};

/// The program, and a record of which parts of it a proof has looked at.
pub struct Code<'a> {
    pub program: &'a Program,
    solution: &'a Solution,
    lookups: RefCell<FxHashMap<(UnitId, Name), Definition>>,
    surveys: RefCell<FxHashSet<Survey>>,
    reads_all: Cell<bool>,
}

/// A question about the whole program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Survey {
    IsClosed,
    ForgesPointers,
    Callers(Traits),
}

/// The answers that all proofs about one revision share.
#[derive(Default)]
pub struct Surveys {
    is_closed: OnceLock<bool>,
    forges_pointers: OnceLock<bool>,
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
#[derive(Default, Serialize, Deserialize)]
pub struct Premises {
    /// What a name calls from the unit of a file.
    lookups: Vec<(FileId, Name, Premise)>,
    /// Each with the digest of its outcome.
    surveys: Vec<(Survey, Digest)>,
    reads_all: bool,
}

/// A `Definition`, as it is known across revisions.
#[derive(PartialEq, Serialize, Deserialize)]
enum Premise {
    /// The digests of the function, and of its unit's declarations.
    Function(Digest, Digest),
    Model,
    ReturnsTwice,
    Unknown,
}

impl<'a> Code<'a> {
    pub fn new(solution: &'a Solution) -> Self {
        Self {
            program: &solution.program,
            solution,
            lookups: RefCell::default(),
            surveys: RefCell::default(),
            reads_all: Cell::new(false),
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
        self.reads_all.set(true);
        self.program.function_ids()
    }

    /// The functions that call one of the library's that has a trait, and for which a test holds.
    pub(super) fn callers_of(
        &self,
        traits: Traits,
        test: impl Fn(&Model) -> bool,
    ) -> impl Iterator<Item = FuncId> {
        self.note(Survey::Callers(traits));
        self.find_callers(move |model| model.traits.contains(traits) && test(model))
    }

    fn find_callers(&self, test: impl Fn(&Model) -> bool) -> impl Iterator<Item = FuncId> {
        let is_wanted = move |name: Name| models::model(name).is_some_and(&test);
        self.program.function_ids().filter(move |&id| {
            let unread = self.program.function(id).flaw.iter().flat_map(|flaw| &flaw.mentions);
            self.solution.entry(id).outline.callee_names().chain(unread.copied()).any(&is_wanted)
        })
    }

    /// Whether all code but the system's libraries is at hand.
    pub(super) fn is_closed(&self) -> bool {
        self.note(Survey::IsClosed);
        let program = self.program;
        let is_at_hand = |unit, name| !self.solution.linker.resolver.reveals_unseen_code(unit, name);
        let calls_only_those = |id| {
            self.solution.entry(id).outline.callee_names().all(|name| is_at_hand(program.unit_id(id), name))
        };
        let infer = || {
            program.function_ids().any(|id| program.function(id).name == "main")
                && program.function_ids().all(calls_only_those)
        };
        *self.solution.surveys.is_closed.get_or_init(|| self.solution.closed.unwrap_or_else(infer))
    }

    /// Whether the argument may be printed as an address, and the program may read it back.
    pub(super) fn may_read_back(&self, call: &Call, position: usize) -> bool {
        call.formatting.may_print_address(position) && self.forges_pointers()
    }

    fn forges_pointers(&self) -> bool {
        self.note(Survey::ForgesPointers);
        *self.solution.surveys.forges_pointers.get_or_init(|| may_forge_pointers(&Self::new(self.solution)))
    }

    fn note(&self, survey: Survey) {
        self.surveys.borrow_mut().insert(survey);
    }

    fn outcome(&self, survey: Survey) -> Digest {
        match survey {
            Survey::IsClosed => Digest::of(&self.is_closed()),
            Survey::ForgesPointers => Digest::of(&self.forges_pointers()),
            Survey::Callers(traits) => {
                let callers = self.find_callers(|model| model.traits.contains(traits));
                Digest::of(&Vec::from_iter(callers.map(|id| self.premise(Definition::Function(id)))))
            }
        }
    }

    fn premise(&self, definition: Definition) -> Premise {
        match definition {
            Definition::Function(id) => {
                Premise::Function(self.program.function(id).digest(), self.solution.environment(id).digest())
            }
            Definition::Model(_) => Premise::Model,
            Definition::ReturnsTwice => Premise::ReturnsTwice,
            Definition::Unknown => Premise::Unknown,
        }
    }

    pub fn into_premises(self) -> Premises {
        let lookup = |((unit, name), found): ((UnitId, _), _)| {
            (self.program.units[unit].file, name, self.premise(found))
        };
        let lookups = self.lookups.take().into_iter().map(lookup).collect();
        let surveys = self.surveys.take().into_iter().map(|survey| (survey, self.outcome(survey))).collect();
        Premises { lookups, surveys, reads_all: self.reads_all.get() }
    }

    pub fn upholds(&self, premises: &Premises) -> bool {
        let holds = |(file, name, premise): &(FileId, Name, Premise)| {
            let mut units = self.program.units.entries().filter(|(_, unit)| unit.file == *file);
            units.any(|(unit, _)| *premise == self.premise(self.look_up(unit, *name)))
        };
        !premises.reads_all
            && premises.lookups.iter().all(holds)
            && premises.surveys.iter().all(|&(survey, outcome)| self.outcome(survey) == outcome)
    }
}
