//! Why an object is pinned.
//!
//! An object *escapes* when a pointer to it goes where it cannot be followed. It is *pinned*, and so
//! always live, if it has escaped, if a function that unseen code calls names it and may change links, or if a
//! pinned object holds it. Each pinned object records the first cause that was found.

use std::collections::BTreeMap;

use super::{AbstractLocation, AliasAnalysis, AliasesAt, BodyId, ObjectId, Offset, OpId};

/// A way out of the analysis's sight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EscapeReason {
    Exported,
    External,
    Callback,
    UnknownCode,
    UnreadCode,
    OtherBuild,
    Assembly,
    Library,
    Integer,
    Bytes,
    PrintedAddress,
    UnknownPointer,
    Budget,
}

/// A statement of some function.
pub type StatementId = (BodyId, OpId);

/// The direct cause of an object's being pinned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    Escapes(EscapeReason, Option<StatementId>),
    /// This pinned object may point to it. The statement, if it is known, stores it there.
    HeldBy(ObjectId, Option<StatementId>),
    /// Unseen code may call this function, which returns the object or names it.
    UsedBy(ObjectId),
}

impl EscapeReason {
    /// Its key in JSON.
    pub fn code(self) -> &'static str {
        self.words().0
    }

    /// What happens to the object, to follow "it".
    pub fn description(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Exported => ("exported", "is exported to callers that are not in the project"),
            Self::External => {
                ("external", "is defined elsewhere, is volatile, or is used with no visible call")
            }
            Self::Callback => ("callback", "is used by a function that unseen code may call"),
            Self::UnknownCode => ("unknown-code", "is given to a function that has no source and no model"),
            Self::UnreadCode => ("unread-code", "is given to, or named in, code that could not be read"),
            Self::OtherBuild => {
                ("other-build", "is named in inactive code, or in an argument that a macro drops")
            }
            Self::Assembly => ("assembly", "is an operand of inline assembly"),
            Self::Library => ("library", "is kept by the C library, or given to a thread"),
            Self::Integer => ("integer", "has its address turned into an integer"),
            Self::Bytes => ("bytes", "has its address read or stored as bytes"),
            Self::PrintedAddress => {
                ("printed-address", "has its address printed, and the program reads addresses")
            }
            Self::UnknownPointer => {
                ("unknown-pointer", "is stored through a pointer to memory that has escaped")
            }
            Self::Budget => ("budget", "is one of too many targets of a pointer"),
        }
    }
}

impl Pin {
    /// The cause for what is stored in an object that has escaped.
    pub(super) fn stored_in(holder: ObjectId, at: Option<StatementId>) -> Self {
        match holder {
            ObjectId::UNKNOWN => Self::Escapes(EscapeReason::UnknownPointer, at),
            ObjectId::DATA => Self::Escapes(EscapeReason::Bytes, at),
            ObjectId::FOREIGN => Self::Escapes(EscapeReason::Library, at),
            _ => Self::HeldBy(holder, at),
        }
    }
}

/// A block that is private now may be put where a watcher finds it, so these go by its shared names.
impl AliasesAt<'_> {
    pub fn is_watched(&self, block: AbstractLocation) -> bool {
        self.shared_names(block).any(|name| self.alias.watched_links(name.object).is_some())
    }

    pub fn is_link_watched(&self, link: AbstractLocation) -> bool {
        let links = |name: AbstractLocation| self.alias.watched_links(name.object).unwrap_or_default();
        self.shared_names(link).any(|name| links(name).iter().any(|read| read.meets(name.offset)))
    }
}

impl AliasAnalysis {
    pub fn is_pinned(&self, object: ObjectId) -> bool {
        self.pin(object).is_some()
    }

    /// If unseen code may touch a shared object at any time without pinning it, the links that it may read.
    fn watched_links(&self, object: ObjectId) -> Option<&[Offset]> {
        self.points_to.objects[object].watched.as_deref().filter(|_| !self.is_pinned(object))
    }

    fn pin(&self, object: ObjectId) -> Option<Pin> {
        if object.is_private() { None } else { self.points_to.objects[object].pin }
    }

    /// The object with its cause, then the object that this blames with its own, and so on up to an
    /// escape. A cause only blames what was pinned earlier, so the chain ends.
    pub fn why_pinned(&self, object: ObjectId) -> impl Iterator<Item = (ObjectId, Pin)> {
        let with_pin = |object| Some((object, self.pin(object)?));
        std::iter::successors(with_pin(object), move |&(_, pin)| match pin {
            Pin::Escapes(..) => None,
            Pin::HeldBy(blamed, _) | Pin::UsedBy(blamed) => with_pin(blamed),
        })
    }

    /// The escape at the end of that chain. A function that escapes, unless it is exported, is a callback.
    pub fn escape_reason(&self, object: ObjectId) -> Option<EscapeReason> {
        let mut is_through_function = false;
        for (_, pin) in self.why_pinned(object) {
            match pin {
                Pin::UsedBy(_) => is_through_function = true,
                Pin::HeldBy(..) => {}
                Pin::Escapes(reason @ (EscapeReason::Exported | EscapeReason::OtherBuild), _) => {
                    return Some(reason);
                }
                Pin::Escapes(..) if is_through_function => return Some(EscapeReason::Callback),
                Pin::Escapes(reason, _) => return Some(reason),
            }
        }
        None
    }

    /// How many allocation sites are pinned for each reason. A site counts once for each of its contexts.
    pub fn pinned_sites(&self) -> BTreeMap<EscapeReason, usize> {
        let mut counts = BTreeMap::new();
        let blocks = self.points_to.objects.entries().filter(|(_, object)| object.is_heap());
        for reason in blocks.filter_map(|(id, _)| self.escape_reason(id)) {
            *counts.entry(reason).or_default() += 1;
        }
        counts
    }
}
