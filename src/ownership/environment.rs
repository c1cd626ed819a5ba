//! What a function's analysis may read of its unit, and a record of what it did read.
//!
//! An analysis holds in any unit that gives the same answers. So a function in a header is analysed once,
//! and a new declaration disturbs only the functions that look it up.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::cache::{Digest, Shareable};
use crate::ir::{Global, Linkage, Unit};
use crate::source::{FileId, Name};

/// A unit, with an index of its globals.
pub struct Environment {
    pub unit: Arc<Unit>,
    globals: FxHashMap<Name, usize>,
    digest: OnceLock<Digest>,
}

/// The names that one analysis has looked up so far.
#[derive(Default)]
pub struct Lookups {
    records: RefCell<IndexSet<Name, FxBuildHasher>>,
    globals: RefCell<IndexSet<Name, FxBuildHasher>>,
}

/// The names that an analysis has looked up, and the digest of what it found.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Dependencies {
    records: Vec<Name>,
    globals: Vec<Name>,
    found: Digest,
}

impl Environment {
    pub fn new(unit: &Arc<Unit>) -> Self {
        let globals = unit.globals.iter().enumerate().map(|(index, global)| (global.name, index)).collect();
        Self { unit: Arc::clone(unit), globals, digest: OnceLock::new() }
    }

    pub fn global(&self, name: Name) -> Option<&Global> {
        Some(&self.unit.globals[*self.globals.get(&name)?])
    }

    /// The unit's file, unless other units can name the global too.
    pub fn owner(&self, name: Name) -> Option<FileId> {
        self.global(name).is_none_or(|global| global.linkage == Linkage::Internal).then_some(self.unit.file)
    }

    /// Of all the unit's declarations.
    pub fn digest(&self) -> Digest {
        fn sorted<T: Shareable>(table: &FxHashMap<Name, Arc<T>>) -> Vec<Digest> {
            let mut entries: Vec<_> =
                table.iter().map(|(name, it)| Digest::of(&(name, it.digest()))).collect();
            entries.sort_unstable();
            entries
        }
        let unit = &*self.unit;
        *self.digest.get_or_init(|| Digest::of(&(unit, sorted(&unit.records), sorted(&unit.prototypes))))
    }

    fn find(&self, records: &[Name], globals: &[Name]) -> Digest {
        let record = |key| self.unit.records.get(key).map(|record| record.digest());
        let global = |&name| (self.owner(name), self.global(name).map(|global| &global.ty));
        Digest::of(&(Vec::from_iter(records.iter().map(record)), Vec::from_iter(globals.iter().map(global))))
    }
}

impl Lookups {
    pub fn note_record(&self, key: Name) {
        self.records.borrow_mut().insert(key);
    }

    pub fn note_global(&self, name: Name) {
        self.globals.borrow_mut().insert(name);
    }

    pub fn finish(self, environment: &Environment) -> Dependencies {
        let [records, globals] = [self.records, self.globals].map(|names| Vec::from_iter(names.into_inner()));
        Dependencies { found: environment.find(&records, &globals), records, globals }
    }
}

impl Dependencies {
    pub fn hold_in(&self, environment: &Environment) -> bool {
        self.found == environment.find(&self.records, &self.globals)
    }

    /// Whether they can hold in no other unit.
    pub fn are_private_to(&self, environment: &Environment) -> bool {
        self.globals.iter().any(|&name| environment.owner(name).is_some())
    }
}
