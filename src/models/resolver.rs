//! What a name calls from a unit. The first of these that exists is its [`Binding`]:
//!
//! 1. The project's own definition. Where the library has a model of that name, a definition is the
//!    project's own only if it is in the calling unit, or the project declares the name itself.
//! 2. The built-in model. Other definitions of the name are then stand-ins for systems that lack it.
//! 3. Any other definition, such as one in a system header.
//! 4. What the attributes of the declaration say.
//!
//! What `heaplive.toml` says stands beside the binding, and each analysis leans its own way:
//!
//! | | configured | several definitions | stand-ins | may be replaced |
//! | --- | --- | --- | --- | --- |
//! | findings | overrides the binding | the nearest | the model | ignored |
//! | hints | refines unknown code | all | they and the model | unknown code |
//! | proofs of fixes | ignored | unknown code | unknown code | unknown code |
//!
//! The models of other libraries are [unchecked](Resolver::unchecked_model), and only findings ask for them.

use std::sync::{Arc, OnceLock};

use super::replacement::Replacements;
use super::{Model, Models, Traits, built_in, declared, libraries};
use crate::ir::{FuncId, Program, Type, UnitId};
use crate::source::Name;

/// The compiler defines the functions whose names start so.
const BUILTIN_PREFIXES: [&str; 4] = ["__builtin_", "__sync_", "__atomic_", "__c11_atomic_"];

/// Resolves the names of functions in one version of a program.
pub struct Resolver {
    program: Arc<Program>,
    models: Models,
    replacements: OnceLock<Replacements>,
}

/// All that is known of what a name calls.
pub struct Resolution<'a> {
    pub binding: Binding<'a>,
    /// What the configuration says. It is not checked, and it is not all that the function does.
    pub configured: Option<&'a Arc<Model>>,
}

#[derive(Debug, PartialEq)]
pub enum Binding<'a> {
    /// Any of these, of which there is at least one. A project of several programs may have several.
    Definitions(&'a [FuncId]),
    Library {
        model: &'static Model,
        /// Definitions that a build may link in its place.
        stand_ins: &'a [FuncId],
    },
    /// Code that is not here, of which attributes say something.
    Declared(Model),
    Unknown,
}

impl Resolver {
    pub fn new(program: Arc<Program>, models: Models) -> Self {
        Self { program, models, replacements: OnceLock::new() }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn models(&self) -> &Models {
        &self.models
    }

    pub fn resolve(&self, unit: UnitId, name: Name) -> Resolution<'_> {
        Resolution { binding: self.binding(unit, name), configured: self.models.configured.get(&name) }
    }

    fn binding(&self, unit: UnitId, name: Name) -> Binding<'_> {
        let program = &*self.program;
        let (definitions, prototype) = (program.functions_named(unit, name), program.prototype(unit, name));
        let is_declared_by_project = prototype.is_some_and(|prototype| !prototype.system);
        let is_own = definitions.first().is_some_and(|&id| {
            !program.definition(id).system && (program.unit_id(id) == unit || is_declared_by_project)
        });
        if !is_own && let Some(model) = built_in::model(name) {
            return Binding::Library { model, stand_ins: definitions };
        }
        if !definitions.is_empty() {
            return Binding::Definitions(definitions);
        }
        let declared = prototype.and_then(|it| declared::model_of_attributes(name, &it.attributes));
        declared.map_or(Binding::Unknown, Binding::Declared)
    }

    /// What a model file or a library's models say of a name, unless its declaration disagrees.
    pub fn unchecked_model(&self, unit: UnitId, name: Name) -> Option<Model> {
        let entry = self.models.loaded.get(&name).or_else(|| libraries::TABLE.get(&name))?;
        let disagrees = matches!(self.program.prototype(unit, name).map(|it| &it.ty),
            Some(Type::Function(signature)) if !entry.model.fits(signature));
        let traits = entry.model.traits | Traits::UNCHECKED;
        (!entry.is_opaque && !disagrees).then(|| Model {
            name: name.as_str(),
            traits,
            ..Model::clone(&entry.model)
        })
    }

    /// Whether `free` can release the blocks of a family.
    pub fn is_plain(&self, family: &str) -> bool {
        let entry = self.models.loaded.get(family).or_else(|| libraries::TABLE.get(family));
        family == "free" || entry.is_some_and(|entry| entry.model.traits.contains(Traits::PLAIN))
    }

    /// Whether a family is of blocks of any type, as that of `free` is, and not of one library's objects.
    pub fn is_raw(&self, family: &str) -> bool {
        let entry = self.models.loaded.get(family).or_else(|| libraries::TABLE.get(family));
        family == "free"
            || entry.is_some_and(|entry| entry.model.traits.intersects(Traits::PLAIN | Traits::RAW))
    }

    /// The position of the argument that a function releases, if an allocator's `malloc` attribute names it.
    pub fn deallocated_argument(&self, unit: UnitId, name: Name) -> Option<usize> {
        let signature =
            |ty: &Type| if let Type::Function(signature) = ty { Some(Arc::clone(signature)) } else { None };
        let own = signature(&self.program.prototype(unit, name)?.ty)?;
        let mut prototypes = self.program.units[unit].prototypes.values();
        let made = signature(&prototypes.find(|it| it.attributes.deallocator == Some(name))?.ty)?;
        own.params
            .as_deref()?
            .iter()
            .position(|ty| *ty == made.result)
            .filter(|_| !own.result.may_be_pointer())
    }

    /// Whether another build, or the linker, may send the call to a definition that is not seen.
    pub fn may_be_replaced(&self, unit: UnitId, name: Name) -> bool {
        self.replacements.get_or_init(|| Replacements::new(&self.program)).may_replace(
            &self.program,
            unit,
            name,
        )
    }

    /// Whether control may come back to a call, as to `setjmp`, whatever defines the name.
    pub fn returns_twice(&self, unit: UnitId, name: Name) -> bool {
        built_in::returns_twice(name)
            || self.program.prototype(unit, name).is_some_and(|it| it.attributes.returns_twice)
    }

    /// Whether a call shows that some code which may call the project is not here: the function is not
    /// defined and not the system's, or it loads code.
    pub fn reveals_unseen_code(&self, unit: UnitId, name: Name) -> bool {
        let is_accounted_for = !self.program.functions_named(unit, name).is_empty()
            || built_in::model(name).is_some()
            || self.program.prototype(unit, name).is_some_and(|prototype| prototype.system)
            || BUILTIN_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        !is_accounted_for || built_in::traits(name).contains(Traits::LOADS_CODE)
    }

    /// Whether some unit may refer to a function of the library that has a trait.
    pub fn declares_any(&self, wanted: Traits) -> bool {
        let is_declared = |name| self.program.units.iter().any(|unit| unit.prototypes.contains_key(&name));
        built_in::names_with(wanted).any(is_declared)
    }
}

impl<'a> Binding<'a> {
    /// The definitions in the program that the call may reach.
    pub fn definitions(&self) -> &'a [FuncId] {
        match *self {
            Self::Definitions(definitions) | Self::Library { stand_ins: definitions, .. } => definitions,
            Self::Declared(_) | Self::Unknown => &[],
        }
    }
}
