//! The data flow value of phase 1: an access graph for each root that has live paths.

use crate::alias::{AbstractLocation, ObjectId, Reg, Root};
use crate::liveness::graph::{GraphId, Graphs};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    Reg(Reg),
    /// A global's address.
    Global(ObjectId),
    /// A link that a caller needs after the return, by its position in `Context::flowing`.
    Caller(u32),
    /// Present where control may yet go back to a caller, whose other needs then count.
    Return,
}

/// Sorted by holder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State(Vec<(Holder, GraphId)>);

/// A shared link, and what is live below it.
pub type LiveLink = (AbstractLocation, GraphId);

impl From<Root> for Holder {
    fn from(root: Root) -> Self {
        match root {
            Root::Reg(reg) => Self::Reg(reg),
            Root::Object(object) => Self::Global(object),
        }
    }
}

impl Holder {
    pub fn root(self) -> Option<Root> {
        match self {
            Self::Reg(reg) => Some(Root::Reg(reg)),
            Self::Global(object) => Some(Root::Object(object)),
            Self::Caller(_) | Self::Return => None,
        }
    }
}

impl State {
    fn position(&self, holder: Holder) -> Result<usize, usize> {
        self.0.binary_search_by_key(&holder, |entry| entry.0)
    }

    pub fn get(&self, holder: Holder) -> Option<GraphId> {
        self.position(holder).ok().map(|index| self.0[index].1)
    }

    pub fn may_return(&self) -> bool {
        self.0.last().is_some_and(|entry| entry.0 == Holder::Return)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Holder, GraphId)> + Clone {
        self.0.iter().copied()
    }

    pub fn roots(&self) -> impl Iterator<Item = (Root, GraphId)> {
        self.iter().filter_map(|(holder, graph)| Some((holder.root()?, graph)))
    }

    pub(in crate::liveness) fn take(&mut self, holder: Holder) -> Option<GraphId> {
        self.position(holder).ok().map(|index| self.0.remove(index).1)
    }

    pub(in crate::liveness) fn add(&mut self, holder: Holder, graph: GraphId, graphs: &mut Graphs) {
        match self.position(holder) {
            Ok(index) => self.0[index].1 = graphs.union(self.0[index].1, graph),
            Err(index) => self.0.insert(index, (holder, graph)),
        }
    }

    /// The same state, for a body whose registers have other numbers.
    pub(in crate::liveness) fn renumbered(&self, number: impl Fn(Reg) -> Reg) -> Self {
        let holder = |holder| if let Holder::Reg(reg) = holder { Holder::Reg(number(reg)) } else { holder };
        let mut entries: Vec<_> = self.iter().map(|(old, graph)| (holder(old), graph)).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        Self(entries)
    }

    /// Replaces each graph, or drops its holder.
    pub(in crate::liveness) fn update(&mut self, mut change: impl FnMut(Holder, GraphId) -> Option<GraphId>) {
        self.0
            .retain_mut(|(holder, graph)| change(*holder, *graph).map(|changed| *graph = changed).is_some());
    }

    pub(in crate::liveness) fn join(&mut self, other: &Self, graphs: &mut Graphs) {
        if self.0.is_empty() {
            self.0.clone_from(&other.0);
        } else if self != other {
            let mut at = 0;
            for (holder, graph) in other.iter() {
                at += self.0[at..].iter().take_while(|entry| entry.0 < holder).count();
                match self.0.get_mut(at) {
                    Some(entry) if entry.0 == holder => entry.1 = graphs.union(entry.1, graph),
                    _ => self.0.insert(at, (holder, graph)),
                }
                at += 1;
            }
        }
    }

    /// Joins, and returns whether anything changed. With `widen`, what changed will not change often again.
    pub(in crate::liveness) fn grow(&mut self, other: &Self, widen: bool, graphs: &mut Graphs) -> bool {
        let old = self.clone();
        self.join(other, graphs);
        if widen {
            self.update(|holder, graph| {
                Some(if old.get(holder) == Some(graph) { graph } else { graphs.coarsen(graph) })
            });
        }
        *self != old
    }

    pub(in crate::liveness) fn share_nodes(&mut self, graphs: &mut Graphs) {
        let mut shared: Vec<_> = self.0.iter().map(|entry| entry.1).collect();
        graphs.share_nodes(&mut shared);
        for (entry, graph) in self.0.iter_mut().zip(shared) {
            entry.1 = graph;
        }
    }
}
