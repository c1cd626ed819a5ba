//! Models by the name of their function, or by a prefix of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Model;

/// What a file says of one name, or of a family whose name ends in `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub model: Arc<Model>,
    /// It may do anything with its arguments. Only the traits and the control of `model` mean something.
    pub is_opaque: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    exact: FxHashMap<&'static str, Entry>,
    families: FxHashMap<&'static str, Entry>,
    /// Of the families' prefixes.
    lengths: BTreeSet<usize>,
}

impl Table {
    /// Says whether its name is new.
    pub fn insert(&mut self, entry: Entry) -> bool {
        let name = entry.model.name;
        let Some(prefix) = name.strip_suffix('*') else { return self.exact.insert(name, entry).is_none() };
        self.lengths.insert(prefix.len());
        self.families.insert(prefix, entry).is_none()
    }

    /// A name's own entry, or else that of its longest prefix.
    pub fn get(&self, name: &str) -> Option<&Entry> {
        let family = || self.lengths.iter().rev().find_map(|&length| self.families.get(name.get(..length)?));
        self.exact.get(name).or_else(family)
    }

    /// Those that are no families.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.exact.values()
    }
}
