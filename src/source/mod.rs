//! Text, encodings and positions.

mod position;

pub use position::{FileId, Location, Span};

/// An interned identifier or token spelling. It orders by its text.
pub type Name = ustr::Ustr;
