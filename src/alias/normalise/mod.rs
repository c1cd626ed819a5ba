//! Reduces the program to pointer statements, and decides what code that is not seen can reach.

mod again;
mod calls;
mod draft;
mod entries;
mod formats;
mod library;
mod numbers;
mod statements;
mod unseen;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::again::Renormaliser;
use self::formats::{Formats, may_read_back};
use super::{Body, BodyId, EscapeReason, ObjectId};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Global, Idx, IdxVec, Initial, Linkage, Program, Type, UnitId};
use crate::models::{self, Binding, Model, Resolver, Traits};
use crate::source::Name;

/// Which functions are read.
#[derive(Clone, Copy, Debug)]
pub enum Scope<'a> {
    /// All that can run. Unless `closed` says so, the code decides whether all callers are here.
    Whole { closed: Option<bool> },
    /// Only these, so the results hold whatever the other functions say.
    Only(&'a [FuncId]),
}

/// An object that has a name in the source.
#[derive(Clone, Debug)]
pub enum Symbol {
    /// One of `ObjectId`'s constants.
    Builtin,
    Global {
        name: Name,
        initial: Vec<(i64, ObjectId, i64)>,
    },
    /// Any of these may be the definition.
    Function(Vec<BodyId>),
}

#[derive(Clone, Default)]
pub struct Normalised {
    pub bodies: IdxVec<BodyId, Arc<Body>>,
    pub body_of: FxHashMap<FuncId, BodyId>,
    pub symbols: IdxVec<ObjectId, Symbol>,
    globals: FxHashMap<Key, ObjectId>,
    pub mains: Vec<BodyId>,
    /// What unseen code has a name for.
    pub exposed: Vec<(ObjectId, EscapeReason)>,
    functions: FxHashMap<Vec<BodyId>, ObjectId>,
    stubs: FxHashMap<&'static str, BodyId>,
    /// The program calls project code that is not here, or loads some as it runs.
    incomplete: bool,
    formats: Formats,
    /// A child of `vfork` may run, whose end resumes its parent.
    shares_with_child: bool,
}

/// A name, with its unit if it means nothing outside.
type Key = (Option<UnitId>, Name);

impl Normalised {
    pub fn new(resolver: &Resolver, scope: Scope, cancel: &Cancel) -> Result<Self, Cancelled> {
        // Unless it is the whole program, the results must hold whatever the other bodies say.
        let reads_back = matches!(scope, Scope::Only(_)) || may_read_back(resolver.program());
        let mut linker = Linker::new(resolver, scope, reads_back);
        match scope {
            Scope::Whole { closed } => linker.link_program(closed, cancel)?,
            Scope::Only(functions) => {
                for &function in functions {
                    linker.expose_function(function, EscapeReason::Exported);
                }
                linker.finish_pending(cancel)?;
            }
        }
        Ok(linker.output)
    }

    fn empty() -> Self {
        Self { symbols: (0..=ObjectId::JUNK.0).map(|_| Symbol::Builtin).collect(), ..Self::default() }
    }

    /// A program of one function, which names nothing and runs once.
    pub fn of_only(body: Body) -> Self {
        Self { bodies: vec![Arc::new(body)].into(), mains: vec![BodyId(0)], ..Self::empty() }
    }

    /// The object of a global that some statement uses and that may hold a pointer.
    pub fn global(&self, unit: UnitId, global: &Global) -> Option<ObjectId> {
        self.globals.get(&key(unit, global)).copied()
    }
}

fn key(unit: UnitId, global: &Global) -> Key {
    ((global.linkage == Linkage::Internal).then_some(unit), global.name)
}

/// Gives each name its object, and normalises a function once something refers to it.
struct Linker<'a> {
    program: &'a Program,
    resolver: &'a Resolver,
    /// `None` when the whole program is read.
    only: Option<FxHashSet<FuncId>>,
    output: Normalised,
    declarations: FxHashMap<UnitId, FxHashMap<Name, &'a Global>>,
    exported: FxHashMap<Name, Vec<(UnitId, &'a Global)>>,
    pending: Vec<Pending<'a>>,
    /// The exported globals that some unit declares as holding no pointers.
    declared_as_numbers: FxHashSet<Name>,
}

enum Pending<'a> {
    Function(BodyId, FuncId),
    Stub(BodyId, &'static Model),
    Initialiser(ObjectId, UnitId, Option<FuncId>, &'a Global),
}

impl<'a> Linker<'a> {
    fn new(resolver: &'a Resolver, scope: Scope, reads_back: bool) -> Self {
        let program = &**resolver.program();
        let mut linker = Self {
            program,
            resolver,
            only: None,
            output: Normalised {
                formats: Formats::new(resolver, reads_back),
                shares_with_child: resolver.declares_any(Traits::SHARES_MEMORY),
                ..Normalised::empty()
            },
            declarations: FxHashMap::default(),
            exported: FxHashMap::default(),
            pending: Vec::new(),
            declared_as_numbers: FxHashSet::default(),
        };
        if let Scope::Only(functions) = scope {
            linker.only = Some(functions.iter().copied().collect());
            return linker;
        }
        for (id, unit) in program.units.entries() {
            for global in unit.globals.iter().filter(|global| global.linkage == Linkage::External) {
                if global.defined {
                    linker.exported.entry(global.name).or_default().push((id, global));
                }
                if !linker.holds_pointers(id, None, &global.ty) {
                    linker.declared_as_numbers.insert(global.name);
                }
            }
        }
        linker
    }

    fn finish_pending(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        while let Some(pending) = self.pending.pop() {
            cancel.check()?;
            match pending {
                Pending::Function(body, id) => {
                    self.output.bodies[body] = Arc::new(statements::normalise(self, id))
                }
                Pending::Stub(body, model) => {
                    self.output.bodies[body] = Arc::new(library::stub(model, self.program.pointer_size))
                }
                Pending::Initialiser(object, unit, owner, global) => {
                    self.initialise(object, unit, owner, global)
                }
            }
        }
        Ok(())
    }

    fn initialise(&mut self, object: ObjectId, unit: UnitId, owner: Option<FuncId>, global: &Global) {
        for &(at, value) in &global.initial {
            let (target, offset) = match value {
                Initial::Int(_) => continue,
                Initial::Text => (ObjectId::LITERAL, 0),
                Initial::Function(name) => (self.function(unit, name), 0),
                Initial::Global(name, offset) => (self.global(unit, owner, name), offset),
            };
            match &mut self.output.symbols[object] {
                Symbol::Global { initial, .. } => initial.push((at as i64, target, offset)),
                _ => self.output.exposed.push((target, EscapeReason::Bytes)),
            }
        }
    }

    fn expose_function(&mut self, id: FuncId, reason: EscapeReason) {
        let body = self.body(id);
        let object = self.function_object(vec![body]);
        self.output.exposed.push((object, reason));
    }

    fn body(&mut self, id: FuncId) -> BodyId {
        *self.output.body_of.entry(id).or_insert_with(|| {
            let body = self.output.bodies.push(Arc::default());
            self.pending.push(Pending::Function(body, id));
            body
        })
    }

    fn function_object(&mut self, bodies: Vec<BodyId>) -> ObjectId {
        let symbols = &mut self.output.symbols;
        *self
            .output
            .functions
            .entry(bodies)
            .or_insert_with_key(|bodies| symbols.push(Symbol::Function(bodies.clone())))
    }

    /// The address of a function. It stands for every definition that the name may reach.
    fn function(&mut self, unit: UnitId, name: Name) -> ObjectId {
        let binding = self.resolver.resolve(unit, name).binding;
        let definitions = binding.definitions();
        if definitions.is_empty() {
            self.note_missing_source(unit, name);
        }
        if self.resolver.may_be_replaced(unit, name) {
            for &id in definitions.iter().chain(self.program.exported(name)) {
                if self.only.is_none() {
                    self.expose_function(id, EscapeReason::OtherBuild);
                }
            }
            return ObjectId::UNKNOWN;
        }
        if self.only.as_ref().is_some_and(|only| definitions.iter().any(|id| !only.contains(id))) {
            return ObjectId::UNKNOWN;
        }
        let mut bodies: Vec<_> = definitions.iter().map(|&id| self.body(id)).collect();
        // A definition in a system header is the library's own.
        let is_in_header =
            !bodies.is_empty() && definitions.iter().all(|&id| self.program.definition(id).system);
        if let Binding::Library { model, .. } = binding
            && !is_in_header
        {
            if !self.can_trust(model) {
                for &id in definitions {
                    self.expose_function(id, EscapeReason::OtherBuild);
                }
                return ObjectId::UNKNOWN;
            }
            bodies.push(self.stub(name, model));
        }
        if bodies.is_empty() { ObjectId::UNKNOWN } else { self.function_object(bodies) }
    }

    fn stub(&mut self, name: Name, model: &'static Model) -> BodyId {
        *self.output.stubs.entry(name.as_str()).or_insert_with(|| {
            let body = self.output.bodies.push(Arc::default());
            self.pending.push(Pending::Stub(body, model));
            body
        })
    }

    /// The model of a `printf` holds only while the program adds no conversion of its own.
    fn can_trust(&self, model: &Model) -> bool {
        !(self.output.formats.are_extended && model.formats())
    }

    /// Notes the use of a function that has no definition.
    fn note_missing_source(&mut self, unit: UnitId, name: Name) {
        if !self.output.incomplete && self.resolver.reveals_unseen_code(unit, name) {
            tracing::debug!(function = %name, "its source is missing, so it may call the project");
            self.output.incomplete = true;
        }
    }

    fn declaration(&mut self, unit: UnitId, owner: Option<FuncId>, name: Name) -> Option<&'a Global> {
        let program = self.program;
        let statics = owner.map_or(&[][..], |owner| &program.function(owner).statics);
        statics.iter().find(|global| global.name == name).or_else(|| {
            let globals = || program.units[unit].globals.iter().map(|global| (global.name, global)).collect();
            self.declarations.entry(unit).or_insert_with(globals).get(&name).copied()
        })
    }

    /// The address of a global, as seen from the function `owner`.
    fn global(&mut self, unit: UnitId, owner: Option<FuncId>, name: Name) -> ObjectId {
        let Some(global) = self.declaration(unit, owner, name) else { return ObjectId::UNKNOWN };
        let holds_addresses = global.initial.iter().any(|(_, value)| !matches!(value, Initial::Int(_)));
        if !holds_addresses && !self.holds_pointers(unit, owner, &global.ty) {
            return ObjectId::DATA;
        }
        if let Some(object) = self.output.global(unit, global) {
            return object;
        }
        let object = ObjectId::new(self.output.symbols.len());
        self.output.symbols.push(Symbol::Global { name, initial: Vec::new() });
        self.output.globals.insert(key(unit, global), object);
        let definitions = match global.linkage {
            Linkage::Internal => vec![(unit, global)],
            Linkage::External => self.exported.get(&name).cloned().unwrap_or_default(),
        };
        let is_reinterpreted =
            global.linkage == Linkage::External && self.declared_as_numbers.contains(&name);
        if definitions.is_empty() || global.exposed || is_reinterpreted || self.only.is_some() {
            self.output.exposed.push((object, EscapeReason::External));
        }
        if self.only.is_none() {
            let initialiser = |(unit, global)| Pending::Initialiser(object, unit, owner, global);
            self.pending.extend(definitions.into_iter().map(initialiser));
        }
        object
    }

    /// What an identifier in unread code may stand for.
    fn mentioned(&mut self, unit: UnitId, owner: Option<FuncId>, name: Name) -> Option<ObjectId> {
        if self.declaration(unit, owner, name).is_some() {
            return Some(self.global(unit, owner, name));
        }
        if let Some(&(unit, _)) = self.exported.get(&name).and_then(|definitions| definitions.first()) {
            return Some(self.global(unit, None, name));
        }
        self.output.incomplete |= models::traits(name).contains(Traits::LOADS_CODE);
        let is_defined = !self.resolver.resolve(unit, name).binding.definitions().is_empty();
        is_defined.then(|| self.function(unit, name))
    }

    fn holds_pointers(&self, unit: UnitId, owner: Option<FuncId>, ty: &Type) -> bool {
        let record = |key| match owner {
            Some(owner) => self.program.record(owner, key),
            None => self.program.units[unit].records.get(&key).map(AsRef::as_ref),
        };
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Array { element, .. } => pending.push(element),
                Type::Record(key) => match record(*key) {
                    Some(record) if seen.insert(*key) => pending.extend(record.members.iter().map(|m| &m.ty)),
                    Some(_) => {}
                    None => return true,
                },
                _ if ty.may_be_pointer() => return true,
                _ => {}
            }
        }
        false
    }
}
