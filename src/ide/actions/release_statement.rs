//! Recognises a C statement that releases a path and does nothing else, however it is spelled:
//! `free(p);`, `if (p) tree_free(p);`, or a macro that comes to one of those.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::alias::{Direction, Op, OpId, Path, Reg, Root};
use crate::ir::{Access, Callee, Guard, Operand, PointKind, Rvalue, StatementKind};
use crate::liveness::{FunctionQuery, ProgramPoint};
use crate::source::{Name, Span};

pub struct ReleaseStatement<'a> {
    /// The point before it, whose span is the statement's.
    pub start: ProgramPoint<'a>,
    pub end: ProgramPoint<'a>,
    pub callee: Name,
    /// The arguments after the path, all constants.
    pub options: &'a [Operand],
    /// It tests the path for null first.
    pub is_guarded: bool,
}

/// The largest such statement around a release.
pub(super) fn release_statement<'a>(
    query: &FunctionQuery<'a>,
    release: OpId,
    path: &Path,
) -> Option<ReleaseStatement<'a>> {
    let call = query.body.spans[release];
    let mut around: Vec<_> = query
        .points()
        .filter(|point| point.source.kind == PointKind::Before && point.source.span.contains(call.start))
        .collect();
    around.sort_by_key(|point| point.source.span.start);
    around.into_iter().find_map(|start| {
        let (callee, options) = sole_call(query, start.source.span)?;
        let (end, is_guarded) = only_evaluates(query, start, release, path)?;
        Some(ReleaseStatement { start, end, callee, options, is_guarded })
    })
}

/// The one call within a span, if all else there only computes and tests pointers.
fn sole_call<'a>(query: &FunctionQuery<'a>, span: Span) -> Option<(Name, &'a [Operand])> {
    let vars = &query.function.vars;
    let mut calls = Vec::new();
    for statement in query.function.statements().filter(|statement| span.contains(statement.span.start)) {
        match &statement.kind {
            StatementKind::Point(_) => {}
            StatementKind::Assign(
                var,
                Rvalue::Use(_) | Rvalue::Address(_) | Rvalue::Load(_, Access::Pointer),
            ) if vars[*var].name.is_none() => {}
            StatementKind::Call(call) => calls.push(call),
            _ => return None,
        }
    }
    let is_pointer = |operand: Operand| operand.var().is_none_or(|var| vars[var].ty.may_be_pointer());
    let is_harmless = |guard: &Guard| match *guard {
        Guard::Always => true,
        Guard::Compare { left, right, span: at, .. } => {
            !span.contains(at.start) || (is_pointer(left) && is_pointer(right))
        }
        Guard::Case { span: at, .. } | Guard::Default { span: at, .. } => !span.contains(at.start),
    };
    let (&[call], true) = (&calls[..], query.function.cfg.edge_weights().all(is_harmless)) else {
        return None;
    };
    let (Callee::Named(callee), Some(options)) = (call.callee, call.args.get(1..)) else { return None };
    options.iter().all(|option| option.var().is_none()).then_some((callee, options))
}

/// The statement's end and whether it tests the path, if it is entered only at its start, is left
/// only at that end, and reads nothing but the path.
fn only_evaluates<'a>(
    query: &FunctionQuery<'a>,
    start: ProgramPoint,
    release: OpId,
    path: &Path,
) -> Option<(ProgramPoint<'a>, bool)> {
    let (body, span) = (query.body, start.source.span);
    let mut values: FxHashMap<Reg, Path> = FxHashMap::default();
    let (mut pending, mut inside) =
        (body.neighbours(start.op, Direction::Forward), FxHashSet::from_iter([start.op]));
    let (mut is_guarded, mut end) = (false, None);
    while let Some(id) = pending.pop() {
        if !inside.insert(id) {
            continue;
        }
        let value =
            |root: Root| root.reg().and_then(|reg| values.get(&reg).cloned()).unwrap_or(Path::of(root));
        match body.ops[id] {
            // A temporary with two values stands for a choice, as in `c ? p : q`.
            ref op if op.assigned().is_some_and(|to| values.contains_key(&to)) => return None,
            Op::Point(point) => {
                let point = query.function.points[point];
                if (point.kind, point.span) == (PointKind::After, span) {
                    end = query.point(id);
                    continue;
                }
                if !span.contains(point.span.start) {
                    return None;
                }
            }
            Op::Assign { to, from: Some(from), shift } => {
                let from = value(from);
                let moved = Path { shift: from.shift.checked_add(shift.as_exact()?)?, ..from };
                values.insert(to, moved);
            }
            Op::Load { to, base, offset } => {
                let loaded =
                    value(base).then(offset.as_exact()?).filter(|loaded| path.starts_with(loaded))?;
                values.insert(to, loaded);
            }
            Op::Test(reg) | Op::Assume { reg, .. } if value(Root::Reg(reg)) == *path => is_guarded = true,
            Op::Free(block) if id == release && value(block) == *path => {}
            Op::Call(ref call) if id == release && call.args.first()?.map(value).as_ref() == Some(path) => {}
            _ => return None,
        }
        let next = body.neighbours(id, Direction::Forward);
        if next.is_empty() {
            return None;
        }
        pending.extend(next);
    }
    let is_entered_at_start = inside.iter().all(|&id| {
        id == start.op || body.neighbours(id, Direction::Backward).iter().all(|it| inside.contains(it))
    });
    (is_entered_at_start && inside.contains(&release)).then_some((end?, is_guarded))
}
