//! The names that are object-like macros anywhere in a unit.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::macros::{Macro, PieceKind};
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

    /// Those of both kinds.
    pub fn all(&self) -> impl Iterator<Item = Name> {
        self.bindings()
            .filter(|(_, definition)| definition.as_ref().and_then(Macro::active).is_some())
            .map(|(name, _)| *name)
    }

    /// Whether some build makes the name a macro of either kind.
    pub fn defines(&self, name: Name) -> bool {
        self.bindings().any(|(defined, definition)| *defined == name && definition.is_some())
    }

    pub fn takes_arguments(&self, name: Name) -> bool {
        let mut definitions = self.bindings().filter(|(defined, _)| *defined == name);
        definitions.any(|(_, it)| {
            it.as_ref().and_then(Macro::active).is_some_and(|it| matches!(**it, Macro::Function(..)))
        })
    }

    /// Whether some macro's replacement has the name in it.
    pub fn mentions(&self, name: Name) -> bool {
        let active = self.bindings().filter_map(|(_, definition)| Macro::active(definition.as_ref()?));
        active
            .flat_map(|it| it.body())
            .any(|piece| matches!(piece.kind, PieceKind::Token(text, _) if text == name))
    }

    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.definitions.iter().flat_map(|some| &**some)
    }
}

impl PartialEq for MacroNames {
    fn eq(&self, other: &Self) -> bool {
        self.bindings().eq(other.bindings())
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
