//! A value context (section 5): the part of what is live after a call that can change what is live before it.

use crate::alias::{AbstractLocation, AliasAnalysis, Body};
use crate::liveness::graph::{GraphId, Graphs, Uses};
use crate::liveness::phase1::state::{Holder, LiveLink, State};

/// A context with more links than this says little more than `Context::everything`.
const MAX_LINKS: usize = 400;

/// What a callee is solved for. Links that it cannot define are not here: they bypass the call (5.1).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub result: Option<GraphId>,
    /// Links that the callee may overwrite for certain. They pass through its statements, as
    /// `Holder::Caller`. Sorted.
    pub flowing: Vec<LiveLink>,
    /// Links that stay live all through the callee, so they wait here (5.2). Sorted.
    pub memoised: Vec<LiveLink>,
    /// Every shared link is live, and every path below it.
    pub everything: bool,
}

impl Context {
    /// Covers every other context.
    pub fn everything() -> Self {
        Self { result: Some(GraphId::EVERYTHING), everything: true, ..Self::default() }
    }

    pub fn new(
        result: Option<GraphId>,
        mut links: Vec<LiveLink>,
        flows: impl Fn(AbstractLocation) -> bool,
        graphs: &mut Graphs,
    ) -> Self {
        links.sort_unstable();
        links.dedup();
        links.dedup_by(|next, first| {
            next.0 == first.0 && {
                first.1 = graphs.union(first.1, next.1);
                true
            }
        });
        if links.len() > MAX_LINKS {
            return Self::everything();
        }
        let (flowing, memoised) = links.into_iter().partition(|&(link, _)| flows(link));
        Self { result, flowing, memoised, everything: false }
    }

    pub fn join(&self, other: &Self, flows: impl Fn(AbstractLocation) -> bool, graphs: &mut Graphs) -> Self {
        if self.everything || other.everything {
            return Self::everything();
        }
        let result = self.result.into_iter().chain(other.result).reduce(|a, b| graphs.union(a, b));
        let links = [&self.flowing[..], &self.memoised, &other.flowing, &other.memoised].concat();
        Self::new(result, links, flows, graphs)
    }

    /// What is live wherever control goes back to a caller.
    pub fn for_callers(&self, state: &mut State, graphs: &mut Graphs) {
        state.add(Holder::Return, GraphId::leaf(Uses::empty()), graphs);
        for (index, &(_, graph)) in (0..).zip(&self.flowing) {
            state.add(Holder::Caller(index), graph, graphs);
        }
    }

    pub fn at_exit(&self, body: &Body, graphs: &mut Graphs) -> State {
        let mut state = State::default();
        self.for_callers(&mut state, graphs);
        if let (Some(reg), Some(graph)) = (body.result, self.result) {
            state.add(Holder::Reg(reg), graph, graphs);
        }
        state
    }

    /// The callers' links that are live in a state of the callee.
    pub fn links(&self, state: &State) -> impl Iterator<Item = LiveLink> {
        let flowing = state.iter().filter_map(|(holder, _)| match holder {
            Holder::Caller(index) => Some(self.flowing[index as usize]),
            _ => None,
        });
        flowing.chain(self.memoised.iter().copied().filter(|_| state.may_return()))
    }
}

/// Only a link that is one concrete link can be overwritten for certain.
pub fn can_be_killed(alias: &AliasAnalysis, link: AbstractLocation) -> bool {
    alias.is_single(link.object) && link.offset.as_exact().is_some()
}
