//! Whether a point is on the way out of its function: to an early `return`, or to a shared clean-up label.

use petgraph::algo::has_path_connecting;
use rustc_hash::FxHashSet;

use crate::ir::{Function, PointId, PointKind, Position, StatementKind};

/// Basic blocks that a way out may have.
const MAX_BLOCKS: usize = 12;

/// True if every way on leaves without a loop, and without joining the function's main flow.
pub fn is_leaving(function: &Function, point: PointId) -> bool {
    let mut statements = function.positioned_statements();
    let Some((from, _)) = statements.find(|(_, it)| it.kind == StatementKind::Point(point)) else {
        return false;
    };
    // The closing brace counts as a return only where control can reach it.
    let returns = function.statements().filter(|it| it.kind == StatementKind::Return);
    let last_return = returns.map(|it| it.span.start).max().unwrap_or(0);
    let (mut pending, mut seen) = (vec![(from, function.points[point].kind)], FxHashSet::default());
    'ways: while let Some((from, mut passed)) = pending.pop() {
        for (_, statement) in function.statements_in(from.block).skip(from.index as usize) {
            match statement.kind {
                StatementKind::Return if statement.span.start < last_return => continue 'ways,
                StatementKind::Return => return false,
                // A statement that is started and does not complete is a jump.
                StatementKind::Point(next)
                    if function.points[next].labelled && passed == PointKind::Before =>
                {
                    match function.points[next].offset() > function.points[point].offset()
                        && is_shared(function, from)
                    {
                        true => continue 'ways,
                        false => return false,
                    }
                }
                StatementKind::Point(next) => passed = function.points[next].kind,
                _ => {}
            }
        }
        for next in function.cfg.neighbors(from.block) {
            if next <= from.block && has_path_connecting(&function.cfg, next, from.block, None) {
                return false;
            }
            pending.extend(seen.insert(next).then_some((Position::start_of(next), passed)));
        }
        if seen.len() > MAX_BLOCKS {
            return false;
        }
    }
    true
}

fn is_shared(function: &Function, at: Position) -> bool {
    function.cfg.neighbors_directed(at.block, petgraph::Incoming).nth(1).is_some()
}
