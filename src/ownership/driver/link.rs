//! Decides what each call may reach: definitions, models, or nothing that is known.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::ir::{Attributes, Callee, FuncId, Program, UnitId};
use crate::models::{self, Control, Effect, Model, Returns, Traits};
use crate::ownership::Conventions;
use crate::ownership::domain::{Flags, Role, Status};
use crate::ownership::driver::cache::SummaryCache;
use crate::ownership::inference::indirect_calls::{IndirectCalls, Slot};
use crate::ownership::inference::usage::UsageStatistics;
use crate::ownership::symex::Target;
use crate::source::Name;

/// A name with more definitions than this, equally near to the caller, is unknown.
const MAX_DEFINITIONS: usize = 4;

#[derive(Clone, Default)]
pub struct Link {
    pub choices: SmallVec<[Choice; 1]>,
    /// The call may reach something else too.
    pub is_open: bool,
}

#[derive(Clone)]
pub enum Choice {
    Function(FuncId),
    /// With a fingerprint of the model.
    Model(Target, u64),
}

pub struct Linker {
    configured: FxHashMap<Name, Choice>,
    indirect_calls: IndirectCalls,
    pub usage: UsageStatistics,
    presumed_allocators: FxHashSet<Name>,
}

impl Link {
    pub fn functions(&self) -> impl Iterator<Item = FuncId> {
        self.choices
            .iter()
            .filter_map(|choice| if let Choice::Function(id) = choice { Some(*id) } else { None })
    }
}

impl Linker {
    pub fn new(conventions: &Conventions, cache: &SummaryCache) -> Self {
        let mut indirect_calls = IndirectCalls::default();

        for (unit, file) in cache.files() {
            indirect_calls.add(unit, &file.initial_flows);
            for entry in &file.entries {
                indirect_calls.add(unit, &entry.outline.flows);
            }
        }
        let usage = UsageStatistics::new(cache.outlines());
        let configured = conventions
            .attributes()
            .into_iter()
            .map(|(name, declared)| (name, declared.choice(name, Effect::Touch)));
        Self {
            configured: configured.collect(),
            indirect_calls,
            presumed_allocators: presumed_allocators(cache, &usage),
            usage,
        }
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
        let mut link = Link { choices: SmallVec::new(), is_open: candidates.is_open };
        for (name, unit) in candidates.functions {
            let choices = self.link_name(program, unit, name).choices;
            if choices.is_empty() {
                return Link::default();
            }
            link.choices.extend(choices);
        }
        link
    }

    pub fn link_name(&self, program: &Program, unit: UnitId, name: Name) -> Link {
        let closed = |choices| Link { choices, is_open: false };
        if let Some(choice) = self.configured.get(&name) {
            return closed(smallvec![choice.clone()]);
        }
        let definitions = program.functions_named(unit, name);
        let is_reserved = program.prototype(unit, name).is_none_or(|prototype| prototype.system);
        // A definition elsewhere of what a system header declares is a stand-in for systems that lack it.
        let is_own = definitions.first().is_some_and(|&id| {
            !program.definition(id).system && (program.unit_id(id) == unit || !is_reserved)
        });
        if let Some(model) = (!is_own).then(|| models::model(name)).flatten() {
            return closed(smallvec![Choice::Model(
                Target::Library(model),
                FxBuildHasher.hash_one(model.name)
            )]);
        }
        if !definitions.is_empty() {
            return closed(nearest(program, unit, definitions).into_iter().map(Choice::Function).collect());
        }
        let mut declared = program
            .prototype(unit, name)
            .map(|prototype| Declared::from(&prototype.attributes))
            .unwrap_or_default();
        if self.presumed_allocators.contains(&name) {
            declared.releaser.get_or_insert("free".into());
        }
        closed(
            (declared != Declared::default())
                .then(|| declared.choice(name, Effect::Keep))
                .into_iter()
                .collect(),
        )
    }
}

/// The functions whose result is passed to `free` by half of their callers, or by most of those that
/// hold it. A few callers prove nothing: the name may be a getter, or a macro such as `container_of`
/// from a missing header.
fn presumed_allocators(cache: &SummaryCache, usage: &UsageStatistics) -> FxHashSet<Name> {
    let mut margins: FxHashMap<Name, i32> = FxHashMap::default();
    for &name in cache.outlines().flat_map(|outline| &outline.freed_results) {
        *margins.entry(name).or_default() += 2;
    }
    for callee in cache.outlines().flat_map(|outline| &outline.callees) {
        if let Callee::Named(name) = callee
            && let Some(margin) = margins.get_mut(name)
        {
            *margin -= 1;
        }
    }
    let allocators = margins.into_iter().filter(|&(name, margin)| margin >= 0 || usage.is_allocator(name));
    allocators.map(|(name, _)| name).collect()
}

/// Of several definitions, as in a project of several programs, those in the nearest folder.
fn nearest(program: &Program, unit: UnitId, definitions: &[FuncId]) -> SmallVec<[FuncId; 1]> {
    if let [only] = definitions {
        return smallvec![*only];
    }
    let caller = program.units[unit].file.path();
    let nearness = |id: FuncId| {
        let path = program.unit(id).file.path();
        let shared = path.iter().zip(caller).take_while(|(a, b)| a == b).count();
        (shared, std::cmp::Reverse(path.iter().count()))
    };
    let best = definitions.iter().map(|&id| nearness(id)).max();
    let nearest: SmallVec<_> = definitions.iter().copied().filter(|&id| Some(nearness(id)) == best).collect();
    if nearest.len() > MAX_DEFINITIONS { SmallVec::new() } else { nearest }
}

/// What attributes or the configuration say of a function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Declared {
    /// It returns a new block, which this releases.
    pub releaser: Option<Name>,
    pub frees: Vec<u8>,
    pub keeps: Vec<u8>,
}

impl From<&Attributes> for Declared {
    fn from(attributes: &Attributes) -> Self {
        let releaser = attributes.returns_fresh.then(|| attributes.deallocator.unwrap_or("free".into()));
        Self { releaser, frees: attributes.frees.clone(), keeps: attributes.keeps.clone() }
    }
}

impl Declared {
    /// `otherwise` is what happens to the arguments that nothing is said of.
    fn choice(&self, name: Name, otherwise: Effect) -> Choice {
        let count = self
            .frees
            .iter()
            .chain(&self.keeps)
            .map(|&position| usize::from(position) + 1)
            .max()
            .unwrap_or(0);
        let effect = |position: usize| match position as u8 {
            position if self.frees.contains(&position) => Effect::Release(name.as_str()),
            position if self.keeps.contains(&position) => Effect::Keep,
            _ => otherwise,
        };
        let model = Model {
            name: name.as_str(),
            params: (0..count).map(|position| vec![effect(position)]).collect(),
            rest: Some(vec![otherwise]),
            returns: self.releaser.map_or(Returns::Foreign, |releaser| Returns::Fresh(releaser.as_str())),
            failure: None,
            control: Control::Returns,
            quiet: false,
            traits: Traits::empty(),
        };
        Choice::Model(Target::Declared(Arc::new(model)), FxBuildHasher.hash_one((name, self)))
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
    let allocates = matches!(model.returns, Returns::Fresh(_) | Returns::Zeroed).then_some(Role::Allocates);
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
    summary.cases.iter().flat_map(|case| case.heap.marks.iter()).any(|(sym, marks)| {
        marks.flags.contains(Flags::SPILLED) || (marks.status == Status::Released && is_member(sym))
    })
}

/// One of several destructors, which may each release other members.
pub fn some_destructor(position: u32) -> Target {
    let mut params = vec![vec![Effect::Keep]; position as usize];
    params.push(vec![Effect::ReadBytes, Effect::Release("free")]);
    Target::Declared(Arc::new(Model {
        name: "destructor",
        params,
        rest: Some(vec![Effect::Keep]),
        returns: Returns::Unknown,
        failure: None,
        control: Control::Returns,
        quiet: false,
        traits: Traits::empty(),
    }))
}
