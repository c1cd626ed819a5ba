//! Chooses the functions that get an instance for each call. That is what gives each call of an
//! allocation wrapper its own site, with no list of wrappers.

use crate::alias::call_graph::CallGraph;
use crate::alias::normalise::{Normalised, Symbol};
use crate::alias::{Body, BodyId, Op, Root};
use crate::ir::IdxVec;

/// Limits on a function's weight, with the instances that it makes in turn. The largest that the
/// program can afford is used.
const WEIGHT_LIMITS: [usize; 6] = [4096, 1024, 256, 64, 24, 8];
/// A function that returns a pointer may be this many times heavier, as it may allocate.
const ALLOCATOR_FACTOR: usize = 4;
/// The weight of all instances may be this, plus twice the program's own.
const BASE_ALLOWANCE: usize = 60_000;

pub struct Plan {
    pub cloned: IdxVec<BodyId, bool>,
    pub weights: IdxVec<BodyId, usize>,
    /// Calls through pointers are not foreseen, so the solver stops cloning at this total weight.
    pub hard_limit: usize,
}

pub fn plan(code: &Normalised) -> Plan {
    let weights: IdxVec<BodyId, usize> = code.bodies.iter().map(|body| weight(body)).collect();
    let callees: IdxVec<BodyId, Vec<BodyId>> =
        code.bodies.iter().map(|body| direct_callees(code, body)).collect();
    let calls =
        callees.entries().flat_map(|(caller, callees)| callees.iter().map(move |&callee| (caller, callee)));
    let order = CallGraph::new(code.bodies.len(), calls);
    let allowance = BASE_ALLOWANCE + 2 * weights.iter().sum::<usize>();

    let mut cloned: IdxVec<BodyId, bool> = weights.iter().map(|_| false).collect();
    for limit in WEIGHT_LIMITS {
        let mut copied: IdxVec<BodyId, usize> = weights.iter().map(|_| 0).collect();
        let mut total = 0;
        for &id in order.components.iter().flat_map(|component| &component.members) {
            let body = &code.bodies[id];
            let whole = weights[id] + callees[id].iter().map(|&callee| copied[callee]).sum::<usize>();
            let limit = if body.result.is_some() { limit * ALLOCATOR_FACTOR } else { limit };
            let passes_pointers = body.result.is_some() || body.parameters().next().is_some();
            cloned[id] = passes_pointers && !body.opaque && whole <= limit;
            copied[id] = if cloned[id] { whole } else { 0 };
            total += whole;
        }
        if total <= allowance {
            break;
        }
    }
    Plan { cloned, weights, hard_limit: 2 * allowance }
}

/// Roughly the number of constraints.
fn weight(body: &Body) -> usize {
    let is_free = |op: &&Op| {
        matches!(op, Op::Point(_) | Op::Forget(_) | Op::Test(_) | Op::Assume { .. } | Op::Foreign(_))
            || matches!(op, Op::Number { .. } | Op::Touch(_) | Op::Observe(_))
    };
    1 + body.outward_ops().filter(|(_, op)| !is_free(op)).count()
}

fn direct_callees(code: &Normalised, body: &Body) -> Vec<BodyId> {
    let named = body.calls().filter_map(|(_, call)| match call.callee {
        Root::Object(object) => Some(&code.symbols[object]),
        Root::Reg(_) => None,
    });
    named
        .flat_map(|symbol| if let Symbol::Function(bodies) = symbol { &bodies[..] } else { &[] })
        .copied()
        .collect()
}
