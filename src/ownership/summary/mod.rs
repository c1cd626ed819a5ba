//! Summaries: how one is made from a function's exits, applied at a call, and put in words.

mod apply;
mod binding;
pub mod contract;
mod export;

pub use apply::apply;
pub use binding::Binding;
pub use export::export;
