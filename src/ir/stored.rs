//! A unit as the cache stores it. What other units may have too is stored once, and named by its digest.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Definition, Unit};
use crate::cache::{Cache, Digest, Shareable, codec};
use crate::preprocess::MacroNames;
use crate::source::{Location, Name};

#[derive(Serialize, Deserialize)]
pub struct StoredUnit {
    #[serde(with = "codec::arc")]
    own: Arc<Unit>,
    definitions: Vec<StoredDefinition>,
    prototypes: Vec<(Name, Digest)>,
    records: Vec<(Name, Digest)>,
    macro_names: Vec<Digest>,
}

#[derive(Serialize, Deserialize)]
struct StoredDefinition {
    location: Location,
    system: bool,
    visible_globals: u32,
    function: Digest,
}

impl StoredUnit {
    /// Stores the shared parts.
    pub fn new(unit: &Arc<Unit>, cache: &Cache) -> Self {
        let definition = |&Definition { location, system, visible_globals, ref function }: &Definition| {
            StoredDefinition { location, system, visible_globals, function: cache.store_shared(&**function) }
        };
        Self {
            own: Arc::clone(unit),
            definitions: unit.definitions.iter().map(definition).collect(),
            prototypes: store_table(&unit.prototypes, cache),
            records: store_table(&unit.records, cache),
            macro_names: unit.macro_names.store(cache),
        }
    }

    /// `None` if the cache has lost a shared part.
    pub fn load(self, cache: &Cache) -> Option<Unit> {
        let definition = |StoredDefinition { location, system, visible_globals, function }| {
            Some(Definition { location, system, visible_globals, function: cache.load_shared(function)? })
        };
        Some(Unit {
            definitions: self.definitions.into_iter().map(definition).collect::<Option<_>>()?,
            prototypes: Arc::new(load_table(&self.prototypes, cache)?),
            records: Arc::new(load_table(&self.records, cache)?),
            macro_names: Arc::new(MacroNames::load(&self.macro_names, cache)?),
            ..Arc::unwrap_or_clone(self.own)
        })
    }
}

fn store_table<T: Shareable>(table: &FxHashMap<Name, Arc<T>>, cache: &Cache) -> Vec<(Name, Digest)> {
    table.iter().map(|(&name, value)| (name, cache.store_shared(&**value))).collect()
}

fn load_table<T: Shareable>(table: &[(Name, Digest)], cache: &Cache) -> Option<FxHashMap<Name, Arc<T>>> {
    table.iter().map(|&(name, digest)| Some((name, cache.load_shared(digest)?))).collect()
}
