//! The type that a declaration's specifiers name.

use super::{DOUBLE, Qualified, qualifiers_of};
use crate::ir::Type;
use crate::lower::attributes::Traits;
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::scope::Symbol;
use crate::source::Name;
use crate::syntax::{BaseType, Kind, Modifiers, Node, Specifiers, UNALIGNED};

/// What all the declarators of one declaration share.
pub struct Specified {
    pub ty: Qualified,
    pub modifiers: Modifiers,
    pub traits: Traits,
    /// The type is that of the initialiser.
    pub is_inferred: bool,
}

impl Lowerer<'_> {
    pub fn specified(&mut self, node: Node) -> Outcome<Specified> {
        let Some(specifiers) = node.specifiers() else { return refuse(self.span(node), "a type is missing") };
        let modifiers = specifiers.modifiers;
        let mut ty = self.base_type(specifiers, node)?;
        ty.qualifiers |= qualifiers_of(modifiers);
        if modifiers.contains(Modifiers::COMPLEX) {
            let part = self.size_of(&ty.ty).unwrap_or(8).min(16) as u32;
            ty = Qualified {
                ty: Type::Float { size: 2 * part },
                alignment: Some(self.target.scalar_align(part)),
                ..ty
            };
        }
        let mut traits = Traits::default();
        self.add_traits(&mut traits, node)?;
        if specifiers.attributes.iter().any(|attribute| attribute.name == UNALIGNED) {
            ty.alignment = Some(1);
        }
        let has_type = specifiers.base != BaseType::Implicit || modifiers.intersects(Modifiers::INTEGER);
        let is_inferred = !has_type && modifiers.intersects(Modifiers::AUTO | Modifiers::CONSTEXPR);
        Ok(Specified { ty, modifiers, traits, is_inferred })
    }

    fn base_type(&mut self, specifiers: &Specifiers, node: Node) -> Outcome<Qualified> {
        let has = |modifier| specifiers.modifiers.contains(modifier);
        let integer = |size| Type::Int { size, signed: !has(Modifiers::UNSIGNED) };
        let ty = match &specifiers.base {
            BaseType::Implicit if has(Modifiers::COMPLEX) && !has(Modifiers::LONG) => DOUBLE,
            BaseType::Implicit | BaseType::Int if has(Modifiers::SHORT) => integer(2),
            BaseType::Implicit | BaseType::Int if has(Modifiers::LONG_LONG) => integer(8),
            BaseType::Implicit | BaseType::Int if has(Modifiers::LONG) => integer(self.target.long),
            BaseType::Implicit | BaseType::Int => integer(4),
            BaseType::Void => Type::Void,
            BaseType::Bool => Type::Bool,
            BaseType::Char if has(Modifiers::SIGNED) || has(Modifiers::UNSIGNED) => integer(1),
            BaseType::Char => self.target.char_type(),
            BaseType::Int128 => integer(16),
            BaseType::Float => Type::Float { size: 4 },
            BaseType::Double if has(Modifiers::LONG) => Type::Float { size: self.target.long_double.into() },
            BaseType::Double => DOUBLE,
            BaseType::BitInt(width) => {
                let bits =
                    self.with_operand(node, width.clone(), Self::constant)?.unwrap_or(64).clamp(1, 1024);
                integer((bits as u64).div_ceil(8).next_power_of_two() as u8)
            }
            BaseType::Named(name) => return Ok(self.named_type(*name, node)),
            BaseType::Of(operand) => return self.with_operand(node, operand.clone(), Self::type_of_operand),
            BaseType::Tagged if node.kind() == Kind::Enum => self.enumeration(node, specifiers)?,
            BaseType::Tagged => self.record(node, specifiers)?,
        };
        Ok(ty.into())
    }

    /// The operand of `typeof` is evaluated if its type has an array of variable length in it.
    fn type_of_operand(&mut self, operand: Node) -> Outcome<Qualified> {
        let ty = self.type_of(operand)?;
        if operand.kind() != Kind::TypeName && !self.unevaluated && may_be_variably_modified(&ty.ty) {
            self.effect(operand)?;
        }
        Ok(ty)
    }

    fn named_type(&mut self, name: Name, node: Node) -> Qualified {
        if let Some(Symbol::Typedef(ty)) = self.symbol(name) {
            return ty.clone();
        }
        let ty = self.target.predefined_type(name).unwrap_or_else(|| {
            self.guess(self.span(node), || format!("the type `{name}` is not declared"));
            Type::Unknown
        });
        ty.into()
    }
}

fn may_be_variably_modified(ty: &Type) -> bool {
    match ty {
        Type::Array { length: None, .. } => true,
        Type::Array { element: inner, .. } | Type::Pointer(inner) => may_be_variably_modified(inner),
        _ => false,
    }
}
