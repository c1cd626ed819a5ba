//! Makes the graph of this build, and that of all builds, out of the blocks that were laid down.

use super::{Edge, Graph};
use crate::cache::Packed;
use crate::ir::{AllBuilds, Block, BlockId, Cfg, Guard, Statement, StatementKind};

impl Graph {
    /// The graph of the blocks that the first one reaches without a detour, with its entry and exit.
    pub fn finish(&mut self, exit: BlockId) -> ((Cfg, BlockId, BlockId), Option<Packed<AllBuilds>>) {
        self.edges.sort_by_key(|edge| edge.from);
        let mut is_kept = self.reached(exit, false);
        let has_detours = self.edges.iter().any(|edge| edge.is_detour && is_kept[edge.from.index()]);
        let all_builds = has_detours.then(|| Packed::new(&self.all_builds(exit, &is_kept)));
        self.edges.retain(|edge| !edge.is_detour && is_kept[edge.from.index()]);
        if has_detours {
            self.rejoin(exit, &mut is_kept);
        }
        let (cfg, renamed) = assemble(self.blocks.drain(..), &is_kept, &self.edges);
        ((cfg, BlockId::new(0), renamed[exit.index()].expect("the exit is kept")), all_builds)
    }

    fn all_builds(&mut self, exit: BlockId, is_in_this_build: &[bool]) -> AllBuilds {
        let copy = |(block, &is_in_this_build): (&Block, &bool)| {
            let is_kept = |it: &&Statement| is_in_this_build || !matches!(it.kind, StatementKind::Point(_));
            Block { statements: block.statements.iter().filter(is_kept).cloned().collect() }
        };
        let blocks = self.blocks.iter().zip(is_in_this_build).map(copy);
        let (cfg, renamed) = assemble(blocks, &self.reached(exit, true), &self.edges);
        let code = self.unseen.drain(..).filter_map(|(block, code)| Some((renamed[block.index()]?, code)));
        let exit = renamed[exit.index()].expect("the exit is kept");
        AllBuilds { cfg, entry: BlockId::new(0), exit, code: code.collect() }
    }

    /// Joins each block to the next where only a detour parted them.
    fn rejoin(&mut self, exit: BlockId, is_kept: &mut [bool]) {
        let (mut outgoing, mut incoming) = (vec![0_u32; self.blocks.len()], vec![0_u32; self.blocks.len()]);
        for edge in &self.edges {
            outgoing[edge.from.index()] += 1;
            incoming[edge.to.index()] += 1;
        }
        let mut holder: Vec<_> = (0..self.blocks.len()).map(BlockId::new).collect();
        // Edges are in order of their sources, so a block has its holder before its own edges are seen.
        self.edges.retain_mut(|edge| {
            let (from, to) = (edge.from.index(), edge.to.index());
            let is_chain = (outgoing[from], incoming[to], edge.guard) == (1, 1, Guard::Always);
            edge.from = holder[from];
            if !is_chain || to <= from || edge.to == exit {
                return true;
            }
            let statements = std::mem::take(&mut self.blocks[to].statements);
            self.blocks[edge.from.index()].statements.extend(statements);
            (holder[to], is_kept[to]) = (edge.from, false);
            false
        });
        self.edges.sort_by_key(|edge| edge.from);
    }

    /// The exit counts as reached.
    fn reached(&self, exit: BlockId, by_detours: bool) -> Vec<bool> {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![exit, BlockId::new(0)];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block.index()], true) {
                let first = self.edges.partition_point(|edge| edge.from < block);
                let leaving = self.edges[first..].iter().take_while(|edge| edge.from == block);
                pending.extend(leaving.filter(|edge| by_detours || !edge.is_detour).map(|edge| edge.to));
            }
        }
        reached
    }
}

/// The graph of the blocks that are kept, and what each block has become.
fn assemble(
    blocks: impl Iterator<Item = Block>,
    is_kept: &[bool],
    edges: &[Edge],
) -> (Cfg, Vec<Option<BlockId>>) {
    let kept_edges = edges.iter().filter(|edge| is_kept[edge.from.index()] && is_kept[edge.to.index()]);
    let mut cfg = Cfg::with_capacity(is_kept.iter().filter(|&&is_kept| is_kept).count(), kept_edges.count());
    let mut keep = |(mut block, is_kept): (Block, &bool)| {
        is_kept.then(|| {
            // An allocator may shrink a block in place, and so keep its slack.
            let mut statements = Vec::with_capacity(block.statements.len());
            statements.append(&mut block.statements);
            cfg.add_node(Block { statements })
        })
    };
    let renamed: Vec<_> = blocks.zip(is_kept).map(&mut keep).collect();
    for edge in edges {
        if let (Some(from), Some(to)) = (renamed[edge.from.index()], renamed[edge.to.index()]) {
            cfg.add_edge(from, to, edge.guard);
        }
    }
    (cfg, renamed)
}
