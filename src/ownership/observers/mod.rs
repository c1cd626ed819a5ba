//! Observers, which turn the executor's events into facts about one function.

mod allocations;
mod defects;
mod disposals;
mod given_up;
mod naming;

pub use allocations::Allocations;
pub use defects::{DefectLog, decisions_since};
pub use disposals::Disposals;
pub use given_up::GiveUps;
pub use naming::Speller;
