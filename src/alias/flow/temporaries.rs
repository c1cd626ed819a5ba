//! Where each temporary is still needed, so that states do not carry the thousands that are not.

use smallvec::SmallVec;

use crate::alias::{BasicBlockId, Body, OpId, Reg, Root};
use crate::ir::IdxVec;

pub struct Temporaries {
    /// The last statement to read it; `None` for a register that is always kept.
    last_use: IdxVec<Reg, Option<OpId>>,
    crosses_blocks: IdxVec<Reg, bool>,
    /// Sorted.
    live_in: IdxVec<BasicBlockId, SmallVec<[Reg; 4]>>,
}

impl Temporaries {
    pub fn new(body: &Body) -> Self {
        let is_kept =
            |reg: Reg| body.regs[reg].var.is_some() || body.regs[reg].is_frame || body.result == Some(reg);
        let mut last_use: IdxVec<Reg, _> =
            body.regs.ids().map(|reg| (!is_kept(reg)).then_some(OpId(0))).collect();
        let mut assigned_in: IdxVec<Reg, SmallVec<[BasicBlockId; 1]>> =
            body.regs.iter().map(|_| SmallVec::new()).collect();
        let mut needed_from_outside = Vec::new();
        for (id, bb) in body.basic_blocks.entries() {
            for op in bb.op_ids() {
                for reg in
                    body.ops[op].operands().into_iter().filter_map(Root::reg).filter(|&reg| !is_kept(reg))
                {
                    last_use[reg] = Some(op);
                    if assigned_in[reg].last() != Some(&id) {
                        needed_from_outside.push((reg, id));
                    }
                }
                if let Some(reg) = body.ops[op].assigned() {
                    assigned_in[reg].push(id);
                }
            }
        }
        needed_from_outside.sort_unstable();
        let mut crosses_blocks: IdxVec<Reg, _> = body.regs.iter().map(|_| false).collect();
        let mut live_in: IdxVec<BasicBlockId, SmallVec<_>> =
            body.basic_blocks.iter().map(|_| SmallVec::new()).collect();
        for (reg, bb) in needed_from_outside {
            crosses_blocks[reg] = true;
            let mut pending = vec![bb];
            while let Some(bb) = pending.pop() {
                if live_in[bb].last() != Some(&reg) {
                    live_in[bb].push(reg);
                    let passes_through = |bb: &&BasicBlockId| assigned_in[reg].binary_search(bb).is_err();
                    pending.extend(body.basic_blocks[bb].predecessors.iter().filter(passes_through));
                }
            }
        }
        Self { last_use, crosses_blocks, live_in }
    }

    pub fn is_needed_at(&self, reg: Reg, op: OpId) -> bool {
        self.crosses_blocks[reg] || self.last_use[reg].is_none_or(|last| last >= op)
    }

    pub fn is_needed_in(&self, reg: Reg, bb: BasicBlockId) -> bool {
        self.last_use[reg].is_none() || self.live_in[bb].binary_search(&reg).is_ok()
    }
}
