//! Summaries: how one is made from a function's exits, and applied at a call.

mod apply;
mod binding;
mod export;

pub use apply::apply;
pub use binding::Binding;
pub use export::export;
