//! What each `#include` of a unit led to: all that the unit depends on, besides its flags and text.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Error;
use super::context::Context;
use super::store::Store;
use crate::preprocess::{Files, Header, Include};
use crate::source::{FileId, Name};

type Outcome = Result<Option<Header>, Box<Error>>;

/// Finds headers for the preprocessor, and notes each answer.
pub struct Finder<'a> {
    context: &'a Context,
    store: &'a Store,
    outcomes: RefCell<IndexMap<Include, Outcome, FxBuildHasher>>,
}

#[derive(Default)]
pub struct Inputs(Box<[(Include, Outcome)]>);

impl<'a> Finder<'a> {
    pub fn new(context: &'a Context, store: &'a Store) -> Self {
        Self { context, store, outcomes: RefCell::default() }
    }

    pub fn into_inputs(self) -> Inputs {
        Inputs(self.outcomes.into_inner().into_iter().collect())
    }
}

impl Files for Finder<'_> {
    fn find(&self, include: &Include) -> Option<Header> {
        let mut outcomes = self.outcomes.borrow_mut();
        let outcome = outcomes
            .entry(*include)
            .or_insert_with(|| self.context.find(include, self.store).map_err(Box::new));
        outcome.as_ref().ok()?.clone()
    }

    fn presume(&self, name: Name) -> Option<u32> {
        self.context.survey.presume(&name, self.store)
    }
}

impl Inputs {
    pub fn headers(&self) -> impl Iterator<Item = FileId> {
        self.0.iter().filter_map(|(_, outcome)| Some(outcome.as_ref().ok()?.as_ref()?.source.file))
    }

    /// Why the header that `from` calls `name` was not read, if it does exist.
    pub fn refusal(&self, from: FileId, name: Name) -> Option<&Error> {
        let mut asked = self.0.iter().filter(|(include, _)| include.from == from && include.name == name);
        asked.find_map(|(_, outcome)| outcome.as_ref().err().map(Box::as_ref))
    }

    /// Whether every `#include` would lead to the same text today.
    pub fn hold(&self, context: &Context, store: &Store) -> bool {
        let identity = |header: &Header| (Arc::as_ptr(&header.source), header.system, header.folder);
        self.0.iter().all(|(include, before)| match (before, context.find(include, store)) {
            (Ok(before), Ok(now)) => before.as_ref().map(identity) == now.as_ref().map(identity),
            (Err(before), Err(now)) => **before == now,
            _ => false,
        })
    }
}
