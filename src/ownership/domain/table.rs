//! A small map in a sorted vector: cheap to copy at a branch, and to walk beside another at a join.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// A copy is nearly always added to.
const SPARE_ENTRIES: usize = 3;

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Table<K, V>(Vec<(K, V)>);

impl<K: Copy + Ord, V: Copy> Table<K, V> {
    #[inline]
    fn position(&self, key: K) -> Result<usize, usize> {
        self.0.binary_search_by(|(other, _)| other.cmp(&key))
    }

    /// The newest register or symbol is the greatest, so most changes are at the end, and move nothing.
    #[inline]
    fn insert_at(&mut self, at: usize, entry: (K, V)) {
        if at == self.0.len() { self.0.push(entry) } else { self.0.insert(at, entry) }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.position(key).ok().map(|at| self.0[at].1)
    }

    /// Returns the value that it replaces.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.position(key) {
            Ok(at) => Some(std::mem::replace(&mut self.0[at].1, value)),
            Err(at) => {
                self.insert_at(at, (key, value));
                None
            }
        }
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let at = self.position(key).ok()?;
        Some(if at + 1 == self.0.len() { self.0.pop()? } else { self.0.remove(at) }.1)
    }

    pub fn entry(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        let at = self.position(key).unwrap_or_else(|at| {
            self.insert_at(at, (key, V::default()));
            at
        });
        &mut self.0[at].1
    }

    pub fn retain(&mut self, mut keep: impl FnMut(K, &V) -> bool) {
        self.0.retain(|(key, value)| keep(*key, value));
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (K, V)> + Clone {
        self.0.iter().copied()
    }

    /// The entries whose key is `first` or greater.
    pub fn starting_at(&self, first: K) -> impl Iterator<Item = (K, V)> {
        self.0[self.position(first).unwrap_or_else(|at| at)..].iter().copied()
    }

    /// Each key of either table, in order, with its value in each.
    #[inline]
    pub fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (K, Option<V>, Option<V>)> {
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        std::iter::from_fn(move || {
            let (key, order) = match (left.first(), right.first()) {
                (Some((a, _)), Some((b, _))) if a == b => (*a, Ordering::Equal),
                (Some((a, _)), Some((b, _))) if a < b => (*a, Ordering::Less),
                (_, Some((b, _))) => (*b, Ordering::Greater),
                (Some((a, _)), None) => (*a, Ordering::Less),
                (None, None) => return None,
            };
            let left = if order.is_le() { left.split_off_first().map(|entry| entry.1) } else { None };
            Some((key, left, if order.is_ge() { right.split_off_first().map(|entry| entry.1) } else { None }))
        })
    }

    /// The table of what `combine` makes of each key that `beside` gives.
    #[inline]
    pub fn merged(
        &self,
        other: &Self,
        mut combine: impl FnMut(K, Option<V>, Option<V>) -> Option<V>,
    ) -> Self {
        let mut entries = Vec::with_capacity(self.len().max(other.len()) + SPARE_ENTRIES);
        for (key, left, right) in self.beside(other) {
            if let Some(value) = combine(key, left, right) {
                entries.push((key, value));
            }
        }
        Self(entries)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.0.iter_mut().map(|(_, value)| value)
    }
}

impl<K: Copy, V: Copy> Clone for Table<K, V> {
    fn clone(&self) -> Self {
        let mut entries =
            Vec::with_capacity(if self.0.is_empty() { 0 } else { self.0.len() + SPARE_ENTRIES });
        entries.extend_from_slice(&self.0);
        Self(entries)
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// Of entries with one key, the first is kept.
impl<K: Copy + Ord, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<Entries: IntoIterator<Item = (K, V)>>(entries: Entries) -> Self {
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|(key, _)| *key);
        entries.dedup_by_key(|(key, _)| *key);
        Self(entries)
    }
}
