//! Turns what a view knows into the protocol's answers. Nothing here waits or changes state.

mod actions;
mod diagnostics;
mod hints;
mod hover;
mod lifetime;
mod markup;
mod picture;
mod places;
mod query;

pub use actions::code_actions;
pub use diagnostics::diagnostics;
pub use hints::inlay_hints;
pub use hover::hover;
pub use lifetime::{Lifetime, highlights, lifetime};
pub use picture::{Picture, picture};
pub use query::Query;
