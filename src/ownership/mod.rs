//! Who must free what, along which paths.
//!
//! Functions are analysed callees first. `paths` follows one function, using and making the
//! summaries of `domain`; `members` and `fix` then look at the program as a whole.

mod analyser;
mod analysis;
mod contract;
mod conventions;
mod domain;
mod fix;
mod hooks;
mod inventory;
mod layout;
mod link;
mod loans;
mod members;
mod outline;
mod paths;
mod schedule;
mod solution;
mod votes;

pub use analyser::{Ownership, distinct_definitions};
pub use analysis::{Defect, DefectKind, ReleaseKind, Shortfall, Site, StackCandidate, Turn, TurnKind};
pub use contract::{Clause, Duty, When};
pub use conventions::{AllocatorPair, Argument, Conventions};
pub use domain::Loss;
pub use fix::{Condition, Doubt, Preparation, Release, Repair};
pub use members::Neglect;
pub use paths::Spot;
pub use solution::{Frame, Solution};
