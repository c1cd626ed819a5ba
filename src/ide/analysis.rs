//! What is known of one snapshot, and what is remembered from one snapshot to the next.

use std::sync::Arc;

use super::{Heap, Rule};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::ownership::{Ownership, OwnershipAnalyser};
use crate::source::Location;
use crate::workspace::Snapshot;

/// Lives as long as a project does, so that an edit costs only what it changes.
pub struct AnalysisHost {
    ownership: OwnershipAnalyser,
}

/// A snapshot and the analyses that have been run on it. It is immutable and cheap to clone.
///
/// Each question is answered from what is there. Without `ownership` there are no defects. Without
/// `heap`, a function's liveness is worked out from that function alone.
#[derive(Clone)]
pub struct Analysis {
    pub snapshot: Arc<Snapshot>,
    pub(super) ownership: Option<Arc<Ownership>>,
    pub(super) heap: Option<Arc<Heap>>,
}

impl Default for AnalysisHost {
    fn default() -> Self {
        Self { ownership: OwnershipAnalyser::new(Rule::checkers()) }
    }
}

impl Analysis {
    pub fn new(snapshot: Arc<Snapshot>) -> Self {
        Self { snapshot, ownership: None, heap: None }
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
        let ownership = host.ownership.analyse(&self.snapshot, wanted, cancel, progress)?;
        Ok(Self { ownership: Some(Arc::new(ownership)), ..self.clone() })
    }

    /// Adds the liveness of the whole program, unless it is that of another program.
    pub fn with_heap(&self, heap: Arc<Heap>) -> Self {
        Self { heap: heap.holds_for(&self.snapshot).then_some(heap), ..self.clone() }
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
