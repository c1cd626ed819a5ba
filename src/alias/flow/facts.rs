//! Must-aliases: access paths that certainly have a register's value, or are certainly null.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::alias::{PointsToSet, Reg, Root};

const MAX_PATH_LENGTH: usize = 3;
/// Forgetting a fact is always sound.
const MAX_FACTS: usize = 40;
const MAX_NAMES: usize = 6;

/// The value that is reached from `root` by following the links at these offsets, plus `shift`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    pub root: Root,
    pub links: SmallVec<[i32; 4]>,
    pub shift: i32,
}

/// A path, with every link that it may cross, under their shared names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub path: Path,
    pub crossed: PointsToSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fact {
    name: Name,
    /// `None` for null.
    equals: Option<Reg>,
}

/// Oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(Arc<Vec<Fact>>);

pub type Names = SmallVec<[Name; 2]>;

impl Path {
    pub fn of(root: Root) -> Self {
        Self { root, links: SmallVec::new(), shift: 0 }
    }

    /// The value of the link at `offset` from this one.
    pub fn then(&self, offset: i32) -> Option<Self> {
        let mut links = self.links.clone();
        links.push(self.shift.checked_add(offset)?);
        Some(Self { root: self.root, links, shift: 0 })
    }

    /// The value that is reached by following `links` from this one.
    pub fn along(&self, links: &[i32]) -> Option<Self> {
        links.iter().try_fold(self.clone(), |path, &link| path.then(link))
    }

    /// The value after its first `length` links.
    pub fn prefix(&self, length: usize) -> Self {
        Self { root: self.root, links: self.links[..length].into(), shift: 0 }
    }

    /// Whether it follows all of the other's links, and perhaps more.
    pub fn starts_with(&self, other: &Self) -> bool {
        self.root == other.root && self.links.starts_with(&other.links)
    }
}

impl Name {
    fn of(root: Root) -> Self {
        Self { path: Path::of(root), crossed: PointsToSet::default() }
    }

    pub fn plus(mut self, shift: i32) -> Option<Self> {
        self.path.shift = self.path.shift.checked_add(shift)?;
        Some(self)
    }

    /// The link at `offset`, which is one of `links`.
    pub fn then(self, offset: i32, links: &PointsToSet) -> Option<Self> {
        let path = self.path.then(offset).filter(|path| path.links.len() <= MAX_PATH_LENGTH)?;
        Some(Self { path, crossed: self.crossed.union(links) })
    }
}

impl Facts {
    /// The paths that certainly have the root's value, starting with the root itself.
    pub fn names(&self, root: Root) -> Names {
        // Each of these stands for many addresses.
        if matches!(root, Root::Object(object) if object.is_builtin()) {
            return Names::new();
        }
        let mut names = Names::from_iter([Name::of(root)]);
        let own = self.0.iter().filter(|fact| fact.equals.map(Root::Reg) == Some(root));
        names.extend(own.map(|fact| fact.name.clone()));
        for Fact { name, equals } in self.0.iter() {
            let Some(other) = equals.map(Root::Reg).filter(|&other| other != root) else { continue };
            let has_same_base =
                |known: &&Name| known.path.root == name.path.root && known.path.links == name.path.links;
            let shift = names
                .iter()
                .find(has_same_base)
                .and_then(|known| known.path.shift.checked_sub(name.path.shift));
            let found = shift.and_then(|shift| Name::of(other).plus(shift));
            names.extend(found.filter(|found| !names.contains(found)));
        }
        names.truncate(MAX_NAMES);
        names
    }

    pub fn is_null(&self, path: &Path) -> bool {
        self.0.iter().any(|fact| fact.equals.is_none() && fact.name.path == *path)
    }

    pub fn learn(&mut self, names: impl IntoIterator<Item = Name>, equals: Option<Reg>) {
        for name in names {
            if !self.0.iter().any(|fact| fact.equals == equals && fact.name.path == name.path) {
                let facts = Arc::make_mut(&mut self.0);
                if facts.len() == MAX_FACTS {
                    facts.remove(0);
                }
                facts.push(Fact { name, equals });
            }
        }
    }

    fn retain(&mut self, keep: impl Fn(&Fact) -> bool) {
        if !self.0.iter().all(&keep) {
            Arc::make_mut(&mut self.0).retain(keep);
        }
    }

    pub fn retain_regs(&mut self, keep: impl Fn(Reg) -> bool) {
        self.retain(|fact| fact.equals.is_none_or(&keep) && fact.name.path.root.reg().is_none_or(&keep));
    }

    /// Forgets the paths for which `may_change` holds of the links that they cross.
    pub fn forget_crossing(&mut self, may_change: impl Fn(&PointsToSet) -> bool) {
        self.retain(|fact| fact.name.crossed.is_empty() || !may_change(&fact.name.crossed));
    }

    /// What holds on both ways in.
    pub fn meet(&self, other: &Self) -> Self {
        if Arc::ptr_eq(&self.0, &other.0) {
            return self.clone();
        }
        let shared = self.0.iter().filter_map(|fact| {
            let twin =
                other.0.iter().find(|twin| twin.equals == fact.equals && twin.name.path == fact.name.path)?;
            let name =
                Name { path: fact.name.path.clone(), crossed: fact.name.crossed.widen(&twin.name.crossed) };
            Some(Fact { name, equals: fact.equals })
        });
        Self(Arc::new(shared.collect()))
    }
}
