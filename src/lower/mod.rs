//! From syntax to IR: scopes, types, layouts, and a control-flow graph for each function.
//!
//! One `Lowerer` reads one top-level item. `unit` reads a file's declarations in order and then its
//! bodies in parallel; `types`, `expression` and `body` each add their part of C to the `Lowerer`.

mod attributes;
mod body;
mod dump;
mod expression;
mod graph;
mod initialiser;
mod lowerer;
mod scope;
mod statics;
mod symbols;
#[cfg(test)]
pub mod tests;
mod types;
mod unit;
mod unseen;

pub use dump::dump;
pub use unit::{Lowered, lower_unit};

/// The IR of a C snippet, for x86-64.
#[cfg(test)]
pub fn snippet(text: &str) -> std::sync::Arc<crate::ir::Unit> {
    let (source, cancel) = (crate::preprocess::snippet(text), crate::budget::Cancel::default());
    let lowered =
        lower_unit(&source, crate::ir::DataLayout::default(), |_| true, None, &Default::default(), &cancel);
    lowered.expect("nothing cancels it").unit().clone()
}
