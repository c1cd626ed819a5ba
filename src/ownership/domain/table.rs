//! A small map in a sorted vector: cheap to copy at a branch, and to walk beside another at a join.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Table<K, V>(Vec<(K, V)>);

impl<K: Copy + Ord, V: Copy> Table<K, V> {
    fn position(&self, key: K) -> Result<usize, usize> {
        self.0.binary_search_by(|(other, _)| other.cmp(&key))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, key: K) -> Option<V> {
        self.position(key).ok().map(|at| self.0[at].1)
    }

    /// Returns the value that it replaces.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.position(key) {
            Ok(at) => Some(std::mem::replace(&mut self.0[at].1, value)),
            Err(at) => {
                self.0.insert(at, (key, value));
                None
            }
        }
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        self.position(key).ok().map(|at| self.0.remove(at).1)
    }

    pub fn entry(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        let at = self.position(key).unwrap_or_else(|at| {
            self.0.insert(at, (key, V::default()));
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
    pub fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (K, Option<V>, Option<V>)> {
        let (mut left, mut right) = (self.iter().peekable(), other.iter().peekable());
        std::iter::from_fn(move || {
            let (key, order) = match (left.peek(), right.peek()) {
                (Some((a, _)), Some((b, _))) => (*a.min(b), a.cmp(b)),
                (Some((a, _)), None) => (*a, Ordering::Less),
                (None, Some((b, _))) => (*b, Ordering::Greater),
                (None, None) => return None,
            };
            let left = left.next_if(|_| order.is_le()).map(|(_, value)| value);
            Some((key, left, right.next_if(|_| order.is_ge()).map(|(_, value)| value)))
        })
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
