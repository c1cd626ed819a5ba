//! The language server, spoken to over its standard streams.

mod editor;

mod edits;
mod features;
mod projects;
mod protocol;
mod whole_project;

pub use editor::Editor;
