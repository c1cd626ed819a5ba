//! What each `#include` of a unit led to: all that the unit depends on, besides its flags and text.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Error;
use super::context::Context;
use super::layout::is_c_file;
use super::store::Store;
use crate::preprocess::{Files, Header, Include};
use crate::source::{FileId, Name};

type Outcome = Result<Option<Header>, Box<Error>>;

/// Finds headers for the preprocessor, and notes each answer.
pub struct Finder<'a> {
    context: &'a Context,
    store: &'a Store,
    outcomes: RefCell<IndexMap<Include, Outcome, FxBuildHasher>>,
    included: RefCell<FxHashSet<FileId>>,
}

pub struct Inputs {
    outcomes: Box<[(Include, Outcome)]>,
    /// The files that were included.
    pub headers: FxHashSet<FileId>,
    /// Those, and the files that only inactive code includes.
    pub consulted: FxHashSet<FileId>,
    /// The included files whose names end in `.c`.
    pub source_files: Vec<FileId>,
}

impl<'a> Finder<'a> {
    pub fn new(context: &'a Context, store: &'a Store) -> Self {
        Self { context, store, outcomes: RefCell::default(), included: RefCell::default() }
    }

    /// Whether another build of the file would have found the same files so far.
    pub fn agrees_with(&self, other: &Context) -> bool {
        let is_same = |(include, ours): (&Include, &Outcome)| match (ours, other.find(include, self.store)) {
            // The place in the search path that `#include_next` goes on from means nothing in another.
            (Ok(Some(ours)), Ok(Some(theirs))) if include.after.is_none() => {
                ours.source.file == theirs.source.file
            }
            _ => true,
        };
        other.flags.forced_includes == self.context.flags.forced_includes
            && self.outcomes.borrow().iter().all(is_same)
    }

    pub fn into_inputs(self) -> Inputs {
        let outcomes: Box<[_]> = self.outcomes.into_inner().into_iter().collect();
        let found = outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok()?.as_ref());
        let (consulted, headers) =
            (found.map(|header| header.source.file).collect(), self.included.into_inner());
        let source_files = headers.iter().copied().filter(|file| is_c_file(file.path())).collect();
        Inputs { outcomes, headers, consulted, source_files }
    }
}

impl Files for Finder<'_> {
    fn find(&self, include: &Include) -> Option<Header> {
        let header = self.find_inactive(include)?;
        self.included.borrow_mut().insert(header.source.file);
        Some(header)
    }

    fn find_inactive(&self, include: &Include) -> Option<Header> {
        let mut outcomes = self.outcomes.borrow_mut();
        let outcome = outcomes
            .entry(*include)
            .or_insert_with(|| self.context.find(include, self.store).map_err(Box::new));
        outcome.as_ref().ok()?.clone()
    }

    fn is_empty_resource(&self, include: &Include) -> Option<bool> {
        let text = self.find_inactive(include).map(|header| header.source.text.is_empty());
        text.or_else(|| self.outcomes.borrow()[include].is_err().then_some(false))
    }

    fn presume(&self, name: Name) -> Option<u32> {
        self.context.survey.presume(&name, self.store)
    }
}

impl Inputs {
    /// Why the header that `from` calls `name` was not read, if it does exist.
    pub fn refusal(&self, from: FileId, name: Name) -> Option<&Error> {
        let mut asked =
            self.outcomes.iter().filter(|(include, _)| include.from == from && include.name == name);
        asked.find_map(|(_, outcome)| outcome.as_ref().err().map(Box::as_ref))
    }

    /// Whether every `#include` would lead to the same text today.
    pub fn hold(&self, context: &Context, store: &Store) -> bool {
        let identity = |header: &Header| (Arc::as_ptr(&header.source), header.system, header.folder);
        self.outcomes.iter().all(|(include, before)| match (before, context.find(include, store)) {
            (Ok(before), Ok(now)) => before.as_ref().map(identity) == now.as_ref().map(identity),
            (Err(before), Err(now)) => **before == now,
            _ => false,
        })
    }
}
