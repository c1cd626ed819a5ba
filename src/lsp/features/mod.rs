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
mod rule_pages;

pub use actions::{code_actions, fix_all};
pub use diagnostics::{diagnostics, fault};
pub use hints::inlay_hints;
pub use hover::hover;
pub use lifetime::{Lifetime, highlights, lifetime};
pub use picture::{Picture, picture};
pub use query::Query;
