//! Hints, hovers, findings and fixes, as plain data.

mod coverage;
mod finding;

pub use coverage::{Cause, Degraded};
pub use finding::{Edit, Finding, Fix, Rule, Step};
