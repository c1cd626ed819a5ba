//! What is remembered of each function from one revision to the next.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::cache::{Cache, Shareable};
use crate::ir::{FuncId, Function, Idx, IdxVec, Program, Unit, UnitId};
use crate::ownership::analysis::Analysis;
use crate::ownership::environment::Environment;
use crate::ownership::fix::Repairs;
use crate::ownership::inference::indirect_calls::{Flow, initial_flows};
use crate::ownership::layout::Layout;
use crate::ownership::outline::Outline;

#[derive(Default)]
pub struct SummaryCache {
    /// Each with the number of its first function.
    units: IdxVec<UnitId, (usize, Arc<UnitEntry>)>,
}

pub struct UnitEntry {
    pub environment: Environment,
    pub initial_flows: Arc<Vec<Flow>>,
    pub entries: Vec<Arc<FunctionEntry>>,
}

/// Lasts as long as its function is unchanged.
pub struct FunctionEntry {
    function: Arc<Function>,
    pub outline: Arc<Outline>,
    /// One for each round in which a recursive function is analysed.
    pub analyses: [Memo<Analysis>; 3],
    pub repairs: Memo<Repairs>,
}

/// The last result of a computation, with a fingerprint of what it was computed from.
pub struct Memo<T>(Mutex<Option<(u64, Arc<T>)>>);

impl<T> Memo<T> {
    pub fn get(&self, inputs: u64) -> Option<Arc<T>> {
        let last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        last.as_ref().filter(|(known, _)| *known == inputs).map(|(_, result)| Arc::clone(result))
    }

    pub fn set(&self, inputs: u64, result: Arc<T>) -> Arc<T> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some((inputs, Arc::clone(&result)));
        result
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl SummaryCache {
    /// The inventory of another revision, which shares all that is still true.
    pub fn revised(&self, program: &Program, cache: &Cache) -> Self {
        let files = || self.units.iter().map(|(_, file)| file);
        let by_address: FxHashMap<_, _> =
            files().map(|file| (Arc::as_ptr(&file.environment.unit).addr(), file)).collect();
        let by_name: FxHashMap<_, _> = files().map(|file| (file.environment.unit.file, file)).collect();
        let revise = |unit: &Arc<Unit>| match by_address.get(&Arc::as_ptr(unit).addr()) {
            Some(&file) => Arc::clone(file),
            None => Arc::new(UnitEntry::new(unit, by_name.get(&unit.file).map(|file| &***file), cache)),
        };
        let files: Vec<_> = program.units.par_iter().map(revise).collect();
        let mut count = 0;
        let numbered = |file: Arc<UnitEntry>| {
            count += file.entries.len();
            (count - file.entries.len(), file)
        };
        Self { units: files.into_iter().map(numbered).collect() }
    }

    pub fn outlines(&self) -> impl Iterator<Item = &Outline> + Clone {
        self.units.iter().flat_map(|(_, file)| &file.entries).map(|entry| &*entry.outline)
    }

    pub fn files(&self) -> impl Iterator<Item = (UnitId, &UnitEntry)> {
        self.units.entries().map(|(id, (_, file))| (id, &**file))
    }

    pub fn file(&self, unit: UnitId) -> &UnitEntry {
        &self.units[unit].1
    }

    pub fn functions(&self, unit: UnitId) -> impl Iterator<Item = FuncId> + use<> {
        let (first, file) = &self.units[unit];
        (*first..first + file.entries.len()).map(FuncId::new)
    }

    pub fn entry(&self, program: &Program, id: FuncId) -> &FunctionEntry {
        let (first, file) = &self.units[program.unit_id(id)];
        &file.entries[id.index() - first]
    }
}

impl UnitEntry {
    fn new(unit: &Arc<Unit>, earlier: Option<&Self>, cache: &Cache) -> Self {
        fn same<T: PartialEq>(a: &Arc<T>, b: &Arc<T>) -> bool {
            Arc::ptr_eq(a, b) || a == b
        }
        let earlier = earlier.filter(|old| {
            let old = &old.environment.unit;
            old.data_layout == unit.data_layout
                && same(&old.globals, &unit.globals)
                && same(&old.records, &unit.records)
        });
        let entries = earlier.into_iter().flat_map(|old| &old.entries);
        let known: FxHashMap<_, _> =
            entries.map(|entry| (Arc::as_ptr(&entry.function).addr(), entry)).collect();
        let entry = |function: &Arc<Function>| match known.get(&Arc::as_ptr(function).addr()) {
            Some(&entry) => Arc::clone(entry),
            None => Arc::new(FunctionEntry::new(function, unit, cache)),
        };
        Self {
            environment: Environment::new(unit),
            initial_flows: earlier.map_or_else(
                || Arc::new(initial_flows(&unit.globals, Layout::of_unit(unit))),
                |old| Arc::clone(&old.initial_flows),
            ),
            entries: unit.definitions.iter().map(|definition| entry(&definition.function)).collect(),
        }
    }
}

impl FunctionEntry {
    fn new(function: &Arc<Function>, unit: &Unit, cache: &Cache) -> Self {
        let flows = initial_flows(&function.statics, Layout::of_unit(unit));
        let outline = if flows.is_empty() {
            // It then depends on the function alone, so all copies share it.
            cache.held_or(function.digest(), |_| true, || Outline::new(function))
        } else {
            let mut outline = Outline::new(function);
            outline.flows.extend(flows);
            Arc::new(outline)
        };
        Self {
            function: Arc::clone(function),
            outline,
            analyses: Default::default(),
            repairs: Memo::default(),
        }
    }
}
