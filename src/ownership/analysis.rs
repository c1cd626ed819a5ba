//! What the analysis of one function yields. Spans count from the function's start.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::domain::{GlobalName, Loss, SiteId, Summary};
use super::environment::Dependencies;
use super::symex::Reason;
use crate::cache::codec::{self, Word};
use crate::ir::{IdxVec, MemberRef, PointId, VarId};
use crate::models::Model;
use crate::source::{Name, Span};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Analysis {
    /// `None` when a call may do anything.
    #[serde(with = "codec::optional_arc")]
    pub summary: Option<Arc<Summary>>,
    /// For an allocator, what callers take it to do in place of its summary.
    #[serde(with = "codec::optional_arc")]
    pub interface: Option<Arc<Model>>,
    /// Of the interface or the summary, and zero without one.
    pub fingerprint: u64,
    /// The sites that the summary names.
    pub sites: IdxVec<SiteId, Site>,
    pub defects: Vec<Defect>,
    pub releases: Vec<Disposal>,
    pub given_up: Vec<GivenUp>,
    pub members: MemberFacts,
    pub shortfall: Option<Shortfall>,
    /// What it read of its unit.
    pub dependencies: Dependencies,
}

/// Why an analysis stopped early.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shortfall {
    Budget,
    /// The message of a panic.
    Internal(String),
}

/// Where something happens: a statement, and perhaps a place in the function that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Site {
    pub span: Span,
    /// The function that is called there, if it has a name.
    pub callee: Option<Name>,
    /// Where it happens inside the callee: an index into `Outline::callees`, and one of its sites.
    pub inside: Option<(u32, SiteId)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Defect {
    pub kind: DefectKind,
    /// Where the block is lost, used or released again.
    pub site: Site,
    /// How the source names the pointer.
    pub pointer: Option<Expression>,
    pub allocated: Option<Site>,
    /// The decisions that lead there, in order.
    pub turns: Vec<TraceEvent>,
    /// Every path to it has a failed allocation.
    pub lacks_memory: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DefectKind {
    Leak(Leak),
    UseAfterFree { released: Site, moved: bool },
    DoubleFree { released: Site },
}

impl DefectKind {
    pub fn leak(&self) -> Option<&Leak> {
        if let Self::Leak(leak) = self { Some(leak) } else { None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leak {
    pub loss: Loss,
    /// Some other path releases the block.
    pub is_ever_released: bool,
    /// The last points of the path, latest first: where a release might go.
    pub points: Vec<PointId>,
    /// The functions that other paths pass the block to, to release it.
    pub releasers: Vec<Name>,
    /// The library function that releases it, if the library allocated it in this function.
    #[serde(deserialize_with = "codec::optional_word")]
    pub library_releaser: Option<Word>,
    /// The register of a call's result, when that is ignored.
    pub result: Option<VarId>,
}

/// A decision on the way to a defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TraceEvent {
    pub span: Span,
    pub kind: TraceEventKind,
    /// The statement whose body the path then passes over, as that of an `if` whose condition is false.
    pub skipped: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TraceEventKind {
    Condition(bool),
    Case(i64),
    Default,
    /// The call fails.
    Failure(Option<Name>),
    /// An allocation fails in the callee.
    LacksMemory(Option<Name>),
    /// The callee returns, perhaps this constant, without taking a block that it sometimes takes.
    NotTaken(Option<Name>, Option<i64>),
    /// A loop starts its next turn.
    Repeat,
}

/// A C expression whose value is a pointer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expression {
    pub text: String,
    /// How to evaluate it, unless the text is only approximate.
    pub route: Option<Route>,
    /// The record that it points to.
    pub record: Option<Name>,
    /// How many pointers it follows to a member.
    pub arrows: u8,
    /// Whether it goes through a member of an array's element.
    pub is_in_element: bool,
}

impl Expression {
    /// A variable by its name alone.
    pub fn named(name: Name, record: Option<Name>) -> Self {
        Self { text: name.to_string(), route: None, record, arrows: 0, is_in_element: false }
    }
}

/// A variable, or the address of one in memory, and the offsets of the pointers followed from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub root: VarId,
    pub loads: Vec<i64>,
}

/// A release of something whose origin the function knows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Disposal {
    pub site: Site,
    pub origin: Origin,
    /// The variable that it is, or that first held it.
    pub name: Option<Name>,
    /// The decisions that lead there, unless it is the start of a block.
    pub turns: Vec<TraceEvent>,
    pub lacks_memory: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    /// So many bytes into a block.
    Block {
        allocated: Site,
        offset: i64,
    },
    Local,
    Global,
    Literal,
}

/// A block that stopped being followed on some path, so that no leak of it is reported there.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct GivenUp {
    pub allocated: Site,
    /// The statement at or after which it happened.
    pub span: Span,
    pub reason: Reason,
}

/// How a function treats the pointer members of records: evidence of which members own their blocks.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct MemberFacts {
    pub uses: Vec<(MemberRef, MemberUse)>,
    pub releases: Vec<RecordRelease>,
    /// Records that it allocates and shows to other code while the pointer at this offset is unset.
    pub unset: Vec<(Name, i64)>,
    pub breaches: Vec<Breach>,
    pub reliances: Vec<Reliance>,
}

/// Where a pointer stays between calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Home {
    Member(MemberRef),
    Static(GlobalName),
}

/// A function leaves a home in a state that an owner's must not have.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Breach {
    pub home: Home,
    pub kind: BreachKind,
    /// The release or the store.
    pub site: Site,
    /// How the source names the home.
    pub text: String,
    pub turns: Vec<TraceEvent>,
    pub lacks_memory: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BreachKind {
    /// It points to a released block after the return at this span.
    Dangling(Span),
    /// It gets a new block, and nothing has looked at its old one.
    Overwritten,
    /// Another home, with its name, holds the same block.
    Twin(Home, String),
}

/// What a function takes a home to hold when it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reliance {
    pub home: Home,
    pub kind: RelianceKind,
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RelianceKind {
    /// Null, or a block of its own, which is released after it is perhaps used there.
    Releases { used: Option<Site> },
    /// A block that is released only if a flag or a comparison says so.
    MayRelease,
    /// Null, or a block of an earlier call: it is filled only if it is null.
    FillsOnce,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MemberUse {
    /// It becomes the only holder of a block that was allocated here.
    Filled(Site),
    /// It is filled in a record that is new.
    Born,
    /// It is given a pointer that something else may own.
    Borrowed,
    /// Its pointer is copied to this member of the same record.
    Mirrored(MemberRef),
    /// Its pointer is copied to somewhere that may outlive it.
    Shared,
    /// Its block is released along with the record, or is replaced by another.
    Managed,
    /// Its block is released, while the record lives on.
    Emptied,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ReleaseKind {
    Whole,
    /// The record is a parameter, and nothing is done about any member: a caller may see to them.
    Shallow,
    /// The record itself stays, but the function is named as a destructor is, and releases other members.
    Members,
    /// The record was found by a search, and stays. The member gets a new block, and its old one is never read.
    Replaced,
    /// The record is new, and was given to a parser, with a callback that may have filled its members.
    Parsed {
        parser: Name,
        position: u8,
        callback: Name,
    },
}

/// A record that the function did not allocate comes to its end, and these members of it are left.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RecordRelease {
    pub site: Site,
    pub pointer: Expression,
    pub neglected: Vec<MemberRef>,
    pub kind: ReleaseKind,
    /// Before the statement, if that is the call itself.
    pub point: Option<PointId>,
    /// Whether the pointer is known not to be null.
    pub is_set: bool,
}
