//! Places in a control-flow graph.

use petgraph::visit::{Dfs, Walker};

use super::{BlockId, Function, Rvalue, Statement, StatementKind, VarId};

/// Just before a statement of a block. One past the last is just before the guards of its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub block: BlockId,
    pub index: u32,
}

impl Position {
    pub fn start_of(block: BlockId) -> Self {
        Self { block, index: 0 }
    }

    /// Just after its statement.
    pub fn next(self) -> Self {
        Self { index: self.index + 1, ..self }
    }
}

impl Function {
    /// Just inside the opening brace, once the parameters that live in memory have been copied there.
    pub fn first_point(&self) -> Position {
        let mut statements = self.statements_in(self.entry);
        let point = statements.find(|(_, statement)| matches!(statement.kind, StatementKind::Point(_)));
        point.map_or(Position::start_of(self.entry), |(at, _)| at)
    }

    pub fn end_of(&self, block: BlockId) -> Position {
        Position { block, index: self.cfg[block].statements.len() as u32 }
    }

    /// `None` at the end of a block.
    pub fn statement(&self, at: Position) -> Option<&Statement> {
        self.cfg[at.block].statements.get(at.index as usize)
    }

    pub fn statements_in(&self, block: BlockId) -> impl Iterator<Item = (Position, &Statement)> {
        (0..).map(move |index| Position { block, index }).zip(&self.cfg[block].statements)
    }

    pub fn positioned_statements(&self) -> impl Iterator<Item = (Position, &Statement)> {
        self.cfg.node_indices().flat_map(|block| self.statements_in(block))
    }

    /// What a register was last assigned before a position, if that is in the same block.
    pub fn definition_before(&self, var: VarId, at: Position) -> Option<&Rvalue> {
        let mut earlier = self.cfg[at.block].statements[..at.index as usize].iter().rev();
        match &earlier.find(|statement| statement.kind.definition() == Some(var))?.kind {
            StatementKind::Assign(_, rvalue) => Some(rvalue),
            _ => None,
        }
    }

    /// The positions of the statements that control can reach from one, each once.
    pub fn positions_after(&self, from: Position) -> impl Iterator<Item = Position> {
        let mut search = Dfs::empty(&self.cfg);
        search.stack.extend(self.cfg.neighbors(from.block));
        let later = search.iter(&self.cfg).flat_map(|block| self.statements_in(block));
        let earlier = later.filter(move |(at, _)| at.block != from.block || *at < from);
        self.statements_in(from.block).skip(from.index as usize).chain(earlier).map(|(at, _)| at)
    }
}
