//! What a call reaches.

use std::rc::Rc;

use super::{Chains, DefUse};
use crate::ir::{
    Base, Call, Callee, FuncId, Global, Initial, Linkage, Prototype, Rvalue, StatementKind, Type, UnitId,
};
use crate::models::{Binding, Model};
use crate::source::Name;

#[derive(Clone)]
pub enum Target<'a> {
    /// Any of these, all of which could be read.
    Functions(&'a [FuncId]),
    Model(Rc<Model>),
    Unknown,
}

impl<'a> DefUse<'a> {
    pub fn target(&self, chains: &Chains, call: &Call) -> Target<'a> {
        let Some(key) = self.callee(chains, call) else { return Target::Unknown };
        let target =
            self.targets.borrow_mut().entry(key).or_insert_with(|| self.resolve(key.0, key.1)).clone();
        match target {
            Target::Model(model) if !model.accepts(call.args.len()) => Target::Unknown,
            target => target,
        }
    }

    pub fn callee_name(&self, chains: &Chains, call: &Call) -> Option<Name> {
        Some(self.callee(chains, call)?.1)
    }

    /// How the callee declares a parameter. `None` for a variable argument, or with no prototype.
    pub fn declared_parameter(&self, chains: &Chains, call: &Call, position: usize) -> Option<&'a Type> {
        let Type::Function(signature) = &self.prototype(chains, call)?.ty else { return None };
        signature.params.as_ref()?.get(position)
    }

    /// Whether the callee declares that it does not write through an argument.
    pub fn is_const_parameter(&self, chains: &Chains, call: &Call, position: usize) -> bool {
        let qualifiers = self.prototype(chains, call).and_then(|it| it.parameters.get(position));
        qualifiers.is_some_and(|it| it.pointee().is_const())
    }

    fn prototype(&self, chains: &Chains, call: &Call) -> Option<&'a Prototype> {
        let (unit, name) = self.callee(chains, call)?;
        self.program.prototype(unit, name)
    }

    /// A global function pointer, such as an allocator's hook, is taken to do what its first value does.
    fn callee(&self, chains: &Chains, call: &Call) -> Option<(UnitId, Name)> {
        let unit = self.program.unit_id(chains.id);
        let pointer = match call.callee {
            Callee::Named(name) => return Some((unit, name)),
            Callee::Pointer(var) => var,
        };
        let StatementKind::Assign(_, Rvalue::Load(place, _)) = chains.sole_definition(pointer)? else {
            return None;
        };
        let Base::Global(name) = place.base else { return None };
        let first_value = |global: &Global| match (&global.ty, &global.initial[..]) {
            (Type::Pointer(_), &[(0, Initial::Function(function))]) => Some(function),
            _ => None,
        };
        let global = self.program.global(chains.id, name)?;
        if global.linkage == Linkage::Internal {
            return Some((unit, first_value(global)?));
        }
        let hooks = self.hooks.get_or_init(|| {
            let globals =
                self.program.units.entries().flat_map(|(id, it)| it.globals.iter().map(move |it| (id, it)));
            let exported = globals.filter(|(_, global)| global.linkage == Linkage::External);
            exported.filter_map(|(id, global)| Some((global.name, (id, first_value(global)?)))).collect()
        });
        hooks.get(&name).copied()
    }

    fn resolve(&self, unit: UnitId, name: Name) -> Target<'a> {
        match self.resolver.resolve(unit, name).binding {
            Binding::Definitions(ids) if ids.iter().any(|&id| self.program.function(id).is_unread()) => {
                Target::Unknown
            }
            Binding::Definitions(ids) => Target::Functions(ids),
            Binding::Library { model, .. } => Target::Model(Rc::new(model.clone())),
            Binding::Declared(_) | Binding::Unknown => self
                .resolver
                .unchecked_model(unit, name)
                .map_or(Target::Unknown, |it| Target::Model(it.into())),
        }
    }
}
