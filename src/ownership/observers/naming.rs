//! Spells a pointer as the source would.

use crate::ir::{Base, Type, VarId};
use crate::ownership::analysis::{Expression, Route};
use crate::ownership::domain::{Address, Holder, Status, Sym, Term, Value};
use crate::ownership::layout::{bracketed, pointed_record};
use crate::ownership::symex::PathView;

/// A name follows at most this many pointers.
const MAX_LOADS: usize = 4;

/// An `Expression` that is being built, with its type and the pointer that it stands for.
struct Spelling {
    text: String,
    ty: Option<Type>,
    route: Option<Route>,
    value: Value,
    arrows: u8,
    is_in_element: bool,
}

impl Spelling {
    fn into_expression(self, exact: bool) -> Expression {
        let record = self.ty.as_ref().and_then(pointed_record).filter(|_| exact);
        Expression {
            text: self.text,
            route: self.route.filter(|_| exact),
            record,
            arrows: self.arrows,
            is_in_element: self.is_in_element,
        }
    }
}

/// Finds names for pointers on one path.
pub struct Speller<'p>(pub PathView<'p>);

impl Speller<'_> {
    /// A name for a block: by a pointer that was just dropped, or else by one that is left.
    pub fn expression(&self, block: Sym) -> Option<Expression> {
        let spelling = self.spell(block.into(), MAX_LOADS)?;
        let exact = spelling.value.sym == block;
        Some(spelling.into_expression(exact))
    }

    /// A name for this very pointer if it has one, or else for another into its block.
    pub fn expression_for(&self, pointer: Value) -> Option<Expression> {
        let spelling = self.spell(pointer, MAX_LOADS)?;
        let exact = spelling.value == pointer;
        Some(spelling.into_expression(exact))
    }

    /// A variable that holds this very pointer, as one to this type.
    pub fn variable_for(&self, pointer: Value, pointee: &Type) -> Option<Expression> {
        let mut holders = self.0.state.registers().iter().filter(|&(var, value)| {
            value == pointer && self.0.context.function.vars[var].ty.pointee() == Some(pointee)
        });
        holders.find_map(|(var, value)| Some(self.spell_variable(var, value)?.into_expression(true)))
    }

    fn spell(&self, pointer: Value, loads: usize) -> Option<Spelling> {
        let object = self.0.terms().object(pointer.sym);
        let dropped = self.0.state.dropped().iter().map(|dropped| (dropped.holder, dropped.value));
        let registers = self.0.state.registers().iter().map(|(var, value)| (Holder::Register(var), value));
        let cells = self.0.state.heap().pointers().map(|(address, value)| (Holder::Cell(address), value));
        let origin = match self.0.terms().get(object) {
            Term::Param(position) => {
                Some(Holder::Register(self.0.context.function.params[position as usize]))
            }
            Term::Loaded { base, offset, .. } => Some(Holder::Cell(Address { sym: base, offset })),
            _ => None,
        };
        let mut holders: Vec<_> = (dropped.chain(registers).chain(cells))
            .chain(origin.map(|holder| (holder, object.into())))
            .filter(|(_, value)| self.0.terms().object(value.sym) == object)
            .take(8)
            .collect();
        let here = self.0.history.span();
        let is_named_here = |holder| match holder {
            Holder::Register(var) => {
                let mut statements = self.0.context.function.statements();
                statements.any(|it| here.covers(it.span) && it.kind.mentions(Base::Pointer(var)))
            }
            Holder::Cell(_) => false,
        };
        // The pointer that was dropped last names a lost block, and the one that is used names a released one.
        let is_released = self.0.state.heap().marks_of(object).status == Status::Released;
        holders.sort_by_cached_key(|&(holder, value)| {
            (value != pointer, value.sym != pointer.sym, is_released && !is_named_here(holder))
        });
        holders.into_iter().find_map(|(holder, value)| match holder {
            Holder::Register(var) => self.spell_variable(var, value),
            Holder::Cell(address) => self.spell_cell(address, value, loads.checked_sub(1)?),
        })
    }

    fn spell_variable(&self, var: VarId, value: Value) -> Option<Spelling> {
        let variable = &self.0.context.function.vars[var];
        let route = Some(Route { root: var, loads: Vec::new() });
        Some(Spelling {
            text: variable.name?.to_string(),
            ty: Some(variable.ty.clone()),
            route,
            value,
            arrows: 0,
            is_in_element: false,
        })
    }

    fn spell_cell(&self, address: Address, value: Value, loads: usize) -> Option<Spelling> {
        let object = self.0.terms().object(address.sym);
        let layout = self.0.context.layout;
        let (outer, is_variable) = match self.0.terms().get(object) {
            Term::Local(var) => (self.spell_variable(var, object.into())?, true),
            Term::Global(global) => {
                let (name, ty) = self.0.context.describe_global(global);
                // Another function's `static` is called `function.variable.number`.
                let name = name.split('.').nth(1).unwrap_or(&name);
                (
                    Spelling {
                        text: name.to_string(),
                        ty: ty.cloned(),
                        route: None,
                        value: object.into(),
                        arrows: 0,
                        is_in_element: false,
                    },
                    true,
                )
            }
            _ => (self.spell(object.into(), loads)?, false),
        };
        if address.sym != outer.value.sym {
            let is_array = !matches!(outer.ty, Some(Type::Record(_)))
                && outer.ty.as_ref().and_then(pointed_record).is_none();
            let text = if is_array { format!("{}[*]", bracketed(&outer.text)) } else { outer.text };
            return Some(Spelling { text, ty: None, route: None, value, ..outer });
        }
        let offset = address.offset.wrapping_sub(outer.value.offset);
        let ty = if is_variable { outer.ty.as_ref() } else { outer.ty.as_ref().and_then(Type::pointee) };
        let size = ty.and_then(|ty| layout.size(ty)).filter(|&size| size > 0 && !is_variable);
        let (index, within) =
            size.map_or((0, offset), |size| (offset.div_euclid(size), offset.rem_euclid(size)));
        let Some(selection) = ty.and_then(|ty| layout.select(ty, within)) else {
            return Some(Spelling { text: outer.text, ty: None, route: None, value, ..outer });
        };
        let is_arrow = !is_variable && index == 0 && selection.starts_with_member;
        let is_in_element =
            outer.is_in_element || selection.enters_element || (index != 0 && selection.starts_with_member);
        let text =
            if is_variable { outer.text + &selection.suffix } else { selection.through(&outer.text, index) };
        let route = outer.route.filter(|_| selection.ty.is_some()).map(|mut route| {
            route.loads.push(offset);
            route
        });
        Some(Spelling {
            text,
            ty: selection.ty,
            route,
            value,
            arrows: outer.arrows + u8::from(is_arrow),
            is_in_element,
        })
    }
}
