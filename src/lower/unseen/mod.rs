//! What other builds run: inactive code, dropped arguments, other definitions of macros, and OpenMP.

mod excerpt;
mod file_scope;

pub use excerpt::{Excerpt, asides_within};
pub use file_scope::Inactive;
