//! Types: what specifiers and declarators denote, and how it is laid out.

mod declarator;
mod layout;
mod specifier;
mod tagged;
mod target;

use std::sync::Arc;

pub use declarator::{Declared, Parameter};
pub use layout::Layout;
pub use specifier::Specified;
pub use target::is_predefined_type;

use super::lowerer::Lowerer;
use crate::ir::{Qualifiers, Signature, Type};
use crate::syntax::Modifiers;

pub const INT: Type = Type::Int { size: 4, signed: true };
pub const UNSIGNED: Type = Type::Int { size: 4, signed: false };
pub const LONG_LONG: Type = Type::Int { size: 8, signed: true };
pub const DOUBLE: Type = Type::Float { size: 8 };

/// A type with what the IR leaves out of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Qualified {
    pub ty: Type,
    pub qualifiers: Qualifiers,
    /// Where it is not the natural one.
    pub alignment: Option<u32>,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Self {
        let qualifiers = if ty == Type::Unknown { Qualifiers::UNKNOWN } else { Qualifiers::NONE };
        Self { ty, qualifiers, alignment: None }
    }
}

impl Qualified {
    /// A pointer to this type, or a function that returns it.
    fn derived(&self, ty: Type) -> Self {
        Self { ty, qualifiers: self.qualifiers.pointer(), alignment: None }
    }
}

/// The qualifiers among some keywords.
fn qualifiers_of(modifiers: Modifiers) -> Qualifiers {
    let keywords = [
        (Modifiers::CONST, Qualifiers::CONST),
        (Modifiers::VOLATILE, Qualifiers::VOLATILE),
        (Modifiers::ATOMIC, Qualifiers::ATOMIC),
    ];
    let written = keywords.into_iter().filter(|&(keyword, _)| modifiers.contains(keyword));
    written.fold(Qualifiers::NONE, |all, (_, qualifier)| all | qualifier)
}

pub fn pointer_to(ty: Type) -> Type {
    Type::Pointer(Arc::new(ty))
}

pub fn array_of(element: Type, length: Option<u64>) -> Type {
    Type::Array { element: Arc::new(element), length }
}

/// A function without a prototype.
pub fn function_returning(result: Type) -> Type {
    Type::Function(Arc::new(Signature { result, params: None, variadic: false }))
}

pub fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Record(_) | Type::Array { .. })
}

pub fn is_character(ty: &Type) -> bool {
    matches!(ty, Type::Int { size: 1, .. })
}

/// What is left of an array type without any of its dimensions.
pub fn innermost_element(mut ty: &Type) -> &Type {
    while let Type::Array { element, .. } = ty {
        ty = element;
    }
    ty
}

impl Lowerer<'_> {
    pub fn layout_of(&self, ty: &Type) -> Option<&Arc<Layout>> {
        if let Type::Record(key) = ty { self.layout(*key) } else { None }
    }

    /// `None` for a type that is incomplete, unknown or of variable length.
    pub fn size_of(&self, ty: &Type) -> Option<u64> {
        match ty {
            Type::Void | Type::Bool | Type::Function(_) => Some(1),
            Type::Int { size, .. } => Some(u64::from(*size)),
            Type::Float { size } => Some(u64::from(*size)),
            Type::Pointer(_) => Some(self.target.pointer.into()),
            Type::VaList => Some(self.target.va_list.into()),
            Type::Array { element, length } => self.size_of(element)?.checked_mul((*length)?),
            Type::Record(key) => Some(self.layout(*key)?.record.size),
            Type::Unknown => None,
        }
        .filter(|&size| size <= layout::MAX_OBJECT_SIZE)
    }

    pub fn align_of(&self, ty: &Qualified) -> u32 {
        let pointer = self.target.pointer.into();
        ty.alignment.unwrap_or_else(|| match innermost_element(&ty.ty) {
            Type::Record(key) => self.layout(*key).map_or(pointer, |layout| layout.record.align),
            Type::VaList | Type::Unknown => pointer,
            scalar => self.size_of(scalar).map_or(1, |size| self.target.scalar_align(size as u32)),
        })
    }

    /// Whether the size of a type rests on a guess.
    pub fn is_guessed(&self, ty: &Type) -> bool {
        match innermost_element(ty) {
            Type::Record(key) => self.layout(*key).is_none_or(|layout| layout.is_guessed),
            other => *other == Type::Unknown,
        }
    }
}
