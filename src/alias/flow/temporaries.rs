//! Where each temporary is still needed, so that states do not carry the thousands that are not.

use smallvec::SmallVec;

use crate::alias::{Body, OpId, Reg, Root, RunId};
use crate::ir::IdxVec;

pub struct Temporaries {
    /// The last statement to read it; `None` for a register that is always kept.
    last_use: IdxVec<Reg, Option<OpId>>,
    crosses_runs: IdxVec<Reg, bool>,
    /// Sorted.
    live_in: IdxVec<RunId, SmallVec<[Reg; 4]>>,
}

impl Temporaries {
    pub fn new(body: &Body) -> Self {
        let is_kept =
            |reg: Reg| body.regs[reg].var.is_some() || body.regs[reg].is_frame || body.result == Some(reg);
        let mut last_use: IdxVec<Reg, _> =
            body.regs.ids().map(|reg| (!is_kept(reg)).then_some(OpId(0))).collect();
        let mut assigned_in: IdxVec<Reg, SmallVec<[RunId; 1]>> =
            body.regs.iter().map(|_| SmallVec::new()).collect();
        let mut needed_from_outside = Vec::new();
        for (id, run) in body.runs.entries() {
            for op in run.op_ids() {
                for reg in
                    body.ops[op].operands().into_iter().filter_map(Root::reg).filter(|&reg| !is_kept(reg))
                {
                    last_use[reg] = Some(op);
                    if assigned_in[reg].last() != Some(&id) {
                        needed_from_outside.push((reg, id));
                    }
                }
                body.ops[op].assigned().into_iter().for_each(|reg| assigned_in[reg].push(id));
            }
        }
        needed_from_outside.sort_unstable();
        let mut crosses_runs: IdxVec<Reg, _> = body.regs.iter().map(|_| false).collect();
        let mut live_in: IdxVec<RunId, SmallVec<_>> = body.runs.iter().map(|_| SmallVec::new()).collect();
        for (reg, run) in needed_from_outside {
            crosses_runs[reg] = true;
            let mut pending = vec![run];
            while let Some(run) = pending.pop() {
                if live_in[run].last() != Some(&reg) {
                    live_in[run].push(reg);
                    let passes_through = |run: &&RunId| assigned_in[reg].binary_search(run).is_err();
                    pending.extend(body.runs[run].predecessors.iter().filter(passes_through));
                }
            }
        }
        Self { last_use, crosses_runs, live_in }
    }

    pub fn is_needed_at(&self, reg: Reg, op: OpId) -> bool {
        self.crosses_runs[reg] || self.last_use[reg].is_none_or(|last| last >= op)
    }

    pub fn is_needed_in(&self, reg: Reg, run: RunId) -> bool {
        self.last_use[reg].is_none() || self.live_in[run].binary_search(&reg).is_ok()
    }
}
