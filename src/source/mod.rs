//! Text, encodings and positions.

mod encoding;
mod position;
mod text;

pub use encoding::Encoding;
pub use position::{FileId, Location, Span};
pub use text::{Columns, LineColumn, Text};

/// An interned identifier or token spelling. It orders by its text.
pub type Name = ustr::Ustr;
