//! What functions do with pointers where their source does not say it, and what each name calls.
//!
//! A [`Model`] comes from the built-in data in `data/`, from `heaplive.toml` and its model files, or from a declaration's
//! attributes. The [`Resolver`] ranks them against the program's definitions, for every analysis.

mod built_in;
mod declared;
mod libraries;
mod model;
mod parse;
mod replacement;
mod resolver;
mod table;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;

pub use built_in::{model, traits};
pub use declared::{AllocatorPair, Argument, Conventions};
pub use model::{Control, Effect, Failure, Model, Releaser, Returns, Traits};
pub use parse::VERSION;
pub use resolver::{Binding, Resolution, Resolver};
use rustc_hash::FxHashMap;
use table::Table;

use crate::source::Name;

/// The models of one project: the built-in ones, and those of its configuration. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Models {
    configured: Arc<FxHashMap<Name, Arc<Model>>>,
    /// From the project's model files.
    loaded: Arc<Table>,
}

impl Models {
    pub fn new(conventions: &Conventions) -> Self {
        Self { configured: Arc::new(conventions.models()), loaded: Arc::default() }
    }

    /// Adds the models of a file, or none if it has a mistake.
    pub fn load(&mut self, text: &str) -> Result<(), parse::Error> {
        let mut table = Table::clone(&self.loaded);
        parse::add_versioned(text, &mut table)?;
        self.loaded = Arc::new(table);
        Ok(())
    }
}
