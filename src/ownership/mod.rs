//! Who must free what, along which paths.
//!
//! Functions are analysed callees first. `paths` follows one function, using and making the
//! summaries of `domain`; `members` and `fix` then look at the program as a whole.

mod analysis;
mod domain;
mod driver;
mod fix;
mod inference;
mod layout;
mod outline;
mod summary;
mod symex;

pub use analysis::{
    Defect, DefectKind, ReleaseKind, Shortfall, Site, StackCandidate, TraceEvent, TraceEventKind,
};
pub use domain::Loss;
pub use driver::analyser::{Ownership, distinct_definitions};
pub use driver::solution::{Frame, Solution};
pub use fix::{Condition, Doubt, Preparation, Release, Repair};
pub use inference::members::MemberLeak;
pub use summary::contract::{Clause, OwnershipEffect, When};
pub use symex::InsertionPoint;
