//! The liveness of one version of a program, and the questions that are put to its functions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use super::solution::{Liveness, Shortfall};
use super::{FunctionQuery, Settings};
use crate::alias::{AliasAnalysis, Revision, Scope};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::models::Resolver;
use crate::source::{FileId, Location};

/// The aliases and the heap liveness of a program.
pub struct ProgramLiveness {
    resolver: Resolver,
    settings: Settings,
    /// `None` if making it panicked. Each function is then analysed by itself, as are those that
    /// nothing calls.
    solved: Option<Solved>,
    /// Questions are answered about these functions only.
    only: Option<Vec<FuncId>>,
    /// The functions whose analysis panicked.
    faults: Mutex<Vec<FuncId>>,
}

/// Why the answers about a function are coarser than they could be, or missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    /// The analysis of the whole program panicked.
    ProgramFault,
    FunctionFault,
    /// These three passed their budgets.
    Aliases,
    Graphs,
    Contexts,
}

struct Solved {
    alias: AliasAnalysis,
    liveness: Liveness,
}

impl Solved {
    fn new(
        resolver: &Resolver,
        scope: Scope,
        settings: Settings,
        cancel: &Cancel,
        progress: impl Fn(usize, usize),
    ) -> Result<Option<Self>, Cancelled> {
        let analyse = || {
            let alias = AliasAnalysis::new(resolver, scope, cancel)?;
            let liveness = Liveness::solve(&alias, settings, cancel, progress)?;
            Ok(Self { alias, liveness })
        };
        catch_unwind(AssertUnwindSafe(analyse)).ok().transpose()
    }

    fn of_only(resolver: &Resolver, functions: &[FuncId], settings: Settings) -> Option<Self> {
        Self::new(resolver, Scope::Only(functions), settings, &Cancel::default(), |_, _| ()).ok()?
    }

    /// Whether anything calls it. What is found about a function that nothing calls is true only vacuously.
    fn can_run(&self, id: FuncId) -> bool {
        self.alias.code.body_of.get(&id).is_some_and(|&body| self.alias.points_to.is_called[body])
    }
}

impl ProgramLiveness {
    /// Analyses the whole program, on rayon's current pool. `closed` says whether all callers are here,
    /// and `None` lets the code decide. `progress` is told how much is done, and of what.
    pub fn analyse(
        resolver: Resolver,
        closed: Option<bool>,
        settings: Settings,
        cancel: &Cancel,
        progress: impl Fn(usize, usize),
    ) -> Result<Self, Cancelled> {
        let solved = Solved::new(&resolver, Scope::Whole { closed }, settings, cancel, progress)?;
        Ok(Self { resolver, settings, solved, only: None, faults: Mutex::default() })
    }

    /// Reads only these functions, so it is instant, and its proofs hold whatever the others say.
    pub fn analyse_locally(resolver: Resolver, functions: &[FuncId]) -> Self {
        let settings = Settings::default();
        let solved = Solved::of_only(&resolver, functions, settings);
        Self { resolver, settings, solved, only: Some(functions.to_vec()), faults: Mutex::default() }
    }

    /// How the resolver's program differs, if no function that is unchanged can tell. For a whole program.
    pub fn revision(&self, resolver: &Resolver) -> Option<Revision> {
        let alias = self.aliases().filter(|_| self.only.is_none())?;
        catch_unwind(AssertUnwindSafe(|| alias.revision(resolver))).ok()?
    }

    /// Solves only the edited functions again. `None` if the whole program must be.
    pub fn revised(&self, resolver: Resolver, revision: &Revision, cancel: &Cancel) -> Option<Self> {
        let (old, settings) = (self.solved.as_ref()?, self.settings);
        let revise = || {
            let alias = old.alias.revised(revision);
            Some(Solved { liveness: old.liveness.revised(&alias, revision, settings, cancel)?, alias })
        };
        let solved = catch_unwind(AssertUnwindSafe(revise)).ok()??;
        Some(Self { resolver, settings, solved: Some(solved), only: None, faults: Mutex::default() })
    }

    pub fn resolver(&self) -> &Resolver {
        &self.resolver
    }

    pub fn program(&self) -> &Arc<Program> {
        self.resolver.program()
    }

    /// `None` if the analysis of the whole program panicked.
    pub fn aliases(&self) -> Option<&AliasAnalysis> {
        self.solved.as_ref().map(|solved| &solved.alias)
    }

    /// A fault is known only once a question has met it.
    pub fn approximation(&self, id: FuncId) -> Option<Approximation> {
        let Some(Solved { alias, liveness }) = &self.solved else { return Some(Approximation::ProgramFault) };
        if self.faults.lock().unwrap_or_else(PoisonError::into_inner).contains(&id) {
            return Some(Approximation::FunctionFault);
        }
        let body = *alias.code.body_of.get(&id)?;
        match liveness.solutions[body].shortfall {
            _ if alias.flows[body].ran_out() => Some(Approximation::Aliases),
            Some(Shortfall::Nodes | Shortfall::Graphs) => Some(Approximation::Graphs),
            Some(Shortfall::Contexts) => Some(Approximation::Contexts),
            None => None,
        }
    }

    /// The project's wanted definitions in order, each as its copies. One in a header has a copy in each
    /// unit that uses it.
    pub fn definitions(&self, wanted: impl Fn(Location) -> bool) -> Vec<Vec<FuncId>> {
        let place = |id| (self.program().definition(id).location, self.program().function(id).name);
        let mut ids = self.only.clone().unwrap_or_else(|| self.program().function_ids().collect());
        ids.retain(|&id| !self.program().definition(id).system && wanted(place(id).0));
        ids.sort_by_key(|&id| place(id));
        ids.chunk_by(|&a, &b| place(a) == place(b)).map(|copies| self.running_copies(copies)).collect()
    }

    fn running_copies(&self, copies: &[FuncId]) -> Vec<FuncId> {
        let can_run = |id: &FuncId| self.solved.as_ref().is_some_and(|solved| solved.can_run(*id));
        let running: Vec<_> = copies.iter().copied().filter(can_run).collect();
        if running.is_empty() { copies[..1].to_vec() } else { running }
    }

    /// The copies of the definition around an offset.
    pub fn definition_at(&self, file: FileId, offset: u32) -> Option<Vec<FuncId>> {
        self.definitions(|location| location.file == file && location.span.contains(offset))
            .into_iter()
            .next()
    }

    /// Puts a question to each copy of a definition. Each has its own callers, so only the answers that
    /// `agree` for all of them are kept.
    pub fn ask_copies<Answer>(
        &self,
        copies: &[FuncId],
        question: impl Fn(&mut FunctionQuery) -> Vec<Answer>,
        agree: impl Fn(&Answer, &Answer) -> bool,
    ) -> Vec<Answer> {
        let common = |mut answers: Vec<Answer>, others: Vec<Answer>| {
            answers.retain(|answer| others.iter().any(|other| agree(answer, other)));
            answers
        };
        let answers = copies.iter().map(|&id| self.ask(id, &question).unwrap_or_default());
        answers.reduce(common).unwrap_or_default()
    }

    /// `None` if the function could not be read, or the question panicked.
    pub fn ask<Answer>(
        &self,
        id: FuncId,
        question: impl FnOnce(&mut FunctionQuery) -> Answer,
    ) -> Option<Answer> {
        let own;
        let solved = match &self.solved {
            Some(solved) if solved.can_run(id) => Some(solved),
            _ => {
                own = Solved::of_only(&self.resolver, &[id], self.settings);
                own.as_ref()
            }
        };
        let answer = solved.and_then(|Solved { alias, liveness }| {
            let answer = || FunctionQuery::new(alias, liveness, id).map(|mut query| question(&mut query));
            catch_unwind(AssertUnwindSafe(answer)).ok()
        });
        if answer.is_none() {
            self.faults.lock().unwrap_or_else(PoisonError::into_inner).push(id);
        }
        answer.flatten()
    }
}
