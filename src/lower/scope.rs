//! What names mean: in a whole file, or in the blocks of one function.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::types::{Layout, Qualified};
use super::unseen::Varying;
use crate::ir::{Global, Linkage, Prototype, Type, VarId};
use crate::source::Name;
use crate::syntax::Scoped;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Typedef(Qualified),
    /// An enumerator or a `constexpr` integer. Its value may be unknown.
    Constant(Option<i64>, Type),
    Local(VarId),
    /// A variable with static storage, under this name.
    Global(Name, Qualified),
    /// Its type is in `Scope::prototypes`.
    Function(Linkage),
}

#[derive(Default)]
pub struct Scope {
    pub symbols: Scoped<Symbol>,
    pub tags: Scoped<Type>,
    // These outlive the block that declares them.
    pub layouts: FxHashMap<Name, Arc<Layout>>,
    pub globals: IndexMap<Name, Global, FxBuildHasher>,
    pub prototypes: IndexMap<Name, Prototype, FxBuildHasher>,
    /// What may be reached unseen, as the target of an `alias` attribute is.
    pub exposed: Vec<Name>,
    /// The project's functions that the linker knows by another name.
    pub relabelled: Vec<Name>,
    pub varying: Varying,
}

impl Scope {
    pub fn open(&mut self) {
        self.symbols.open();
        self.tags.open();
    }

    pub fn close(&mut self) {
        self.symbols.close();
        self.tags.close();
    }

    pub fn close_all(&mut self) {
        self.symbols.close_all();
        self.tags.close_all();
    }
}
