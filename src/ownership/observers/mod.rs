//! Observers, which turn the executor's events into facts about one function.

mod allocations;
mod defects;
mod disposals;
mod given_up;
mod naming;

use crate::ownership::analysis::Report;
use crate::ownership::symex::Observer;

pub use allocations::Allocations;
pub use defects::{DefectLog, decisions_since};
pub use disposals::Disposals;
pub use given_up::GiveUps;
pub use naming::Speller;

/// A rule's own observer. Each function gets a new one.
pub trait Checker: Observer {
    /// What it has found. It is asked only if every path was followed to its end.
    fn finish(&mut self) -> Vec<Report>;
}

/// Makes a rule's checker, whose reports are filed under the rule's code.
pub type CheckerFactory = (&'static str, fn() -> Box<dyn Checker>);
