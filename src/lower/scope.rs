//! What names mean: in a whole file, or in the blocks of one function.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::types::{Layout, Qualified};
use crate::ir::{Global, Linkage, Prototype, Type, VarId};
use crate::source::Name;
use crate::syntax::Modifiers;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Typedef(Qualified),
    /// An enumerator or a `constexpr` integer. Its value may be unknown.
    Constant(Option<i64>, Type),
    Local(VarId, Modifiers),
    /// A variable with static storage, under this name.
    Global(Name, Qualified),
    /// Its type is in `Scope::prototypes`.
    Function(Linkage),
}

#[derive(Default)]
pub struct Scope {
    pub symbols: FxHashMap<Name, Symbol>,
    pub tags: FxHashMap<Name, Type>,
    // These outlive the block that declares them.
    pub layouts: FxHashMap<Name, Arc<Layout>>,
    pub globals: IndexMap<Name, Global, FxBuildHasher>,
    pub prototypes: IndexMap<Name, Prototype, FxBuildHasher>,
    /// What may be reached unseen, as the target of an `alias` attribute is.
    pub exposed: Vec<Name>,
    /// For each open block, where its part of `hidden` starts.
    blocks: Vec<usize>,
    hidden: Vec<Hidden>,
}

enum Hidden {
    Symbol(Name, Option<Symbol>),
    Tag(Name, Option<Type>),
}

impl Scope {
    pub fn declare(&mut self, name: Name, symbol: Symbol) {
        let hidden = self.symbols.insert(name, symbol);
        if !self.is_outermost() {
            self.hidden.push(Hidden::Symbol(name, hidden));
        }
    }

    pub fn declare_tag(&mut self, tag: Name, ty: Type) {
        let hidden = self.tags.insert(tag, ty);
        if !self.is_outermost() {
            self.hidden.push(Hidden::Tag(tag, hidden));
        }
    }

    pub fn is_outermost(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn open(&mut self) {
        self.blocks.push(self.hidden.len());
    }

    pub fn close(&mut self) {
        let start = self.blocks.pop().unwrap_or(0);
        for hidden in self.hidden.drain(start..).rev() {
            match hidden {
                Hidden::Symbol(name, symbol) => restore(&mut self.symbols, name, symbol),
                Hidden::Tag(name, ty) => restore(&mut self.tags, name, ty),
            }
        }
    }

    /// Closes what an error left open.
    pub fn close_all(&mut self) {
        while !self.is_outermost() {
            self.close();
        }
    }
}

fn restore<T>(table: &mut FxHashMap<Name, T>, name: Name, hidden: Option<T>) {
    match hidden {
        Some(hidden) => table.insert(name, hidden),
        None => table.remove(&name),
    };
}
