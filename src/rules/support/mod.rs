//! What the rules share: their common form, traces, edits and suppression.

pub mod check;
mod decisions;
pub mod definition;
pub mod facts;
pub mod finding;
pub mod insertion;
pub mod invariants;
pub mod lines;
#[cfg(test)]
mod manual;
pub mod minor;
pub mod misuse;
pub mod release;
pub mod removal;
pub mod suppress;
pub mod trace;
pub mod triage;

use super::{Edit, Finding, Fix, Place, Priority, Remedy, Rule, Step};
