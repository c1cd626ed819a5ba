//! Finds the values that are in use somewhere, without keeping any alive.

use std::any::{Any, TypeId};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Digest;

/// The oldest value of a key that has more is forgotten.
const MAX_VALUES: usize = 16;
/// Insertions between two sweeps, at least.
const MIN_SWEEP_INTERVAL: usize = 4096;

type Values = SmallVec<[Weak<dyn Any + Send + Sync>; 1]>;

#[derive(Default)]
pub struct Memory {
    table: DashMap<(TypeId, Digest), Values, FxBuildHasher>,
    /// How many more insertions there are before the dead values are swept out.
    until_sweep: AtomicUsize,
}

impl Memory {
    /// Newest first.
    pub fn get<T: Any + Send + Sync>(&self, key: Digest) -> impl Iterator<Item = Arc<T>> + use<T> {
        let values = self.table.get(&(TypeId::of::<T>(), key)).map(|values| values.clone());
        values.unwrap_or_default().into_iter().rev().filter_map(|value| value.upgrade()?.downcast().ok())
    }

    pub fn insert<T: Any + Send + Sync>(&self, key: Digest, value: &Arc<T>) {
        self.count_insertion();
        let mut values = self.table.entry((TypeId::of::<T>(), key)).or_default();
        values.retain(|value| value.strong_count() > 0);
        if values.len() == MAX_VALUES {
            values.remove(0);
        }
        values.push(Arc::<T>::downgrade(value));
    }

    /// For a key that has only one value.
    pub fn get_or_insert<T: Any + Send + Sync>(&self, key: Digest, value: &Arc<T>) -> Arc<T> {
        let mut values = self.table.entry((TypeId::of::<T>(), key)).or_default();
        if let Some(known) = values.first().and_then(|known| known.upgrade()?.downcast().ok()) {
            return known;
        }
        values.clear();
        values.push(Arc::<T>::downgrade(value));
        drop(values);
        self.count_insertion();
        Arc::clone(value)
    }

    fn count_insertion(&self) {
        if self.until_sweep.fetch_sub(1, Ordering::Relaxed) == 0 {
            self.table.retain(|_, values| values.iter().any(|value| value.strong_count() > 0));
            self.until_sweep.store(self.table.len().max(MIN_SWEEP_INTERVAL), Ordering::Relaxed);
        }
    }
}
