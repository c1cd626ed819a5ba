//! Who must free what, along which paths.
//!
//! `driver` takes functions callees first. `symex` executes one over the states of `domain`, guessing
//! only by `heuristics`; `observers` turn its events into facts, and `summary` its exits into what
//! callers apply. `inference` and `fix` look at the program as a whole. See `docs/ownership.md`.

mod analysis;
mod contract;
pub mod domain;
mod driver;
mod environment;
mod fix;
mod heuristics;
mod inference;
mod layout;
mod observers;
mod outline;
mod summary;
mod symex;

pub use analysis::{
    Analysis, BreachKind, Defect, DefectKind, Disposal, Leak, Origin, ReleaseKind, RelianceKind, Shortfall,
    Site, TraceEvent, TraceEventKind,
};
pub use contract::{Claim, Contract, Effect, Reached, When};
pub use domain::Loss;
pub use driver::analyser::{Ownership, OwnershipAnalyser, distinct_definitions};
pub use driver::solution::{Frame, Solution};
pub use fix::{Condition, Doubt, InsertionPoint, Preparation, Release, Repair};
pub use heuristics::layered_allocator::is_allocator;
pub use heuristics::{HEURISTICS, names, unknown_heuristic};
pub use inference::invariants::BrokenInvariant;
pub use inference::members::MemberLeak;
pub use inference::opaque::BypassedDestructor;
