//! One translation unit. Its tables are shared, so replacing one function copies little.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{DataLayout, Function, Qualifiers, Records, Type};
use crate::cache::{Shareable, codec};
use crate::preprocess::MacroNames;
use crate::source::{FileId, Location, Name, Span};

/// Its encoding leaves out the parts that it shares with other units; `StoredUnit` refers to those.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unit {
    pub file: FileId,
    /// The project's own definitions, and those of system headers that the unit refers to.
    #[serde(skip)]
    pub definitions: Vec<Definition>,
    /// File-scope variables that the unit defines or refers to, in order of first declaration.
    #[serde(with = "codec::arc")]
    pub globals: Arc<Vec<Global>>,
    /// At least every declared function that the unit refers to.
    #[serde(skip)]
    pub prototypes: Arc<FxHashMap<Name, Arc<Prototype>>>,
    #[serde(skip)]
    pub records: Arc<Records>,
    /// Object-like macros: a path that spelled one of these names would mean something else.
    #[serde(skip)]
    pub macro_names: Arc<MacroNames>,
    /// A header was missing, so an undeclared name may be anything, even a macro.
    pub lacks_headers: bool,
    /// Identifiers in file-scope text that could not be read, which may have taken their addresses.
    #[serde(with = "codec::arc")]
    pub unread_mentions: Arc<Vec<Name>>,
    /// Identifiers that the project's inactive functions and initialisers use, and those in arguments
    /// that a macro drops outside any function, and the symbols in assembly and pragmas there. Sorted.
    #[serde(with = "codec::arc")]
    pub inactive_mentions: Arc<Vec<Name>>,
    /// The members and tags that the same code names. Sorted.
    #[serde(with = "codec::arc")]
    pub inactive_members: Arc<Vec<Name>>,
    /// Functions for which another build or the linker may put another definition, in this unit alone
    /// or in every unit. Sorted.
    #[serde(with = "codec::arc")]
    pub replaceable: Arc<Vec<(Name, Linkage)>>,
    pub data_layout: DataLayout,
    /// Whether every real build has these types, laid out as `Record` says. If not, nothing can be proved.
    pub exact_layout: bool,
}

/// A function and where it stands today.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The whole definition. The function's own spans count from its start.
    pub location: Location,
    /// Whether it comes from a system header, and so is never reported on.
    pub system: bool,
    /// How many of `Unit::globals` are declared above it.
    pub visible_globals: u32,
    pub function: Arc<Function>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Linkage {
    Internal,
    External,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Global {
    pub name: Name,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    pub linkage: Linkage,
    /// False for an `extern` declaration.
    pub defined: bool,
    pub constant: bool,
    /// Something unseen may use it: it is `volatile`, aliased, or placed in a named section.
    pub exposed: bool,
    /// The addresses in its initialiser by offset, and a scalar's number. The rest is not recorded.
    pub initial: Vec<(u64, Initial)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Initial {
    Int(i64),
    Text,
    Function(Name),
    /// An address inside a global. A file-scope compound literal is a global with a made-up name.
    Global(Name, i64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Prototype {
    pub ty: Type,
    /// Of each parameter. Empty if no declaration lists the parameters itself.
    pub parameters: Vec<Qualifiers>,
    pub result: Qualifiers,
    pub attributes: Attributes,
    /// Declared by a system header: its definition is not part of the project.
    pub system: bool,
}

impl Shareable for Prototype {}

/// Gathered from every declaration of a function. Arguments count from zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attributes {
    pub noreturn: bool,
    pub returns_twice: bool,
    /// `malloc` or `ownership_returns`.
    pub returns_fresh: bool,
    /// The function that `malloc(f)` names.
    pub deallocator: Option<Name>,
    /// `ownership_takes`.
    pub frees: Vec<u8>,
    /// `ownership_holds`.
    pub keeps: Vec<u8>,
    /// Runs without a visible call: `constructor`, `destructor`, `used`, or the target of an `alias`.
    pub called_unseen: bool,
    /// Another definition may replace this one.
    pub weak: bool,
    /// Declared `inline`: a call may go to an external definition in another unit instead.
    pub inline: bool,
}

impl Definition {
    /// Turns one of the function's own spans into a place in its file.
    pub fn locate(&self, span: Span) -> Location {
        let start = self.location.span.start;
        Location { file: self.location.file, span: Span::new(start + span.start, start + span.end) }
    }
}
