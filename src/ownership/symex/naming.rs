//! Spells a pointer as the source would.

use super::machine::Machine;
use crate::ir::{Type, VarId};
use crate::ownership::analysis::{Expression, Route};
use crate::ownership::domain::{Address, Holder, State, Sym, Term, Value};
use crate::ownership::layout::{bracketed, pointed_record};

/// A name follows at most this many pointers.
const MAX_LOADS: usize = 4;

struct Spelling {
    text: String,
    ty: Option<Type>,
    route: Option<Route>,
    value: Value,
}

impl Spelling {
    fn into_expression(self, exact: bool) -> Expression {
        let record = self.ty.as_ref().and_then(pointed_record).filter(|_| exact);
        Expression { text: self.text, route: self.route.filter(|_| exact), record }
    }
}

impl Machine<'_> {
    /// A name for a block: by a pointer that was just dropped, or else by one that is left.
    pub fn expression(&self, state: &State, block: Sym) -> Option<Expression> {
        let spelling = self.spell(state, block.into(), MAX_LOADS)?;
        let exact = spelling.value.sym == block;
        Some(spelling.into_expression(exact))
    }

    /// A name for this very pointer if it has one, or else for another into its block.
    pub fn expression_for(&self, state: &State, pointer: Value) -> Option<Expression> {
        let spelling = self.spell(state, pointer, MAX_LOADS)?;
        let exact = spelling.value == pointer;
        Some(spelling.into_expression(exact))
    }

    /// A variable that holds this very pointer, as one to this type.
    pub fn variable_for(&self, state: &State, pointer: Value, pointee: &Type) -> Option<Expression> {
        let mut holders = state.registers.iter().filter(|&(var, value)| {
            value == pointer && self.context.function.vars[var].ty.pointee() == Some(pointee)
        });
        holders.find_map(|(var, value)| Some(self.spell_variable(var, value)?.into_expression(true)))
    }

    fn spell(&self, state: &State, pointer: Value, loads: usize) -> Option<Spelling> {
        let object = self.terms.object(pointer.sym);
        let dropped = state.dropped.iter().map(|dropped| (dropped.holder, dropped.value));
        let registers = state.registers.iter().map(|(var, value)| (Holder::Register(var), value));
        let cells = state.heap.pointers().map(|(address, value)| (Holder::Cell(address), value));
        let origin = match self.terms.get(object) {
            Term::Param(position) => Some(Holder::Register(self.context.function.params[position as usize])),
            Term::Loaded { base, offset, .. } => Some(Holder::Cell(Address { sym: base, offset })),
            _ => None,
        };
        let mut holders: Vec<_> = (dropped.chain(registers).chain(cells))
            .chain(origin.map(|holder| (holder, object.into())))
            .filter(|(_, value)| self.terms.object(value.sym) == object)
            .take(8)
            .collect();
        holders.sort_by_key(|&(_, value)| (value != pointer, value.sym != pointer.sym));
        holders.into_iter().find_map(|(holder, value)| match holder {
            Holder::Register(var) => self.spell_variable(var, value),
            Holder::Cell(address) => self.spell_cell(state, address, value, loads.checked_sub(1)?),
        })
    }

    fn spell_variable(&self, var: VarId, value: Value) -> Option<Spelling> {
        let variable = &self.context.function.vars[var];
        let route = Some(Route { root: var, loads: Vec::new() });
        Some(Spelling { text: variable.name?.to_string(), ty: Some(variable.ty.clone()), route, value })
    }

    fn spell_cell(&self, state: &State, address: Address, value: Value, loads: usize) -> Option<Spelling> {
        let object = self.terms.object(address.sym);
        let layout = self.context.layout;
        let (outer, is_variable) = match self.terms.get(object) {
            Term::Local(var) => (self.spell_variable(var, object.into())?, true),
            Term::Global(global) => {
                let (name, ty) = self.context.describe_global(global);
                // Another function's `static` is called `function.variable.number`.
                let name = name.split('.').nth(1).unwrap_or(&name);
                (
                    Spelling { text: name.to_string(), ty: ty.cloned(), route: None, value: object.into() },
                    true,
                )
            }
            _ => (self.spell(state, object.into(), loads)?, false),
        };
        if address.sym != outer.value.sym {
            let is_array = !matches!(outer.ty, Some(Type::Record(_)))
                && outer.ty.as_ref().and_then(pointed_record).is_none();
            let text = if is_array { format!("{}[*]", bracketed(&outer.text)) } else { outer.text };
            return Some(Spelling { text, ty: None, route: None, value });
        }
        let offset = address.offset.wrapping_sub(outer.value.offset);
        let ty = if is_variable { outer.ty.as_ref() } else { outer.ty.as_ref().and_then(Type::pointee) };
        let size = ty.and_then(|ty| layout.size(ty)).filter(|&size| size > 0 && !is_variable);
        let (index, within) =
            size.map_or((0, offset), |size| (offset.div_euclid(size), offset.rem_euclid(size)));
        let Some(selection) = ty.and_then(|ty| layout.select(ty, within)) else {
            return Some(Spelling { text: outer.text, ty: None, route: None, value });
        };
        let text =
            if is_variable { outer.text + &selection.suffix } else { selection.through(&outer.text, index) };
        let route = outer.route.filter(|_| selection.ty.is_some()).map(|mut route| {
            route.loads.push(offset);
            route
        });
        Some(Spelling { text, ty: selection.ty, route, value })
    }
}
