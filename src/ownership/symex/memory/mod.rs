//! The memory model: every operation that changes what a path knows.

mod access;
mod assume;
mod garbage;
mod havoc;
mod lifetime;
mod loss;

use rustc_hash::FxHashMap;

use crate::ownership::domain::{Flags, SiteId, State, Sym, Terms};
use crate::ownership::symex::{Context, Event, History, Observer, PathView, Values};

/// Operates on the states of one function, and tells an observer what happens to them.
pub struct Memory<'a> {
    pub context: Context<'a>,
    pub values: &'a mut Values,
    pub history: &'a mut History,
    observer: &'a mut dyn Observer,
    /// What was done to objects through pointers that only might lead into them. Within a loop it
    /// stands for all the turns that were not followed.
    sweeps: Vec<(Sym, Flags)>,
    /// Steps of work beyond one a statement, not yet charged to the budget.
    work: usize,
    /// The garbage collector's marks, kept for their allocation.
    held: garbage::SymSet,
    /// Unknown results that are null only for lack of memory, each with its call.
    allocations: FxHashMap<Sym, SiteId>,
}

impl<'a> Memory<'a> {
    pub fn new(
        context: Context<'a>,
        values: &'a mut Values,
        history: &'a mut History,
        observer: &'a mut dyn Observer,
    ) -> Self {
        Self {
            context,
            values,
            history,
            observer,
            sweeps: Vec::new(),
            work: 0,
            held: garbage::SymSet::default(),
            allocations: FxHashMap::default(),
        }
    }

    pub fn terms(&self) -> &Terms {
        self.values.terms()
    }

    pub fn emit(&mut self, state: &State, event: Event) {
        let path = PathView { context: &self.context, values: self.values, history: self.history, state };
        self.observer.observe(event, path);
    }

    /// Starts something that several paths do together.
    pub fn begin_step(&mut self) {
        self.values.begin_step();
        self.history.begin_step();
    }

    /// Counts work against the budget.
    pub fn spend(&mut self, steps: usize) {
        self.work += steps;
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(super) fn sweep_count(&self) -> usize {
        self.sweeps.len()
    }

    /// Removes the sweeps from this one on.
    pub(super) fn take_sweeps(&mut self, first: usize) -> Vec<(Sym, Flags)> {
        self.sweeps.split_off(first)
    }

    pub(super) fn add_sweeps(&mut self, sweeps: Vec<(Sym, Flags)>) {
        self.sweeps.extend(sweeps);
    }
}
