//! A function that looks like `malloc`, `realloc` or `free`, and is one on some path, is one on all.
//!
//! That is an allocator's interface. Its pools, hooks, headers and statistics are its own business.
//!
//! ```c
//! void *pool_alloc(struct pool *p, size_t n) {
//!     if (n <= SLOT && p->spare) return take_spare(p);
//!     return malloc(n); }
//! ```

use std::sync::Arc;

use super::Heuristic;
use super::names::{fails_for_memory, says_alloc, says_release};
use crate::ir::{Function, Type, VarId};
use crate::models::{Effect, Failure, Model, Returns, Traits};
use crate::ownership::domain::{PrePost, Range, Status, Summary, Sym, Term};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "layered-allocator",
    "A function that looks like `malloc`, `realloc` or `free`, and is one on some path, is one on all.",
);

/// The model that callers use in place of the summary, if that shows more than the interface.
pub fn interface(function: &Function, summary: &Summary) -> Option<Arc<Model>> {
    if !is_layer(function) {
        return None;
    }
    let types = || function.params.iter().map(|&param| &function.vars[param].ty);
    let block = types().rposition(is_untyped);
    let input = block.and_then(|at| summary.terms.ids().find(|&sym| summary.param(sym) == Some(at as u32)));
    let released = input.filter(|&input| summary.released().any(|sym| sym == input));
    let effects = |effect| {
        let of = |(position, ty): (usize, &Type)| match Some(position) == block.filter(|_| released.is_some())
        {
            true => vec![effect],
            false => Vec::from_iter(ty.may_be_pointer().then_some(Effect::Touch)),
        };
        types().enumerate().map(of).collect()
    };
    let model = Model::new(function.name.as_str());
    let model = match (function.result.map(|result| &function.vars[result].ty), released) {
        (None, Some(input)) if hides_release(summary, input) => {
            Model { params: effects(Effect::Release("")), ..model }
        }
        (Some(ty), _) if is_untyped(ty) && hides_allocation(summary, released) => {
            let has_no_size = |(sym, range)| {
                let is_size =
                    |position: u32| types().nth(position as usize).is_some_and(|ty| !ty.may_be_pointer());
                range == Range::ZERO && summary.param(sym).is_some_and(is_size)
            };
            let fails =
                |case: &PrePost| case.result_range.contains(0) && !case.heap.ranges().iter().any(has_no_size);
            let may_fail = summary.cases.iter().any(fails);
            Model {
                params: effects(Effect::Resize),
                returns: Returns::Fresh(""),
                failure: may_fail.then_some(Failure::Null),
                traits: if may_fail { Traits::empty() } else { Traits::INFALLIBLE },
                ..model
            }
        }
        _ => return None,
    };
    HEURISTIC.fires().then(|| Arc::new(model))
}

/// Whether a function may be a part of an allocator: it is named so, and deals in untyped blocks.
pub fn is_layer(function: &Function) -> bool {
    let ty = |var| &function.vars[var].ty;
    let is_typed = |ty: &Type| ty.pointee().is_some_and(|to| *to != Type::Void && !is_untyped(to));
    let has_block = function
        .params
        .iter()
        .chain(&function.result)
        .any(|&var| ty(var).may_be_pointer() && !is_typed(ty(var)));
    has_block
        && function.params.iter().skip(1).chain(&function.result).all(|&var| !is_typed(ty(var)))
        && (says_alloc(&function.name) || says_release(&function.name))
}

/// Whether a function is such a part, or a kin of `strdup`. What it does inside tells a reader nothing.
pub fn is_allocator(function: &Function) -> bool {
    let is_untyped = |var: &VarId| !matches!(function.vars[*var].ty.pointee(), Some(Type::Record(_)));
    is_layer(function) && function.params.len() <= 4 && function.result.as_ref().is_none_or(is_untyped)
        || fails_for_memory(&function.name) && function.params.iter().chain(&function.result).all(is_untyped)
}

/// Whether to leave a call in a cycle unknown. An allocator logs and locks, and so does all that it serves.
pub fn cuts(caller: &Function, callee: &Function) -> bool {
    is_layer(caller) && !is_layer(callee) && HEURISTIC.fires()
}

fn is_untyped(ty: &Type) -> bool {
    ty.pointee() == Some(&Type::Void)
}

/// Some case returns a block that nothing else holds, and another returns something else. An arena has no
/// case of the first kind.
fn hides_allocation(summary: &Summary, resized: Option<Sym>) -> bool {
    let result = |case: &PrePost| {
        case.result.filter(|_| case.result_range != Range::ZERO).map(|it| summary.object(it.sym))
    };
    let is_sole = |case: &PrePost| {
        summary.returns_fresh(case)
            && case.heap.pointers().all(|(_, held)| Some(summary.object(held.sym)) != result(case))
    };
    let is_other_argument = |sym: Sym| matches!(summary.terms[sym], Term::Param(_)) && Some(sym) != resized;
    summary.cases.iter().any(is_sole)
        && summary.cases.iter().any(|case| result(case).is_some() && !is_sole(case))
        && !summary.cases.iter().filter_map(result).any(is_other_argument)
}

/// Some case keeps the block for later, none counts references, and nothing in the block is released.
fn hides_release(summary: &Summary, block: Sym) -> bool {
    let survives = |case: &&PrePost| {
        case.heap.marks_of(block).status != Status::Released
            && case.heap.ranges().get(block) != Some(Range::ZERO)
    };
    let counts = |case: &PrePost| {
        case.heap
            .cells_at(block)
            .any(|(_, cell)| !cell.is_pointer && cell.value.sym != Sym::ZERO && cell.value.offset == -1)
    };
    summary.released().all(|sym| sym == block)
        && summary.cases.iter().filter(survives).any(|case| summary.takes(case, block))
        && !summary.cases.iter().any(counts)
}
