//! The statements that control can reach from others.

pub use petgraph::Direction;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use crate::ir::{Function, Position, VarId};

/// The positions that come after some, or before them, the ends of blocks included. The search goes on
/// past those that it `passes`, and takes no branch on which one of `not_null` is null.
pub fn reach(
    function: &Function,
    starts: impl IntoIterator<Item = Position>,
    direction: Direction,
    not_null: &[VarId],
    mut passes: impl FnMut(Position) -> bool,
) -> FxHashSet<Position> {
    let (mut pending, mut reached) = (Vec::from_iter(starts), FxHashSet::default());
    while let Some(at) = pending.pop() {
        let edges = function.cfg.edges_directed(at.block, direction);
        let edges = edges.filter(|edge| edge.weight().null().is_none_or(|var| !not_null.contains(&var)));
        let neighbours: Vec<_> = match direction {
            Direction::Outgoing if at != function.end_of(at.block) => vec![at.next()],
            Direction::Incoming if at.index > 0 => vec![Position { index: at.index - 1, ..at }],
            Direction::Outgoing => edges.map(|edge| Position::start_of(edge.target())).collect(),
            Direction::Incoming => edges.map(|edge| function.end_of(edge.source())).collect(),
        };
        pending.extend(neighbours.into_iter().filter(|&next| reached.insert(next) && passes(next)));
    }
    reached
}
