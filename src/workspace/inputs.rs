//! What each `#include` of a unit led to: all that the unit depends on, besides its flags and text.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::Error;
use super::context::Context;
use super::layout::is_c_file;
use super::store::Store;
use crate::cache::Digest;
use crate::preprocess::{Files, Header, Include};
use crate::source::{FileId, Name};

type Outcome = Result<Option<Header>, Box<Error>>;

/// Finds headers for the preprocessor, and notes each answer.
pub struct Finder<'a> {
    context: &'a Context,
    store: &'a Store,
    outcomes: RefCell<IndexMap<Include, Outcome, FxBuildHasher>>,
    included: RefCell<FxHashSet<FileId>>,
    presumed: RefCell<IndexMap<Name, Option<u32>, FxBuildHasher>>,
}

pub struct Inputs {
    outcomes: Box<[(Include, Outcome)]>,
    /// The files that were included.
    pub headers: FxHashSet<FileId>,
    /// Those, and the files that only inactive code includes.
    pub consulted: FxHashSet<FileId>,
    /// The included files whose names end in `.c`.
    pub source_files: Vec<FileId>,
    /// Of all that was asked, and the answers.
    pub digest: Digest,
}

/// All that a unit has asked about its surroundings, whether or not anything was found.
#[derive(Serialize, Deserialize)]
pub struct Questions {
    /// By the file that they stand in.
    includes: Vec<(FileId, Vec<Question>)>,
    presumed: Vec<Name>,
}

#[derive(Serialize, Deserialize)]
struct Question {
    name: Name,
    angled: bool,
    after: Option<usize>,
    /// What it led to is part of this build.
    is_included: bool,
}

impl<'a> Finder<'a> {
    pub fn new(context: &'a Context, store: &'a Store) -> Self {
        Self {
            context,
            store,
            outcomes: RefCell::default(),
            included: RefCell::default(),
            presumed: RefCell::default(),
        }
    }

    /// Asks again what an earlier run asked.
    pub fn repeat(&self, questions: &Questions) {
        for &(from, ref questions) in &questions.includes {
            for &Question { name, angled, after, is_included } in questions {
                let include = Include { name, angled, from, after };
                _ = if is_included { self.find(&include) } else { self.find_inactive(&include) };
            }
        }
        for &name in &questions.presumed {
            self.presume(name);
        }
    }

    pub fn questions(&self) -> Questions {
        let (mut includes, included) =
            (IndexMap::<_, Vec<_>, FxBuildHasher>::default(), self.included.borrow());
        for (&Include { name, angled, from, after }, outcome) in &*self.outcomes.borrow() {
            let is_included = matches!(outcome, Ok(Some(header)) if included.contains(&header.source.file));
            includes.entry(from).or_default().push(Question { name, angled, after, is_included });
        }
        Questions {
            includes: includes.into_iter().collect(),
            presumed: self.presumed.borrow().keys().copied().collect(),
        }
    }

    /// Whether the types are laid out in every build of the file as in this one.
    pub fn is_layout_sure(&self) -> bool {
        self.context.doubt.is_none() && self.context.other_builds.iter().all(|other| self.agrees_with(other))
    }

    /// Whether another build of the file would have found the same files so far.
    fn agrees_with(&self, other: &Context) -> bool {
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

    fn digest(&self, questions: &Questions) -> Digest {
        let outcomes = self.outcomes.borrow();
        let answer = |include: Include| match &outcomes[&include] {
            Ok(header) => Ok(header.as_ref().map(|it| (it.source.digest(), it.system, it.folder))),
            Err(error) => Err(error.to_string()),
        };
        let includes = questions.includes.iter().flat_map(|&(from, ref questions)| {
            questions.iter().map(move |&Question { name, angled, after, .. }| Include {
                name,
                angled,
                from,
                after,
            })
        });
        let (answers, presumed): (Vec<_>, Vec<_>) =
            (includes.map(answer).collect(), self.presumed.borrow().values().copied().collect());
        Digest::of(&(questions, answers, presumed, self.is_layout_sure()))
    }

    /// `questions` are its own.
    pub fn into_inputs(self, questions: &Questions) -> Inputs {
        let digest = self.digest(questions);
        let outcomes: Box<[_]> = self.outcomes.into_inner().into_iter().collect();
        let found = outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok()?.as_ref());
        let (consulted, headers) =
            (found.map(|header| header.source.file).collect(), self.included.into_inner());
        let source_files = headers.iter().copied().filter(|file| is_c_file(file.path())).collect();
        Inputs { outcomes, headers, consulted, source_files, digest }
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
        *self
            .presumed
            .borrow_mut()
            .entry(name)
            .or_insert_with(|| self.context.survey.presume(&name, self.store))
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
