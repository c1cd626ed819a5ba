//! The names that a unit's macros have, or have in their replacements.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::macros::{Macro, PieceKind};
use super::table::Binding;
use crate::cache::codec::encode_as_bits;
use crate::cache::{Cache, Digest, DigestCell, Shareable};
use crate::source::Name;

/// As a set, it has the object-like macros. The lists are shared between units and the set is not, so it
/// is built only when asked for.
#[derive(Debug, Default)]
pub struct MacroNames {
    lists: Box<[Arc<NameList>]>,
    objects: OnceLock<FxHashSet<Name>>,
}

/// The names in some definitions, each once.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct NameList {
    names: Box<[(Name, Roles)]>,
    #[serde(skip)]
    digest: DigestCell,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    struct Roles: u8 {
        /// In some build.
        const DEFINED = 1;
        const ACTIVE = 1 << 1;
        const TAKES_ARGUMENTS = 1 << 2;
        /// Standing alone, it turns into something else.
        const REPLACED = 1 << 3;
        const IN_REPLACEMENT = 1 << 4;
    }
}

encode_as_bits!(Roles);

impl NameList {
    pub fn new<'a>(bindings: impl Iterator<Item = &'a Binding>) -> Self {
        let mut names: IndexMap<Name, Roles, FxBuildHasher> = IndexMap::default();
        for (name, definition) in bindings {
            let Some(definition) = definition else { continue };
            let mut roles = Roles::DEFINED;
            if let Some(active) = Macro::active(definition) {
                roles |= Roles::ACTIVE;
                roles.set(Roles::TAKES_ARGUMENTS, matches!(**active, Macro::Function(..)));
                roles.set(Roles::REPLACED, active.replaces_bare(*name));
                for piece in active.body() {
                    if let PieceKind::Token(text, _) = piece.kind {
                        *names.entry(text).or_default() |= Roles::IN_REPLACEMENT;
                    }
                }
            }
            *names.entry(*name).or_default() |= roles;
        }
        Self { names: names.into_iter().collect(), digest: DigestCell::default() }
    }
}

impl Shareable for NameList {
    fn digest(&self) -> Digest {
        self.digest.get(self)
    }
}

impl MacroNames {
    pub(super) fn new(lists: impl Iterator<Item = Arc<NameList>>) -> Self {
        Self { lists: lists.collect(), objects: OnceLock::new() }
    }

    /// Those of both kinds.
    pub fn all(&self) -> impl Iterator<Item = Name> {
        self.with(Roles::ACTIVE)
    }

    /// Whether some build makes the name a macro of either kind.
    pub fn defines(&self, name: Name) -> bool {
        self.with(Roles::DEFINED).any(|other| other == name)
    }

    pub fn takes_arguments(&self, name: Name) -> bool {
        self.with(Roles::TAKES_ARGUMENTS).any(|other| other == name)
    }

    /// Whether some macro's replacement has the name in it.
    pub fn mentions(&self, name: Name) -> bool {
        self.with(Roles::IN_REPLACEMENT).any(|other| other == name)
    }

    /// The same names, in the lists that other units have already.
    pub fn interned(&self, cache: &Cache) -> Self {
        Self::new(self.lists.iter().map(|list| cache.intern(list)))
    }

    pub fn store(&self, cache: &Cache) -> Vec<Digest> {
        self.lists.iter().map(|list| cache.store_shared(&**list)).collect()
    }

    pub fn load(lists: &[Digest], cache: &Cache) -> Option<Self> {
        let lists = lists.iter().map(|&list| cache.load_shared(list)).collect::<Option<_>>()?;
        Some(Self { lists, objects: OnceLock::new() })
    }

    fn with(&self, role: Roles) -> impl Iterator<Item = Name> {
        let names = self.lists.iter().flat_map(|list| &list.names);
        names.filter(move |(_, roles)| roles.contains(role)).map(|&(name, _)| name)
    }
}

impl PartialEq for MacroNames {
    fn eq(&self, other: &Self) -> bool {
        self.lists == other.lists
    }
}

impl Deref for MacroNames {
    type Target = FxHashSet<Name>;

    fn deref(&self) -> &Self::Target {
        self.objects.get_or_init(|| self.with(Roles::REPLACED).collect())
    }
}
