//! Leaks of low priority: those that cannot grow while a program runs, and those that nobody expects to happen.

use petgraph::algo::has_path_connecting;

use crate::ir::{Base, Callee, Function, Type};
use crate::ownership::{Defect, Loss, TraceEventKind};

/// Whether a block is lost once in `main`, or once for each repetition of a command-line option.
pub fn is_bounded(function: &Function, defect: &Defect, loss: Loss) -> bool {
    let mut callees =
        function.statements().filter_map(|statement| statement.kind.call()).map(|call| call.callee);
    let calls_getopt = callees.any(|callee| matches!(callee, Callee::Named(name) if name.contains("getopt")));
    if function.name == "main" {
        // Its other loops may serve requests for ever.
        calls_getopt || !is_allocated_in_loop(function, defect)
    } else {
        loss == Loss::Overwritten && (calls_getopt || takes_arguments(function))
    }
}

/// Whether a callee declines the block, and its caller is so sure of the contrary that it does not look.
pub fn is_unheeded_refusal(function: &Function, defect: &Defect) -> bool {
    let is_used = |var| {
        let mut is_tested = false;
        for guard in function.cfg.edge_weights() {
            guard.for_each_use(|used| is_tested |= used == var);
        }
        is_tested || function.statements().any(|statement| statement.kind.mentions(Base::Pointer(var)))
    };
    let mut refusals = defect.turns.iter().filter(|turn| matches!(turn.kind, TraceEventKind::NotTaken(..)));
    refusals.any(|refusal| {
        let mut calls =
            function.statements().filter(|it| it.span == refusal.span).filter_map(|it| it.kind.call());
        calls.all(|call| !call.result.is_some_and(is_used))
    })
}

/// Whether the last decision tests a write to a stream. A full disk is as rare as a lack of memory.
pub fn follows_failed_write(function: &Function, defect: &Defect) -> bool {
    let writes = |name| matches!(name, "fwrite" | "fputs" | "fflush" | "fsync");
    let last = defect.turns.iter().rev().find(|turn| matches!(turn.kind, TraceEventKind::Condition(_)));
    last.filter(|turn| turn.skipped.is_none()).is_some_and(|turn| {
        let mut calls =
            function.statements().filter(|it| turn.span.covers(it.span)).filter_map(|it| it.kind.call());
        calls.any(|call| matches!(call.callee, Callee::Named(name) if writes(name.as_str())))
    })
}

fn takes_arguments(function: &Function) -> bool {
    let is_text = |ty: &Type| matches!(ty.pointee(), Some(Type::Int { size: 1, .. }));
    let mut parameters =
        (0..function.params.len()).filter_map(|at| Some(&function.vars[function.parameter(at)?]));
    parameters.any(|var| {
        var.name.is_some_and(|name| name.contains("argv"))
            && std::iter::successors(var.ty.pointee(), |ty| ty.pointee()).any(is_text)
    })
}

fn is_allocated_in_loop(function: &Function, defect: &Defect) -> bool {
    let span = defect.allocated.unwrap_or(defect.site).span;
    let mut blocks =
        function.positioned_statements().filter(|(_, it)| it.span == span).map(|(at, _)| at.block);
    blocks.any(|block| {
        function.cfg.neighbors(block).any(|next| has_path_connecting(&function.cfg, next, block, None))
    })
}
