//! From tokens to syntax trees, one top-level item at a time.
//!
//! tree-sitter-c knows no typedefs and only part of GNU C. So [`split`] finds the items, `render`
//! rewrites an item's tokens as text that has exactly one reading, and `parser` maps tree-sitter's
//! tree of that text back onto the tokens.

mod keyword;
mod outline;
mod parser;
mod render;
mod scoped;
mod specifiers;
mod split;
mod tokens;
mod tree;

pub use outline::{Outline, Outliner};
pub use parser::{History, parse};
pub use render::{Goal, Meaning, is_shouted};
pub use scoped::Scoped;
pub use specifiers::{Attribute, BaseType, Modifiers, Specifiers, UNALIGNED};
pub use split::{Item, ItemKind, split};
pub use tokens::Tokens;
pub use tree::{Kind, Node, Tree};

/// Runs one level of a recursion whose depth the input decides, on more stack if need be.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
