//! What liveness tells the user: hints, hovers, pictures, statistics and advice.

mod actions;
mod dead_store;
mod hints;
mod hover;
mod live;
mod paths;
mod picture;
mod stats;
mod subject;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

pub use hints::{Hint, HintKind};
pub use hover::{FunctionHover, Hover, LivePath, PointerHover};
pub use live::Phase;
pub use picture::{Picture, PictureLink, PictureNode};
use rayon::prelude::*;
pub use stats::FunctionStats;
use subject::Subject;

use super::{Cause, Degraded};
use crate::alias::{Scope, World};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::liveness::{Liveness, Settings, Shortfall};
use crate::source::{FileId, Location};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HeapOptions {
    pub variant: Variant,
    /// Whether all callers are here. `None` lets the code decide.
    pub closed: Option<bool>,
}

/// The paper's four analyses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Variant {
    /// Greedy and nondeterministic.
    A,
    /// Greedy and deterministic.
    B,
    /// Minimal and nondeterministic.
    C,
    /// Minimal and deterministic.
    #[default]
    D,
}

/// The heap liveness of one version of a program.
pub struct Heap {
    program: Arc<Program>,
    settings: Settings,
    /// `None` if making it panicked. Each function is then analysed by itself, as are those that
    /// nothing calls.
    analysis: Option<Analysis>,
    /// Questions are answered about these functions only.
    only: Option<Vec<FuncId>>,
    /// The functions whose analysis panicked.
    faults: Mutex<Vec<FuncId>>,
}

struct Analysis {
    world: World,
    liveness: Liveness,
}

impl From<Variant> for Settings {
    fn from(variant: Variant) -> Self {
        let (greedy, deterministic) =
            (matches!(variant, Variant::A | Variant::B), matches!(variant, Variant::B | Variant::D));
        Self { greedy, deterministic, ..Self::default() }
    }
}

impl Analysis {
    fn new(
        program: &Arc<Program>,
        scope: Scope,
        settings: Settings,
        cancel: &Cancel,
        progress: impl Fn(usize, usize),
    ) -> Result<Option<Self>, Cancelled> {
        let analyse = || {
            let world = World::new(program.clone(), scope, cancel)?;
            let liveness = Liveness::solve(&world, settings, cancel, progress)?;
            Ok(Self { world, liveness })
        };
        catch_unwind(AssertUnwindSafe(analyse)).ok().transpose()
    }

    fn of_only(program: &Arc<Program>, functions: &[FuncId], settings: Settings) -> Option<Self> {
        Self::new(program, Scope::Only(functions), settings, &Cancel::default(), |_, _| ()).ok()?
    }
}

impl Heap {
    /// Analyses the whole program, on rayon's current pool. `progress` is told how much is done, and of what.
    pub fn analyse(
        program: Arc<Program>,
        options: HeapOptions,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Cancelled> {
        Self::with_settings(program, options.closed, options.variant.into(), cancel, progress)
    }

    fn with_settings(
        program: Arc<Program>,
        closed: Option<bool>,
        settings: Settings,
        cancel: &Cancel,
        progress: impl Fn(usize, usize),
    ) -> Result<Self, Cancelled> {
        let analysis = Analysis::new(&program, Scope::Whole { closed }, settings, cancel, progress)?;
        Ok(Self { program, settings, analysis, only: None, faults: Mutex::default() })
    }

    /// Reads only these functions, so it is instant, and its hints hold whatever the others say.
    pub fn analyse_locally(program: Arc<Program>, functions: &[FuncId]) -> Self {
        let settings = Settings::default();
        let analysis = Analysis::of_only(&program, functions, settings);
        Self { program, settings, analysis, only: Some(functions.to_vec()), faults: Mutex::default() }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The wanted functions whose answers are coarser for lack of budget, or missing through a fault. Sorted.
    pub fn degraded(&self, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
        let faults = self.faults.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let cause = |id| {
            let Some(Analysis { world, liveness }) = &self.analysis else {
                return Some((
                    Cause::Internal,
                    "the whole-program analysis failed, so it was analysed by itself",
                ));
            };
            if faults.contains(&id) {
                return Some((Cause::Internal, "its heap analysis failed"));
            }
            let body = *world.code.body_of.get(&id)?;
            let detail = match liveness.solutions[body].shortfall {
                _ if world.flows[body].ran_out() => "its aliases were not followed statement by statement",
                Some(Shortfall::Nodes | Shortfall::Graphs) => {
                    "its access graphs grew too large, so more paths are live"
                }
                Some(Shortfall::Contexts) => {
                    "it has too many calling contexts, so some calls keep more paths live"
                }
                None => return None,
            };
            Some((Cause::Budget, detail))
        };
        let describe = |copies: Vec<FuncId>| {
            let (definition, (cause, detail)) =
                (self.program.definition(copies[0]), copies.into_iter().find_map(cause)?);
            let function = &definition.function;
            Some(Degraded {
                location: definition.locate(function.name_span),
                function: function.name,
                cause,
                detail: detail.into(),
            })
        };
        self.definitions(wanted).into_iter().filter_map(describe).collect()
    }

    fn candidates(&self) -> Box<dyn Iterator<Item = FuncId> + '_> {
        match &self.only {
            Some(functions) => Box::new(functions.iter().copied()),
            None => Box::new(self.program.function_ids()),
        }
    }

    /// The project's wanted definitions in order. One in a header has a copy in each unit that uses it.
    fn definitions(&self, wanted: impl Fn(Location) -> bool) -> Vec<Vec<FuncId>> {
        let place = |id| (self.program.definition(id).location, self.program.function(id).name);
        let mut ids: Vec<_> = self
            .candidates()
            .filter(|&id| !self.program.definition(id).system && wanted(place(id).0))
            .collect();
        ids.sort_by_key(|&id| place(id));
        ids.chunk_by(|&a, &b| place(a) == place(b)).map(|copies| self.running_copies(copies)).collect()
    }

    fn running_copies(&self, copies: &[FuncId]) -> Vec<FuncId> {
        let runs = |id: &FuncId| self.analysis.as_ref().is_some_and(|analysis| analysis.can_run(*id));
        let running: Vec<_> = copies.iter().copied().filter(runs).collect();
        if running.is_empty() { copies[..1].to_vec() } else { running }
    }

    /// The copies of the definition around an offset.
    fn definition_at(&self, file: FileId, offset: u32) -> Option<Vec<FuncId>> {
        self.definitions(|location| location.file == file && location.span.contains(offset))
            .into_iter()
            .next()
    }

    /// Runs `question` on each wanted definition in parallel, and gives the answers in order.
    fn ask_each<Answer: Send>(
        &self,
        wanted: impl Fn(Location) -> bool + Sync,
        question: impl Fn(&[FuncId]) -> Vec<Answer> + Sync,
    ) -> Vec<Answer> {
        let still_wanted = |copies: &&Vec<FuncId>| wanted(self.program.definition(copies[0]).location);
        self.definitions(&wanted)
            .par_iter()
            .filter(still_wanted)
            .flat_map_iter(|copies| question(copies))
            .collect()
    }

    /// `None` if the function could not be read, or the question panicked.
    fn ask<Answer>(&self, id: FuncId, question: impl FnOnce(&mut Subject) -> Answer) -> Option<Answer> {
        let own;
        let analysis = match &self.analysis {
            Some(analysis) if analysis.can_run(id) => Some(analysis),
            _ => {
                own = Analysis::of_only(&self.program, &[id], self.settings);
                own.as_ref()
            }
        };
        let answer = analysis.and_then(|analysis| {
            catch_unwind(AssertUnwindSafe(|| {
                Subject::new(analysis, id).map(|mut subject| question(&mut subject))
            }))
            .ok()
        });
        if answer.is_none() {
            self.faults.lock().unwrap_or_else(PoisonError::into_inner).push(id);
        }
        answer.flatten()
    }
}

impl Analysis {
    /// Whether anything calls it. What is found about a function that nothing calls is true only vacuously.
    fn can_run(&self, id: FuncId) -> bool {
        self.world.code.body_of.get(&id).is_some_and(|&body| self.world.points_to.is_called[body])
    }
}
