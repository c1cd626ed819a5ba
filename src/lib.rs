//! Which part of the heap is still useful here? A language server and command-line tool for C.
//!
//! The modules are listed in the order that data flows through them, and each imports only from
//! those above it. `docs/architecture.md` describes the layers.

mod budget;

mod cache;

mod source;

mod preprocess;

mod syntax;

mod ir;

mod models;

mod lower;

mod workspace;

mod alias;

mod def_use;

mod members;

mod liveness;

mod ownership;

mod rules;

mod ide;

mod system;

mod lsp;

mod cli;

#[cfg(test)]
#[path = "../fuzz/mod.rs"]
mod fuzz;

#[cfg(test)]
mod testing;

#[cfg(test)]
mod tests;

pub use cli::run;
