//! The heap liveness of one version of a program, with the answers that have been drawn from it.

use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{Finding, Hint, Variant};
use crate::alias::Revision;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::liveness::{FunctionQuery, ProgramLiveness};
use crate::source::Location;
use crate::workspace::Snapshot;

pub struct Heap {
    pub(super) liveness: ProgramLiveness,
    closed: Option<bool>,
    pub(super) hints: Answers<Hint>,
    pub(super) findings: Answers<Finding>,
}

/// The answers to one question, by the first copy of each definition that it has been put to.
pub(super) type Answers<T> = DashMap<FuncId, Vec<T>, FxBuildHasher>;

impl Heap {
    /// Analyses the whole program, on rayon's current pool. `progress` is told how much is done, and of what.
    pub fn analyse(
        snapshot: &Snapshot,
        variant: Variant,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Cancelled> {
        let liveness =
            ProgramLiveness::analyse(snapshot.resolver(), snapshot.closed, variant.into(), cancel, progress)?;
        Ok(Self { closed: snapshot.closed, ..Self::from(liveness) })
    }

    /// How a later snapshot differs, if no function that is unchanged can tell.
    pub(super) fn revision(&self, snapshot: &Snapshot) -> Option<Revision> {
        let is_alike =
            self.closed == snapshot.closed && *self.liveness.resolver().models() == snapshot.models;
        is_alike.then(|| self.liveness.revision(&snapshot.resolver()))?
    }

    pub(super) fn revised(&self, snapshot: &Snapshot, revision: &Revision, cancel: &Cancel) -> Option<Self> {
        Some(Self {
            closed: self.closed,
            ..self.liveness.revised(snapshot.resolver(), revision, cancel)?.into()
        })
    }

    /// Reads only these functions, so it is instant, and its hints hold whatever the others say.
    pub fn analyse_locally(snapshot: &Snapshot, functions: &[FuncId]) -> Self {
        ProgramLiveness::analyse_locally(snapshot.resolver(), functions).into()
    }

    pub fn program(&self) -> &Arc<Program> {
        self.liveness.program()
    }

    /// Any change to any function can falsify any answer.
    pub fn holds_for(&self, snapshot: &Snapshot) -> bool {
        Arc::ptr_eq(self.program(), &snapshot.program) && self.closed == snapshot.closed
    }

    /// Puts a question to each wanted definition in parallel, unless it has been put before, and gives
    /// the answers in order. `wanted` is asked again before each, so that it can cancel the rest.
    pub(super) fn ask_each<T: Clone + Send + Sync>(
        &self,
        known: &Answers<T>,
        wanted: impl Fn(Location) -> bool + Sync,
        question: impl Fn(&mut FunctionQuery) -> Vec<T> + Sync,
        agree: impl Fn(&T, &T) -> bool + Sync,
    ) -> Vec<T> {
        let is_wanted = |copies: &&Vec<FuncId>| wanted(self.program().definition(copies[0]).location);
        let ask = |copies: &Vec<FuncId>| {
            if let Some(answers) = known.get(&copies[0]) {
                return answers.clone();
            }
            let answers = self.liveness.ask_copies(copies, &question, &agree);
            known.insert(copies[0], answers.clone());
            answers
        };
        self.liveness.definitions(&wanted).par_iter().filter(is_wanted).flat_map_iter(ask).collect()
    }

    #[cfg(test)]
    pub fn can_answer(&self, function: FuncId) -> bool {
        self.liveness.ask(function, |_| ()).is_some()
    }
}

impl From<ProgramLiveness> for Heap {
    fn from(liveness: ProgramLiveness) -> Self {
        Self { liveness, closed: None, hints: Answers::default(), findings: Answers::default() }
    }
}
