//! The names that are object-like macros anywhere in a unit.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::macros::Macro;
use super::table::Binding;
use crate::source::Name;

/// The definitions are shared between units and the set is not, so it is built only when asked for.
#[derive(Debug, Default)]
pub struct MacroNames {
    definitions: Box<[Arc<[Binding]>]>,
    names: OnceLock<FxHashSet<Name>>,
}

impl MacroNames {
    pub(super) fn new(definitions: Box<[Arc<[Binding]>]>) -> Self {
        Self { definitions, names: OnceLock::new() }
    }
}

impl Deref for MacroNames {
    type Target = FxHashSet<Name>;

    fn deref(&self) -> &Self::Target {
        let replaced = |(name, definition): &Binding| {
            Macro::active(definition.as_ref()?)?.replaces_bare(*name).then_some(*name)
        };
        self.names
            .get_or_init(|| self.definitions.iter().flat_map(|some| &**some).filter_map(replaced).collect())
    }
}
