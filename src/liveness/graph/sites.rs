//! Interned sets of the sites that label nodes.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::alias::{BodyId, ObjectId, OpId};
use crate::ir::index_type;

/// A set keeps only its least members. That is still a join, and it makes fixpoints short.
const MAX_SITES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Use(BodyId, OpId),
    /// For a link that is in a graph only as an alias, and so has no use.
    Allocation(ObjectId),
}

index_type!(pub struct Sites);

pub struct SiteSets {
    table: IndexSet<Box<[Site]>, FxBuildHasher>,
    unions: FxHashMap<(Sites, Sites), Sites>,
}

impl Sites {
    pub const NONE: Self = Self(0);
}

impl SiteSets {
    pub fn new() -> Self {
        Self { table: IndexSet::from_iter([Box::default()]), unions: FxHashMap::default() }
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

    fn intern(&mut self, members: &[Site]) -> Sites {
        let index =
            self.table.get_index_of(members).unwrap_or_else(|| self.table.insert_full(members.into()).0);
        Sites(index as u32)
    }
}
