//! What the executor tells its observers.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Context, History, Invocation, Values};

use crate::cache::codec::{self, Word};
use crate::ir::{MemberRef, VarId};
use crate::models::Releaser;
use crate::ownership::analysis::Site;
use crate::ownership::domain::{
    Address, Flags, Loss, LossKey, SiteId, State, Status, Summary, Sym, Terms, Value,
};
use crate::source::Name;

/// Something that happens on a path. Unless it says otherwise, the state is that from just before.
#[derive(Clone, Copy)]
pub enum Event<'e> {
    /// The size in bytes of a block that was just allocated.
    Sized { block: Sym, size: Value },
    /// The library function that releases what was just allocated.
    Paired { site: SiteId, releaser: Releaser },
    /// A register is set.
    Assigned { var: VarId, value: Value },
    /// A pointer is read from memory.
    Loaded { address: Address, value: Value },
    /// A pointer is written to memory, here or in a callee.
    Stored { address: Address, value: Value },
    /// The source names a cell as a record's member.
    MemberNamed { address: Address, member: MemberRef },
    /// The function itself assigns a pointer to a member. `Stored` follows.
    MemberAssigned { address: Address, member: MemberRef, value: Value, site: SiteId },
    /// A function is called whose summary is known.
    Called { invocation: &'e Invocation<'e>, summary: &'e Summary },
    /// A callee may do anything with the members of what a pointer points to.
    HandedOver { pointer: Value },
    /// An argument, which may be anything, is passed to a function that releases it. `is_raw` when that
    /// function knows nothing of its members.
    PassedToReleaser { invocation: &'e Invocation<'e>, pointer: Value, is_raw: bool },
    /// A pointer, which may lead anywhere, is surely about to be released, here or in a callee.
    Releasing { pointer: Value, site: SiteId },
    /// An object is released, here or in a callee.
    Released { object: Sym },
    /// A block that was released at one site is used or released at another.
    Misused { pointer: Value, misuse: Misuse, site: SiteId, released: SiteId },
    /// The release of an object, or a pointer to it, is about to be forgotten.
    Forgotten { object: Sym },
    /// An object goes where it cannot be followed. If it is an owned block, that is given up.
    Escaped { object: Sym, reason: Reason },
    /// Two paths are joined that differ on an object's status. The marks are the union of theirs.
    Diverged { flags: Flags, allocated: Option<SiteId> },
    /// The last pointer to a block dies. That is a leak only if a `LossConfirmed` has the same key.
    Lost { key: LossKey, block: Sym, loss: Loss, site: Site, allocated: Option<SiteId> },
    /// A path that has lost a block goes on without aborting.
    LossConfirmed { key: LossKey },
    /// The function has returned. The state holds only what its caller can see.
    Returned,
}

/// What is done with a released block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misuse {
    /// `is_moved` when a `realloc` released it.
    Use {
        is_moved: bool,
    },
    Release,
}

/// Why an object is no longer followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    /// It is within reach of a callee, by its name if it has one, that may keep it.
    Call(Option<Name>),
    /// It is within reach of code that cannot be followed.
    UnknownCode,
    Cast,
    Assembly,
    RawBytes,
    /// A pointer that only might lead to it is held, written through or released.
    MayAlias,
    /// What holds it is not followed.
    UntrackedHolder,
    Join,
    Loop,
    /// A state or a summary had too many facts.
    Budget,
    /// A heuristic, by its name.
    Guess(#[serde(deserialize_with = "codec::word")] Word),
    /// It is lost on a path where its very existence is a guess.
    Unproven,
    /// It is lost, so there is nothing left to follow.
    Lost,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Call(Some(callee)) => write!(f, "`{callee}` may keep it"),
            Self::Call(None) => f.write_str("a call through a pointer may keep it"),
            Self::UnknownCode => f.write_str("unknown code can reach it"),
            Self::Cast => f.write_str("its address becomes an integer"),
            Self::Assembly => f.write_str("inline assembly can reach it"),
            Self::RawBytes => f.write_str("its holder is copied or overwritten as bytes"),
            Self::MayAlias => f.write_str("another pointer may lead to it"),
            Self::UntrackedHolder => f.write_str("it is held by memory that is not followed"),
            Self::Join => f.write_str("paths that differ on it are joined"),
            Self::Loop => f.write_str("a later turn of a loop may take it"),
            Self::Budget => f.write_str("there are too many facts to keep"),
            Self::Guess(name) => write!(f, "the heuristic `{name}` applies"),
            Self::Unproven => f.write_str("it may not exist on the path that loses it"),
            Self::Lost => f.write_str("it is lost"),
        }
    }
}

/// Listens to an execution, and cannot change it.
pub trait Observer {
    fn observe(&mut self, event: Event, path: PathView);
}

/// What an observer can see of the path on which an event happens.
#[derive(Clone, Copy)]
pub struct PathView<'p> {
    pub context: &'p Context<'p>,
    pub values: &'p Values,
    pub history: &'p History,
    pub state: &'p State,
}

impl<'p> PathView<'p> {
    pub fn terms(self) -> &'p Terms {
        self.values.terms()
    }

    pub fn is_null(self, value: Value) -> bool {
        self.values.is_null(self.state, value)
    }

    /// Where an object was allocated, if it is a block that the path owns.
    pub fn allocation(self, object: Sym) -> Option<Site> {
        let marks = self.state.heap().marks_of(object);
        marks.allocated.filter(|_| marks.status == Status::Owned).map(|site| self.history.site(site))
    }
}
