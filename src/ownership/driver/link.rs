//! Decides what each call may reach: definitions, models, or nothing that is known.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::definitions;
use crate::cache::Digest;
use crate::ir::{Call, Callee, FuncId, Program, UnitId};
use crate::models::Traits;
use crate::models::{Binding, Control, Effect, Model, Resolution, Resolver, Returns};
use crate::ownership::domain::{Flags, Role, Status};
use crate::ownership::driver::cache::SummaryCache;
use crate::ownership::heuristics::fatal_hook;
use crate::ownership::heuristics::layered_allocator::is_layer;
use crate::ownership::inference::indirect_calls::{IndirectCalls, Slot};
use crate::ownership::inference::usage::{InferredSpec, UsageStatistics};
use crate::ownership::outline::Outline;
use crate::ownership::symex::Target;
use crate::source::Name;
use crate::workspace::{Purpose, Purposes};

#[derive(Clone, Default)]
pub struct Link {
    pub choices: SmallVec<[Choice; 1]>,
    /// The call may reach something else too.
    pub is_open: bool,
    /// It is a call through a pointer, which may handle a lack of memory.
    pub is_handler: bool,
}

#[derive(Clone)]
pub enum Choice {
    Function(FuncId),
    /// With a fingerprint of the model.
    Model(Target, u64),
}

pub struct Linker {
    pub resolver: Resolver,
    pub purposes: Purposes,
    indirect_calls: IndirectCalls,
    pub usage: UsageStatistics,
}

impl Link {
    pub fn functions(&self) -> impl Iterator<Item = FuncId> {
        self.choices
            .iter()
            .filter_map(|choice| if let Choice::Function(id) = choice { Some(*id) } else { None })
    }
}

impl Linker {
    pub fn new(resolver: Resolver, purposes: Purposes, cache: &SummaryCache) -> Self {
        let mut indirect_calls = IndirectCalls::default();

        for (unit, file) in cache.files() {
            indirect_calls.add(unit, &file.initial_flows);
            for entry in &file.entries {
                indirect_calls.add(unit, &entry.outline.flows);
            }
        }
        let usage = UsageStatistics::new(cache.outlines());
        Self { resolver, purposes, indirect_calls, usage }
    }

    pub fn link(&self, program: &Program, caller: FuncId, callee: Callee) -> Link {
        let var = match callee {
            Callee::Named(name) => return self.link_name(program, program.unit_id(caller), name),
            Callee::Pointer(var) => var,
        };
        let Some(candidates) =
            self.indirect_calls.candidates(Slot::Variable(program.function(caller).name, var))
        else {
            return Link::default();
        };
        let is_handler = fatal_hook::may_handle_failure(program.function(caller), callee);
        let mut link = Link { choices: SmallVec::new(), is_open: candidates.is_open, is_handler };
        let is_aside = |unit: UnitId| self.purposes.of(program.units[unit].file) == Purpose::Aside;
        // A library's hook, such as `xmlFree`, has a model by the variable's name.
        if let ([], [name]) = (&candidates.functions[..], &candidates.unset_globals[..])
            && self.resolver.unchecked_model(program.unit_id(caller), *name).is_some()
        {
            return self.link_name(program, program.unit_id(caller), *name);
        }
        for &(name, unit) in &candidates.functions {
            // What a test puts in a hook says only that a user may put something there.
            // A method that finds itself in a table is calling the one that it overrides.
            if (is_aside(unit) && !is_aside(program.unit_id(caller)))
                || program.functions_named(unit, name) == [caller]
            {
                link.is_open = true;
                continue;
            }
            if candidates.functions.len() > 1 && self.only_decorates(program, unit, name) {
                continue;
            }
            let choices = self.link_name(program, unit, name).choices;
            if choices.is_empty() {
                return Link::default();
            }
            link.choices.extend(choices);
        }
        link
    }

    /// Whether an allocator's hook passes its work on to what the same kind of hook held before, as one that
    /// traces does. It then adds nothing to what the hook may do.
    fn only_decorates(&self, program: &Program, unit: UnitId, name: Name) -> bool {
        let &[id] = program.functions_named(unit, name) else { return false };
        let calls_itself = |call: &Call| match call.callee {
            Callee::Pointer(var) => {
                let candidates = self.indirect_calls.candidates(Slot::Variable(name, var));
                candidates.is_some_and(|it| it.functions.iter().any(|(other, _)| *other == name))
            }
            Callee::Named(_) => false,
        };
        let function = program.function(id);
        is_layer(function)
            && function.statements().filter_map(|statement| statement.kind.call()).any(calls_itself)
    }

    /// Findings lean to the likeliest callee: the configuration's word, the model, the linked definition.
    pub fn link_name(&self, program: &Program, unit: UnitId, name: Name) -> Link {
        let Resolution { binding, configured } = self.resolver.resolve(unit, name);
        let is_allocator = self.usage.is_paired_with_free(name);
        let allocating = |model: Model| match model.returns {
            Returns::Foreign if is_allocator => Model { returns: Returns::Fresh("free"), ..model },
            _ => model,
        };
        let declared = |model: Arc<Model>| {
            let fingerprint = Digest::of(&*model).short();
            smallvec![Choice::Model(Target::Declared(model), fingerprint)]
        };
        let (is_built_in, definitions) = (matches!(binding, Binding::Library { .. }), binding.definitions());
        // A kernel is its own library, and what its allocators do cannot be read off their code.
        let is_in_kernel = || program.units[unit].macro_names.defines("__KERNEL__".into());
        let is_outside = || {
            !is_built_in
                && (definitions.iter().all(|&id| self.is_in_library_header(program, id)) || is_in_kernel())
        };
        let choices = match (configured, binding) {
            (Some(model), _) => declared(Arc::clone(model)),
            _ if let Some(model) = self.resolver.unchecked_model(unit, name).filter(|_| is_outside()) => {
                declared(Arc::new(model))
            }
            (_, Binding::Definitions(all)) => definitions::linked(program, &self.purposes, unit, all)
                .into_iter()
                .map(Choice::Function)
                .collect(),
            (_, Binding::Library { model, .. }) => {
                smallvec![Choice::Model(
                    Target::Library(model),
                    Digest::of_bytes(model.name.as_bytes()).short()
                )]
            }
            (_, Binding::Declared(model)) => declared(Arc::new(allocating(model))),
            (_, Binding::Unknown) if is_allocator => {
                let (rest, returns) = (Some(vec![Effect::Keep]), Returns::Fresh("free"));
                declared(Arc::new(Model { rest, returns, ..Model::new(name.as_str()) }))
            }
            (_, Binding::Unknown) if let Some(position) = self.resolver.deallocated_argument(unit, name) => {
                declared(Arc::new(destructor(name.as_str(), position, Traits::empty())))
            }
            (_, Binding::Unknown) => SmallVec::new(),
        };
        Link { choices, ..Link::default() }
    }

    fn is_in_library_header(&self, program: &Program, id: FuncId) -> bool {
        let definition = program.definition(id);
        definition.system
            || (definition.location.file != program.unit(id).file
                && !self.purposes.is_inside(definition.location.file))
    }

    /// What a caller may take for granted about a name, from other callers and from its declaration.
    pub fn spec(&self, program: &Program, caller: FuncId, outline: &Outline, name: Name) -> InferredSpec {
        let (unit, mut spec) = (program.unit_id(caller), self.usage.spec(name, outline));
        if program.functions_named(unit, name).is_empty() {
            spec.add_declaration(name, program.prototype(unit, name));
        }
        spec
    }
}

pub fn role(target: &Target) -> Option<Role> {
    if let Target::Summary(summary) = target {
        return summary.role();
    }
    let model = target.model()?;
    let role = |(position, effects): (usize, &Vec<Effect>)| match effects[..] {
        [Effect::Release(_)] => Some(Role::Releases(position as u32)),
        [Effect::Resize] => Some(Role::Resizes(position as u32)),
        _ => None,
    };
    let allocates =
        matches!(model.returns, Returns::Fresh(_) | Returns::Zeroed(_)).then_some(Role::Allocates);
    let aborts = (model.control == Control::Exits).then_some(Role::Aborts);
    model.params.iter().enumerate().find_map(role).or(allocates).or(aborts)
}

/// Whether a call keeps, releases, changes and returns no pointer that its arguments lead to.
pub fn only_borrows(target: &Target) -> bool {
    let reads = |model: &Model| {
        model.returns == Returns::Number
            && model.params.iter().chain(&model.rest).flatten().all(|&effect| effect == Effect::Touch)
    };
    match target {
        Target::Summary(summary) => summary.only_borrows(),
        _ => target.model().is_some_and(reads),
    }
}

/// Whether a call does more with what an argument points to than release it.
pub fn releases_members(target: &Target) -> bool {
    let Target::Summary(summary) = target else { return false };
    let is_member = |sym| summary.param(sym).is_none() && summary.is_given(sym);
    summary.cases.iter().flat_map(|case| case.heap.marks().iter()).any(|(sym, marks)| {
        marks.flags.contains(Flags::SPILLED) || (marks.status == Status::Released && is_member(sym))
    })
}

/// One of several destructors, which may each release other members.
pub fn some_destructor(position: u32) -> Target {
    // Which of them runs may depend on whether the block is its to release.
    Target::Declared(Arc::new(destructor("destructor", position as usize, Traits::COUNTED)))
}

fn destructor(name: &'static str, position: usize, traits: Traits) -> Model {
    let mut params = vec![vec![Effect::Keep]; position];
    params.push(vec![Effect::ReadBytes, Effect::Release("")]);
    Model { params, rest: Some(vec![Effect::Keep]), returns: Returns::Unknown, traits, ..Model::new(name) }
}
