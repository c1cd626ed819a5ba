//! Interned sets of the sites that label nodes.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::alias::{BodyId, ObjectId, OpId, Replacement};
use crate::ir::index_type;

/// A set keeps only its least members. That is still a join, and it makes fixpoints short.
const MAX_SITES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Use(BodyId, OpId),
    /// For a link that is in a graph only as an alias, and so has no use.
    Allocation(ObjectId),
    /// Keeps the number of a set whose statements have been edited away.
    Gone(Sites),
}

index_type!(pub struct Sites);

#[derive(Clone)]
pub struct SiteSets {
    table: IndexSet<Arc<[Site]>, FxBuildHasher>,
    unions: FxHashMap<(Sites, Sites), Sites>,
}

impl Sites {
    pub const NONE: Self = Self(0);
}

impl SiteSets {
    pub fn new() -> Self {
        Self { table: IndexSet::from_iter([Arc::default()]), unions: FxHashMap::default() }
    }

    pub fn one(&mut self, site: Site) -> Sites {
        self.intern(&[site])
    }

    pub fn members(&self, sites: Sites) -> &[Site] {
        &self.table[sites.0 as usize]
    }

    pub fn union(&mut self, a: Sites, b: Sites) -> Sites {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == Sites::NONE {
            return b;
        }
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let mut members = [self.members(a), self.members(b)].concat();
        members.sort_unstable();
        members.dedup();
        members.truncate(MAX_SITES);
        let union = self.intern(&members);
        self.unions.insert((a, b), union);
        union
    }

    pub fn forget_results(&mut self) {
        self.unions = FxHashMap::default();
    }

    /// Renumbers the statements of a body. Their order stays, and so does the number of each set.
    pub fn follow(&mut self, new: &Replacement) {
        let is_affected = |site: &Site| matches!(site, Site::Use(body, _) if *body == new.id);
        let follow = |site: &Site| match *site {
            Site::Use(body, op) if body == new.id => Some(Site::Use(body, *new.ops.get(&op)?)),
            other => Some(other),
        };
        let followed = |(id, sites): (u32, Arc<[Site]>)| match sites.iter().any(is_affected) {
            true => sites
                .iter()
                .map(follow)
                .collect::<Option<_>>()
                .unwrap_or_else(|| [Site::Gone(Sites(id))].into()),
            false => sites,
        };
        self.table = (0..).zip(std::mem::take(&mut self.table)).map(followed).collect();
    }

    fn intern(&mut self, members: &[Site]) -> Sites {
        let index =
            self.table.get_index_of(members).unwrap_or_else(|| self.table.insert_full(members.into()).0);
        Sites(index as u32)
    }
}
