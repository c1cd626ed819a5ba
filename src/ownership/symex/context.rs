//! The inputs of one function's execution: its code, its types, and what its callees do.

use std::sync::Arc;

use crate::ir::{Base, Function, Operand, Place, Storage, Type};
use crate::models::{Effect, Model, Returns};
use crate::ownership::domain::{GlobalName, Summary};
use crate::ownership::environment::{Environment, Lookups};
use crate::ownership::inference::usage::InferredSpec;
use crate::ownership::layout::{Layout, Scalar};
use crate::ownership::outline::Outline;
use crate::source::Name;

/// A larger object is not copied member by member.
const MAX_COPIED_SCALARS: usize = 24;

/// Later members of a record are not looked at.
const MAX_MEMBERS: usize = 256;

/// Everything that the analysis of a function depends on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub function: &'a Function,
    pub outline: &'a Outline,
    /// One for each of `Outline::callees`.
    pub targets: &'a [Target],
    /// As `targets`.
    pub specs: &'a [InferredSpec],
    pub layout: Layout<'a>,
    /// Whatever is read from it must be noted in `lookups`.
    pub(in crate::ownership) environment: &'a Environment,
    pub(in crate::ownership) lookups: &'a Lookups,
    /// Whether unknown code is taken to change all that it can. Otherwise some values are guessed to last.
    pub is_strict: bool,
}

impl<'a> Context<'a> {
    pub fn global(&self, name: Name) -> GlobalName {
        self.lookups.note_global(name);
        GlobalName { name, unit: self.environment.owner(name) }
    }

    /// A global's name in the source, and its type if this function can see it.
    pub fn describe_global(&self, global: GlobalName) -> (Name, Option<&'a Type>) {
        let local = self.function.vars.iter().find(|var| var.storage == Storage::Global(global.name));
        let own = self.function.statics.iter().find(|known| known.name == global.name);
        let declared = own.or_else(|| self.environment.global(global.name));
        let is_visible = self.global(global.name) == global;
        let ty = declared.filter(|_| is_visible).map(|known| &known.ty);
        (local.and_then(|var| var.name).unwrap_or(global.name), ty)
    }

    pub fn has_type(&self, operand: Operand, test: impl Fn(&Type) -> bool) -> bool {
        operand.var().is_some_and(|var| test(&self.function.vars[var].ty))
    }

    pub fn is_unsigned(&self, operands: [Operand; 2]) -> bool {
        operands
            .into_iter()
            .any(|operand| self.has_type(operand, |ty| matches!(ty, Type::Int { signed: false, size: 4.. })))
    }

    /// The scalars in the first bytes of a place.
    pub fn scalars_at(&self, place: Place, size: i64) -> Option<Vec<Scalar>> {
        let vars = &self.function.vars;
        let ty = match place.base {
            Base::Pointer(var) => vars[var].ty.pointee()?,
            Base::Local(var) => &vars[var].ty,
            Base::Global(name) => self.describe_global(self.global(name)).1?,
        };
        self.scalars_in(ty, place.offset, size)
    }

    /// The scalars in some bytes of an object, at offsets from the first of those bytes.
    pub fn scalars_in(&self, ty: &Type, start: i64, size: i64) -> Option<Vec<Scalar>> {
        let scalars = self.layout.scalars(ty, start..start.checked_add(size)?, MAX_COPIED_SCALARS)?;
        Some(scalars.into_iter().map(|scalar| Scalar { offset: scalar.offset - start, ..scalar }).collect())
    }

    pub fn pointer_members(&self, record: Name) -> Vec<Scalar> {
        self.layout.pointer_members(record).take(MAX_MEMBERS).collect()
    }

    /// Whether anything that the function calls allocates or releases.
    pub fn manages_memory(&self) -> bool {
        self.targets.iter().any(manages_memory)
    }
}

/// What a call does.
#[derive(Clone, Debug)]
pub enum Target {
    /// It may keep, change or release all that it can reach.
    Unknown,
    /// One of several functions, which all leave the pointers in their arguments alone.
    Borrower,
    Library(&'static Model),
    /// From attributes, the configuration, or the way the project uses it.
    Declared(Arc<Model>),
    Summary(Arc<Summary>),
}

impl Target {
    /// How many sites the callee has of its own.
    pub fn sites(&self) -> u32 {
        if let Self::Summary(summary) = self { summary.sites } else { 0 }
    }

    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Library(model) => Some(model),
            Self::Declared(model) => Some(model),
            Self::Unknown | Self::Borrower | Self::Summary(_) => None,
        }
    }
}

fn manages_memory(target: &Target) -> bool {
    if let Target::Summary(summary) = target {
        return summary.allocates() || summary.released().next().is_some();
    }
    let manages = |effect: &Effect| {
        matches!(
            effect,
            Effect::Release(_)
                | Effect::StoreFresh(_)
                | Effect::StoreError(_)
                | Effect::Unpack(_)
                | Effect::StoreResized
                | Effect::Spawns(_)
        )
    };
    target.model().is_some_and(|model| {
        matches!(model.returns, Returns::Fresh(_) | Returns::Zeroed(_) | Returns::ArgumentOrFresh(_))
            || model.all_effects().any(manages)
    })
}
