//! What a declaration says besides its structure. tree-sitter never sees these words.

use std::ops::Range;

use crate::source::Name;

/// The specifiers of a declaration, or the qualifiers and attributes of one declarator.
#[derive(Clone, Debug, Default)]
pub struct Specifiers {
    /// For a declarator, those between its brackets, as in `a[const]`.
    pub modifiers: Modifiers,
    /// For a declarator, the qualifiers after each `*`, up to the last that has any.
    pub pointers: Vec<Modifiers>,
    /// For a declarator, how many `*` it has.
    pub(super) stars: usize,
    pub base: BaseType,
    pub attributes: Vec<Attribute>,
    /// Those that stand after `struct`, `union` or `enum`, or after the closing brace.
    pub tag_attributes: Vec<Attribute>,
    /// The tokens of the type in `enum e : type`.
    pub underlying: Option<Range<usize>>,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Modifiers: u16 {
        const TYPEDEF = 1;
        const EXTERN = 1 << 1;
        const STATIC = 1 << 2;
        /// `auto` or `__auto_type`.
        const AUTO = 1 << 3;
        const CONSTEXPR = 1 << 4;
        const INLINE = 1 << 5;
        const NORETURN = 1 << 6;
        const CONST = 1 << 7;
        const VOLATILE = 1 << 8;
        const ATOMIC = 1 << 9;
        const SIGNED = 1 << 10;
        const UNSIGNED = 1 << 11;
        const SHORT = 1 << 12;
        const LONG = 1 << 13;
        const COMPLEX = 1 << 14;
        /// Comes with `LONG`.
        const LONG_LONG = 1 << 15;

        const QUALIFIERS = Self::CONST.bits() | Self::VOLATILE.bits() | Self::ATOMIC.bits();
        /// Each of these is a type by itself.
        const INTEGER = Self::SIGNED.bits() | Self::UNSIGNED.bits() | Self::SHORT.bits() | Self::LONG.bits()
            | Self::LONG_LONG.bits();
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum BaseType {
    /// None is written: `int`, or with `auto` the type of the initialiser.
    #[default]
    Implicit,
    Void,
    Bool,
    Char,
    Int,
    Int128,
    Float,
    Double,
    /// A typedef name, or a name that stands where one would.
    Named(Name),
    /// The tokens of the operand of `typeof` or `_Atomic`.
    Of(Range<usize>),
    /// The tokens of the width of a `_BitInt`.
    BitInt(Range<usize>),
    /// A struct, union or enum, which the tree holds.
    Tagged,
}

/// The attribute that the `__packed` of IAR and Keil stands for. It qualifies a type, and packs a record
/// that is defined after it.
pub const UNALIGNED: &str = "unaligned_type";

/// In any of its spellings. `_Alignas(x)` is `aligned(x)`, and an assembler name is `asm("name")`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Without its namespace and surrounding underscores.
    pub name: &'static str,
    /// The tokens between its parentheses.
    pub arguments: Range<usize>,
}
