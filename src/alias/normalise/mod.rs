//! Reduces the program to pointer statements, and decides what code that is not seen can reach.

mod calls;
mod draft;
mod entries;
mod formats;
mod library;
mod numbers;
mod statements;
mod unseen;

use rustc_hash::{FxHashMap, FxHashSet};

use self::formats::Formats;
use super::{Body, BodyId, EscapeReason, ObjectId};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Global, Idx, IdxVec, Initial, Linkage, Program, Replacements, Type, UnitId};
use crate::models::Model;
use crate::source::Name;

const BUILTIN_PREFIXES: [&str; 4] = ["__builtin_", "__sync_", "__atomic_", "__c11_atomic_"];

/// The functions that load code, or find the program's own symbols by name.
const LOADERS: [&str; 19] = [
    "dlopen",
    "dlmopen",
    "dlsym",
    "dlvsym",
    "dlfunc",
    "fdlopen",
    "GetProcAddress",
    "LoadLibraryA",
    "LoadLibraryW",
    "LoadLibraryExA",
    "LoadLibraryExW",
    "lt_dlopen",
    "lt_dlopenext",
    "lt_dlsym",
    "g_module_open",
    "g_module_symbol",
    "gtk_builder_connect_signals",
    "uv_dlopen",
    "SDL_LoadObject",
];

fn finds_symbols(function: Name) -> bool {
    LOADERS.contains(&function.as_str())
}

/// Which functions are read.
#[derive(Clone, Copy, Debug)]
pub enum Scope<'a> {
    /// All that can run. Unless `closed` says so, the code decides whether all callers are here.
    Whole { closed: Option<bool> },
    /// Only these, so the results hold whatever the other functions say.
    Only(&'a [FuncId]),
}

/// An object that has a name in the source.
#[derive(Debug)]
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

#[derive(Default)]
pub struct Normalised {
    pub bodies: IdxVec<BodyId, Body>,
    pub body_of: FxHashMap<FuncId, BodyId>,
    pub symbols: IdxVec<ObjectId, Symbol>,
    globals: FxHashMap<Key, ObjectId>,
    pub mains: Vec<BodyId>,
    /// What unseen code has a name for.
    pub exposed: Vec<(ObjectId, EscapeReason)>,
}

/// A name, with its unit if it means nothing outside.
type Key = (Option<UnitId>, Name);

impl Normalised {
    pub fn new(program: &Program, scope: Scope, cancel: &Cancel) -> Result<Self, Cancelled> {
        let mut linker = Linker::new(program, scope);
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
    /// `None` when the whole program is read.
    only: Option<FxHashSet<FuncId>>,
    output: Normalised,
    functions: FxHashMap<Vec<BodyId>, ObjectId>,
    stubs: FxHashMap<&'static str, BodyId>,
    declarations: FxHashMap<UnitId, FxHashMap<Name, &'a Global>>,
    exported: FxHashMap<Name, Vec<(UnitId, &'a Global)>>,
    pending: Vec<Pending<'a>>,
    /// The program calls project code that is not here, or loads some as it runs.
    incomplete: bool,
    formats: Formats,
    replacements: Replacements,
    /// A child of `vfork` may run, whose end resumes its parent.
    shares_with_child: bool,
    /// The exported globals that some unit declares as holding no pointers.
    declared_as_numbers: FxHashSet<Name>,
}

enum Pending<'a> {
    Function(BodyId, FuncId),
    Stub(BodyId, &'static Model),
    Initialiser(ObjectId, UnitId, Option<FuncId>, &'a Global),
}

impl<'a> Linker<'a> {
    fn new(program: &'a Program, scope: Scope) -> Self {
        let mut linker = Self {
            program,
            only: None,
            output: Normalised::default(),
            functions: FxHashMap::default(),
            stubs: FxHashMap::default(),
            declarations: FxHashMap::default(),
            exported: FxHashMap::default(),
            pending: Vec::new(),
            incomplete: false,
            formats: Formats::new(program, matches!(scope, Scope::Whole { .. })),
            replacements: Replacements::new(program),
            shares_with_child: formats::is_declared(program, &["vfork"]),
            declared_as_numbers: FxHashSet::default(),
        };
        linker.output.symbols = (0..=ObjectId::JUNK.0).map(|_| Symbol::Builtin).collect();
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
                Pending::Function(body, id) => self.output.bodies[body] = statements::normalise(self, id),
                Pending::Stub(body, model) => self.output.bodies[body] = library::stub(model),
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
            let body = self.output.bodies.push(Body::default());
            self.pending.push(Pending::Function(body, id));
            body
        })
    }

    fn function_object(&mut self, bodies: Vec<BodyId>) -> ObjectId {
        let symbols = &mut self.output.symbols;
        *self
            .functions
            .entry(bodies)
            .or_insert_with_key(|bodies| symbols.push(Symbol::Function(bodies.clone())))
    }

    /// The address of a function.
    fn function(&mut self, unit: UnitId, name: Name) -> ObjectId {
        let definitions = self.program.functions_named(unit, name);
        if self.is_replaceable(unit, name) {
            for &id in definitions.iter().chain(self.program.exported(name)) {
                if self.only.is_none() {
                    self.expose_function(id, EscapeReason::OtherBuild);
                }
            }
            self.incomplete |= definitions.is_empty() && self.lacks_source(unit, name);
            return ObjectId::UNKNOWN;
        }
        if !definitions.is_empty() {
            if self.only.as_ref().is_some_and(|only| definitions.iter().any(|id| !only.contains(id))) {
                return ObjectId::UNKNOWN;
            }
            let bodies = definitions.iter().map(|&id| self.body(id)).collect();
            return self.function_object(bodies);
        }
        let Some(model) = self.model(unit, name) else { return ObjectId::UNKNOWN };
        let body = *self.stubs.entry(name.as_str()).or_insert_with(|| {
            let body = self.output.bodies.push(Body::default());
            self.pending.push(Pending::Stub(body, model));
            body
        });
        self.function_object(vec![body])
    }

    /// The model of a function that has no definition.
    fn model(&mut self, unit: UnitId, name: Name) -> Option<&'static Model> {
        if !self.incomplete && self.lacks_source(unit, name) {
            tracing::debug!(function = %name, "its source is missing, so it may call the project");
            self.incomplete = true;
        }
        crate::models::model(name).filter(|model| !(self.formats.are_extended && model.formats()))
    }

    /// Whether a function that has no definition is the project's, or brings in code that may call it.
    fn lacks_source(&self, unit: UnitId, name: Name) -> bool {
        let is_system = self.program.prototype(unit, name).is_some_and(|prototype| prototype.system);
        let is_builtin = BUILTIN_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        (crate::models::model(name).is_none() && !is_system && !is_builtin) || finds_symbols(name)
    }

    fn is_replaceable(&self, unit: UnitId, name: Name) -> bool {
        self.replacements.may_replace(self.program, unit, name)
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
        self.incomplete |= finds_symbols(name);
        (!self.program.functions_named(unit, name).is_empty()).then(|| self.function(unit, name))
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
