//! What is known of one snapshot, and what is remembered from one snapshot to the next.

use std::sync::Arc;

use super::Heap;
use super::advice::AdviceCache;
use super::carried::{Carried, Earlier};
use super::describe::LastContracts;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::ownership::{Ownership, OwnershipAnalyser};
use crate::source::Location;
use crate::workspace::Snapshot;

/// Lives as long as a project does, so that an edit costs only what it changes.
#[derive(Clone, Default)]
pub struct AnalysisHost {
    ownership: OwnershipAnalyser,
    last: Option<(Arc<Ownership>, Arc<LastContracts>)>,
    advice: Arc<AdviceCache>,
}

/// A snapshot and the analyses that have been run on it. It is immutable and cheap to clone.
///
/// Each question is answered from what is there. Without `ownership` there are no defects. Without
/// `heap`, a function's liveness is worked out from that function alone.
#[derive(Clone)]
pub struct Analysis {
    pub snapshot: Arc<Snapshot>,
    pub(super) ownership: Option<Arc<Ownership>>,
    pub(super) last_contracts: Arc<LastContracts>,
    pub(super) advice: Arc<AdviceCache>,
    pub(super) heap: Option<Arc<Heap>>,
    /// It stands in for `heap` in hints and advice, until that is known again.
    pub(super) carried: Option<Arc<Carried>>,
    /// Kept through edits that it does not outlast, since the next one may undo them.
    earlier: Option<Earlier>,
    has_earlier_setup: bool,
}

impl Analysis {
    pub fn new(snapshot: Arc<Snapshot>) -> Self {
        Self {
            snapshot,
            ownership: None,
            last_contracts: Arc::default(),
            advice: Arc::default(),
            heap: None,
            carried: None,
            earlier: None,
            has_earlier_setup: false,
        }
    }

    /// The analysis of the next snapshot, with the liveness that still holds.
    pub fn followed_by(&self, snapshot: Arc<Snapshot>) -> Self {
        let mut next = Self::new(snapshot);
        next.heap = self.heap.clone().filter(|heap| heap.holds_for(&next.snapshot));
        let is_comparable = next.snapshot.has_setup_of(&self.snapshot)
            || Arc::ptr_eq(next.program(), self.program()) && next.snapshot.closed == self.snapshot.closed;
        if next.heap.is_none() {
            let latest = self.heap.clone().map(|heap| Earlier { heap, analysed: self.snapshot.clone() });
            next.earlier = latest.or_else(|| self.earlier.clone());
        }
        // Texts are compared only if the surroundings are known to be those that were analysed.
        next.has_earlier_setup = is_comparable && (self.heap.is_some() || self.has_earlier_setup);
        let carry = |earlier: &Earlier| {
            let whole = next.has_earlier_setup.then(|| Carried::with_same_tokens(earlier, &next.snapshot));
            whole.flatten().or_else(|| Carried::around_edits(&earlier.heap, &next.snapshot))
        };
        next.carried = next.earlier.as_ref().and_then(carry).map(Arc::new);
        next
    }

    /// The liveness of the whole program, if it can be had by solving only the edited functions again.
    pub fn revise_heap(&self, cancel: &Cancel) -> Option<Heap> {
        let heap = &self.earlier.as_ref()?.heap;
        heap.revised(&self.snapshot, &heap.revision(&self.snapshot)?, cancel)
    }

    /// Whether all of its hints rest on the whole program.
    pub fn has_all_hints(&self) -> bool {
        self.heap.is_some() || self.carried.as_ref().is_some_and(|it| it.edited().next().is_none())
    }

    /// Whether any do.
    pub fn has_whole_hints(&self) -> bool {
        self.heap.is_some() || self.carried.is_some()
    }

    /// Adds the ownership of the definitions whose location is `wanted`, and of all that they call.
    /// `progress` is told how many functions are done, and of how many.
    pub fn with_ownership(
        &self,
        host: &mut AnalysisHost,
        wanted: impl Fn(Location) -> bool,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Cancelled> {
        let ownership = Arc::new(host.ownership.analyse(&self.snapshot, wanted, cancel, progress)?);
        let last_contracts = host.last.as_ref().map(|(before, last)| last.after(before, &ownership));
        let last_contracts = Arc::new(last_contracts.unwrap_or_default());
        host.last = Some((ownership.clone(), last_contracts.clone()));
        Ok(Self { ownership: Some(ownership), last_contracts, advice: host.advice.clone(), ..self.clone() })
    }

    /// Adds the liveness of the whole program, unless it is that of another program.
    pub fn with_heap(&self, heap: Arc<Heap>) -> Self {
        Self {
            heap: heap.holds_for(&self.snapshot).then_some(heap),
            carried: None,
            earlier: None,
            ..self.clone()
        }
    }

    pub fn heap(&self) -> Option<&Arc<Heap>> {
        self.heap.as_ref()
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.snapshot.program
    }

    /// The best liveness at hand of the functions that touch a place.
    pub fn heap_at(&self, place: Location) -> Arc<Heap> {
        let locally = || Arc::new(Heap::analyse_locally(&self.snapshot, &self.functions_at(place)));
        self.heap.clone().unwrap_or_else(locally)
    }

    /// Every copy of each definition that touches a place.
    pub(super) fn functions_at(&self, place: Location) -> Vec<FuncId> {
        let program = self.program();
        program.function_ids().filter(|&id| program.definition(id).location.touches(place)).collect()
    }
}
