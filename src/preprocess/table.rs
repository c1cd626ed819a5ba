//! The macros in force, and a record of what a stretch of text read from them and wrote to them.
//!
//! All other state that passes from file to file, such as that of `#pragma pack`, is kept here too,
//! under names that no identifier has. So this table is all that one file can tell another.

use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::builtin;
use super::macros::Macro;
use crate::source::Name;

/// A name and its definition, if it has one.
pub type Binding = (Name, Option<Arc<Macro>>);

pub struct Table {
    slots: FxHashMap<Name, Slot>,
    /// The number of the current recording.
    epoch: u32,
    /// `None` when reads are not being recorded.
    reads: Option<Vec<Binding>>,
    writes: Vec<Binding>,
}

#[derive(Default)]
struct Slot {
    definition: Option<Arc<Macro>>,
    /// The last recording that read or wrote it.
    epoch: u32,
    expanding: bool,
}

impl Table {
    /// Holds the built-in macros.
    pub fn new() -> Self {
        // The system's headers alone bring some thousands of names.
        let slots = FxHashMap::with_capacity_and_hasher(7000, FxBuildHasher);
        let mut table = Self { slots, epoch: 0, reads: None, writes: Vec::new() };
        table.replay(&builtin::BINDINGS);
        table
    }

    pub fn get(&mut self, name: Name) -> Option<&Arc<Macro>> {
        Macro::active(self.in_any_build(name)?)
    }

    /// Like `get`, but a name that inactive code defines is `Macro::Contested`.
    pub fn in_any_build(&mut self, name: Name) -> Option<&Arc<Macro>> {
        self.read(name)?.definition.as_ref()
    }

    /// Like `in_any_build`, but it does not count as a read.
    pub fn peek(&self, name: Name) -> Option<&Arc<Macro>> {
        self.slots.get(&name)?.definition.as_ref()
    }

    /// Like `set`, but a contested name stays so.
    pub fn set_active(&mut self, name: Name, active: Option<Arc<Macro>>) {
        let definition = match self.in_any_build(name).map(Arc::as_ref) {
            Some(Macro::Contested { rival, .. }) => {
                Some(Arc::new(Macro::Contested { active, rival: rival.clone() }))
            }
            _ => active,
        };
        self.set(name, definition);
    }

    /// Notes a definition in inactive code.
    pub fn add_rival(&mut self, name: Name, rival: Arc<Macro>) {
        let active = self.get(name).cloned();
        self.set(name, Some(Arc::new(Macro::Contested { active, rival })));
    }

    /// The definition, and whether it is being expanded.
    pub fn lookup(&mut self, name: Name) -> Option<(&Arc<Macro>, bool)> {
        let slot = self.read(name)?;
        Some((Macro::active(slot.definition.as_ref()?)?, slot.expanding))
    }

    fn read(&mut self, name: Name) -> Option<&Slot> {
        let Some(reads) = &mut self.reads else { return self.slots.get(&name) };
        let slot = self.slots.entry(name).or_default();
        if std::mem::replace(&mut slot.epoch, self.epoch) != self.epoch {
            reads.push((name, slot.definition.clone()));
        }
        Some(slot)
    }

    pub fn set(&mut self, name: Name, definition: Option<Arc<Macro>>) {
        self.writes.push((name, definition.clone()));
        let slot = self.slots.entry(name).or_default();
        slot.definition = definition;
        slot.epoch = self.epoch;
    }

    pub fn set_expanding(&mut self, name: Name, expanding: bool) {
        if let Some(slot) = self.slots.get_mut(&name) {
            slot.expanding = expanding;
        }
    }

    /// From now until `take_reads`, notes each name that is read before it is written.
    pub fn record_reads(&mut self) {
        self.epoch += 1;
        self.reads = Some(Vec::new());
    }

    pub fn take_reads(&mut self) -> Vec<Binding> {
        self.reads.take().unwrap_or_default()
    }

    pub fn has_writes(&self) -> bool {
        !self.writes.is_empty()
    }

    /// All that was set since the last call.
    pub fn take_writes(&mut self) -> Vec<Binding> {
        std::mem::take(&mut self.writes)
    }

    pub fn agrees_with(&self, reads: &[Binding]) -> bool {
        reads.iter().all(|(name, definition)| self.peek(*name) == definition.as_ref())
    }

    pub fn replay(&mut self, writes: &[Binding]) {
        for (name, definition) in writes {
            self.slots.entry(*name).or_default().definition.clone_from(definition);
        }
    }
}
