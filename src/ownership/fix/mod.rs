//! Finds releases that end a leak, and says which of them are safe.
//!
//! `search` goes through the `candidates`, each of which passes a `subject` to one of the `releasers`.
//! `patch` adds one to a copy of the function, and `proof` judges that copy. The search for defects then
//! confirms that the leak is gone.

mod candidates;
mod patch;
mod proof;
mod releasers;
mod search;
mod subject;
mod validation;

pub use proof::Surveys;
pub use search::{Forgotten, Repairs, find_repairs, member_repair};

use serde::{Deserialize, Serialize};

use super::analysis::Route;

use crate::ir::{PointId, VarId};
use crate::source::{Name, Span};

/// Releases that were judged together, and must be applied together.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Repair {
    pub releases: Vec<Release>,
    /// `None` if it is safe.
    pub doubt: Option<Doubt>,
}

/// `releaser(pointer);`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Release {
    pub spot: InsertionPoint,
    pub releaser: Name,
    /// Whether the code above shows that the releaser is declared. If not, the unit declares it somewhere.
    pub is_declared_above: bool,
    /// As the source would write it. Empty if it has no name yet.
    pub pointer: String,
    pub route: Route,
    /// Whether the pointer needs a cast, since it points to something `const` or `volatile`.
    pub is_cast: bool,
    pub condition: Condition,
    pub preparation: Option<Preparation>,
}

/// Where a release goes. Each is named by the point at or before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum InsertionPoint {
    At(PointId),
    /// In the `return` after the point, once its value is computed.
    InReturn(PointId),
    /// Around the call that is the whole statement after the point, and has this span.
    AroundCall(PointId, Span),
}

impl InsertionPoint {
    pub fn point(self) -> PointId {
        let (Self::At(point) | Self::InReturn(point) | Self::AroundCall(point, _)) = self;
        point
    }
}

/// When a release runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Condition {
    Always,
    NotNull,
    /// The variable that the route starts from is not null.
    RootNotNull,
    /// A variable has, or has not, a value that the function `origin` writes.
    Status {
        var: VarId,
        is_equal: bool,
        value: i64,
        origin: Name,
    },
}

/// What else a release needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Preparation {
    /// Its variable is initialised to null, since some path does not set it.
    Initialise,
    /// The pointer is copied to a new variable at this point, since its own moves on.
    Save { after: PointId },
    /// The call that returns the pointer is made before its statement, into a new variable.
    Hoist { before: PointId, call: Span },
}

/// Why a fix that is probably right could not be proved safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Doubt {
    /// Threads, or an OpenMP construct.
    Parallel,
    Configuration,
    Unread,
    Layout,
    Budget,
    ReturnsTwice,
    NotOwned,
    MayBeReleased,
    Compared,
    ReleaserDoesMore,
    Output,
    Errno,
    Fork,
    Strtok,
    OpenProgram,
    SharedMember,
    CopiedRecord,
    UnsetMember,
}
