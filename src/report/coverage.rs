//! Which functions were approximated, and why.

use crate::source::{Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Degraded {
    /// The function's name in its definition.
    pub location: Location,
    pub function: Name,
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Syntax,
    Budget,
    Internal,
}
