//! Models of what `heaplive.toml` or a declaration's attributes say. They speak only of ownership, and
//! not of what else a function reads or keeps.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Effect, Model, Returns};
use crate::ir::Attributes;
use crate::source::Name;

/// What a project's configuration says about its functions.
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

/// What is said of one function.
#[derive(Default, PartialEq)]
struct Facts {
    /// It returns a new block, which this releases.
    releaser: Option<Name>,
    frees: Vec<u8>,
    keeps: Vec<u8>,
}

impl Conventions {
    /// A model of each function that is mentioned. It borrows the arguments that nothing is said of.
    pub(super) fn models(&self) -> FxHashMap<Name, Arc<Model>> {
        let mut functions: FxHashMap<Name, Facts> = FxHashMap::default();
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
            .into_iter()
            .map(|(name, facts)| (name, Arc::new(facts.model(name, Effect::Touch))))
            .collect()
    }
}

/// `None` if the attributes say nothing of ownership. It keeps the arguments that nothing is said of.
pub(super) fn model_of_attributes(name: Name, attributes: &Attributes) -> Option<Model> {
    let releaser = attributes.returns_fresh.then(|| attributes.deallocator.unwrap_or("free".into()));
    let facts = Facts { releaser, frees: attributes.frees.clone(), keeps: attributes.keeps.clone() };
    (facts != Facts::default()).then(|| facts.model(name, Effect::Keep))
}

impl Facts {
    /// `otherwise` is what happens to the arguments that nothing is said of.
    fn model(&self, name: Name, otherwise: Effect) -> Model {
        let last = self.frees.iter().chain(&self.keeps).max();
        let effect = |position: u8| match position {
            _ if self.frees.contains(&position) => Effect::Release(name.as_str()),
            _ if self.keeps.contains(&position) => Effect::Keep,
            _ => otherwise,
        };
        Model {
            params: last.map_or(Vec::new(), |&last| (0..=last).map(|at| vec![effect(at)]).collect()),
            rest: Some(vec![otherwise]),
            returns: self.releaser.map_or(Returns::Foreign, |releaser| Returns::Fresh(releaser.as_str())),
            ..Model::new(name.as_str())
        }
    }
}
