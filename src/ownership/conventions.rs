//! What a project says about its own functions, where their source does not say it.

use crate::source::Name;

/// Each entry overrides what the function's body or the library's model would say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conventions {
    pub allocators: Vec<AllocatorPair>,
    /// Functions whose result belongs to an arena or a collector, and so never leaks.
    pub arenas: Vec<Name>,
    /// Functions that take over an argument.
    pub keeps: Vec<Argument>,
    /// Functions that release an argument.
    pub frees: Vec<Argument>,
}

/// `allocate` returns a new block or null, and `release` frees the block that it is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AllocatorPair {
    pub allocate: Name,
    pub release: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    pub function: Name,
    /// Counts from zero.
    pub position: u8,
}
