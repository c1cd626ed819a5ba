//! What the rules share: their common form, traces, edits and suppression.

pub mod check;
pub mod definition;
pub mod facts;
pub mod finding;
pub mod insertion;
pub mod lines;
#[cfg(test)]
mod manual;
pub mod misuse;
pub mod release;
pub mod suppress;
pub mod trace;

use super::{Edit, Finding, Fix, Remedy, Rule, Step};
