//! A table of names whose entries end with the block that made them.

use rustc_hash::FxHashMap;

use crate::source::Name;

pub struct Scoped<T> {
    /// What each name means now. An entry that is put here directly outlives every block.
    pub visible: FxHashMap<Name, T>,
    /// For each declaration in an open block, what it hid.
    hidden: Vec<(Name, Option<T>)>,
    /// For each open block, where its part of `hidden` starts.
    blocks: Vec<usize>,
}

impl<T> Default for Scoped<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), blocks: Vec::new() }
    }
}

impl<T> Scoped<T> {
    pub fn get(&self, name: Name) -> Option<&T> {
        self.visible.get(&name)
    }

    pub fn declare(&mut self, name: Name, meaning: T) {
        let hidden = self.visible.insert(name, meaning);
        if !self.blocks.is_empty() {
            self.hidden.push((name, hidden));
        }
    }

    pub fn open(&mut self) {
        self.blocks.push(self.hidden.len());
    }

    pub fn close(&mut self) {
        let start = self.blocks.pop().unwrap_or(0);
        for (name, hidden) in self.hidden.drain(start..).rev() {
            match hidden {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(&name),
            };
        }
    }

    /// Closes what an error left open.
    pub fn close_all(&mut self) {
        self.blocks.clear();
        self.close();
    }
}
