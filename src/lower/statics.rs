//! The values that variables with static storage start with.

use super::expression::{Expression, Lvalue, Repr};
use super::initialiser::Entry;
use super::lowerer::{Lowerer, Outcome};
use super::scope::Symbol;
use super::types::is_aggregate;
use crate::ir::{Base, Global, Initial, Operand, Place, Type};
use crate::syntax::{Node, Tokens};

impl Lowerer<'_> {
    /// Completes the variable's type, and records its initial value.
    pub fn initialise_static(&mut self, global: &mut Global, node: Node) -> Outcome {
        let was_static = std::mem::replace(&mut self.in_static_initialiser, true);
        let is_exact = self.unevaluated(|this| {
            let (ty, entries) =
                this.entries(Lvalue::at(Base::Global(global.name), global.ty.clone()), node)?;
            global.ty = ty;
            let mut is_exact = true;
            for entry in entries {
                is_exact &= this.record_initial(global, entry);
            }
            Outcome::Ok(is_exact)
        });
        self.in_static_initialiser = was_static;
        if !is_exact? {
            global.exposed = true;
            self.expose_mentioned(node);
        }
        Ok(())
    }

    /// Says whether the value could be recorded, or else is sure to hold no address.
    fn record_initial(&mut self, global: &mut Global, Entry { target, value, span }: Entry) -> bool {
        if matches!(target.ty, Type::Array { .. }) {
            return true;
        }
        let offset = self.place(&target, span).offset as u64;
        let initial = match self.convert(value, &target.ty, span).repr {
            Repr::Operand(Operand::Int(_)) if is_aggregate(&global.ty) => return true,
            Repr::Operand(Operand::Opaque) => return true,
            Repr::Operand(Operand::Int(number)) => Initial::Int(number),
            Repr::Operand(Operand::Text) => Initial::Text,
            Repr::Operand(Operand::Function(name)) => Initial::Function(name),
            Repr::Address(Place { base: Base::Global(name), offset, .. }) => Initial::Global(name, offset),
            // A compound literal, as in `struct s a[] = { (struct s){ ... } };`.
            Repr::Object(Place { base: Base::Global(name), offset: 0, .. }) => {
                let literal = self.statics.iter().rev().find(|literal| literal.name == name);
                let parts = literal.iter().flat_map(|literal| &literal.initial);
                global.initial.extend(parts.map(|&(at, part)| (offset + at, part)));
                return literal.is_some_and(|literal| literal.ty == target.ty && !literal.exposed);
            }
            _ => return false,
        };
        global.initial.push((offset, initial));
        true
    }

    /// An address that became a number, or was chosen in a way that does not fold, may be used by anything.
    fn expose_mentioned(&mut self, initialiser: Node) {
        let span = self.span(initialiser);
        for name in Tokens(initialiser.tokens()).names() {
            if self.function.is_none() {
                self.scope.exposed.push(name);
            } else if let Some(Symbol::Global(..) | Symbol::Function(_)) = self.symbol(name)
                && let Expression::Object(object) = self.identifier(name, span)
            {
                let address = self.address(&object);
                self.convert(address, &self.target.size_type(), span);
            }
        }
    }
}
