//! What a project says about its own functions, where their source does not say it.

use rustc_hash::FxHashMap;

use super::driver::link::Declared;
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

impl Conventions {
    /// What is said of each function that is mentioned.
    pub(super) fn attributes(&self) -> FxHashMap<Name, Declared> {
        let mut functions: FxHashMap<Name, Declared> = FxHashMap::default();
        for argument in &self.keeps {
            functions.entry(argument.function).or_default().keeps.push(argument.position);
        }
        for argument in &self.frees {
            functions.entry(argument.function).or_default().frees.push(argument.position);
        }
        for pair in &self.allocators {
            functions.entry(pair.allocate).or_default().releaser = Some(pair.release);
            let release = functions.entry(pair.release).or_default();
            if release.frees.is_empty() {
                release.frees.push(0);
            }
        }
        for &arena in &self.arenas {
            functions.entry(arena).or_default().releaser = None;
        }
        functions
    }
}
