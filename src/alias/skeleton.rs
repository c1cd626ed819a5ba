//! All that other functions can observe of one: its outward statements, and the orders in which they can run.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::isolation::Isolation;
use super::{BasicBlockId, Body, Offset, Op, OpId, Reg, Root};
use crate::budget::Budget;
use crate::ir::{Idx, IdxVec};

/// Visits to basic blocks, for each basic block. A function with more has no skeleton.
const VISITS: u64 = 64;

/// Two bodies with equal shapes differ only in statements that change nothing for anyone else.
pub struct Skeleton {
    pub shape: Shape,
    /// What the shape's statements and registers are in the body.
    pub ops: Vec<OpId>,
    pub regs: IndexSet<Reg, FxBuildHasher>,
}

/// Its registers are numbered in the order of their first use.
#[derive(PartialEq, Eq)]
pub struct Shape {
    params: Vec<Option<Reg>>,
    rest: Option<Reg>,
    result: Option<Reg>,
    ops: Vec<Op>,
    frames: Vec<bool>,
    /// What may come first, and then what may follow each statement.
    successors: Vec<Vec<Next>>,
    number_arrays: Vec<(Root, Offset)>,
    flags: [bool; 4],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    Op(usize),
    Return,
    /// Neither comes again.
    Stop,
}

impl Skeleton {
    pub fn new(body: &Body, isolation: &Isolation) -> Option<Self> {
        let Body { opaque, uses_global_data, stores_global_data, calls_setjmp, .. } = *body;
        let ids: Vec<_> = body.ops.ids().filter(|&op| !isolation.is_inward(op)).collect();
        let mut regs = IndexSet::default();
        let mut number = |reg: Reg| Reg::new(regs.insert_full(reg).0);
        let params = body.params.iter().map(|param| param.map(&mut number)).collect();
        let (rest, result) = (body.rest.map(&mut number), body.result.map(&mut number));
        let mut ops: Vec<_> = ids.iter().map(|&op| body.ops[op].clone()).collect();
        for op in &mut ops {
            op.for_each_reg(|reg| *reg = number(*reg));
        }
        let array = |&(root, offset): &(Root, Offset)| match root {
            Root::Reg(reg) => (!isolation.is_isolated(reg)).then(|| (Root::Reg(number(reg)), offset)),
            Root::Object(_) => Some((root, offset)),
        };
        let shape = Shape {
            number_arrays: body.number_arrays.iter().filter_map(array).collect(),
            frames: regs.iter().map(|&reg| body.regs[reg].is_frame).collect(),
            successors: successors(body, &ids)?,
            flags: [opaque, uses_global_data, stores_global_data, calls_setjmp],
            params,
            rest,
            result,
            ops,
        };
        Some(Self { shape, ops: ids, regs })
    }
}

fn successors(body: &Body, ops: &[OpId]) -> Option<Vec<Vec<Next>>> {
    let mut firsts: IdxVec<BasicBlockId, Option<usize>> = body.basic_blocks.iter().map(|_| None).collect();
    for (index, &op) in ops.iter().enumerate().rev() {
        firsts[body.basic_block_of(op)] = Some(index);
    }
    let mut goes_on = FixedBitSet::with_capacity(firsts.len());
    let mut pending: Vec<_> = firsts.ids().filter(|&bb| firsts[bb].is_some()).chain(body.exit).collect();
    while let Some(bb) = pending.pop() {
        if !goes_on.put(bb.index()) {
            pending.extend(&body.basic_blocks[bb].predecessors);
        }
    }

    let mut budget = Budget::new(VISITS * firsts.len() as u64);
    // From the end of a basic block, or from the function's entry.
    let mut search = |from: Option<BasicBlockId>| {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), Vec::new());
        let leave = |bb, found: &mut Vec<_>, pending: &mut Vec<_>| {
            found.extend((body.exit == Some(bb)).then_some(Next::Return));
            pending.extend(&body.basic_blocks[bb].successors);
        };
        match from {
            Some(bb) => leave(bb, &mut found, &mut pending),
            None => pending.push(Body::ENTRY),
        }
        while let Some(bb) = pending.pop() {
            budget.spend(1).ok()?;
            match firsts[bb] {
                _ if !seen.insert(bb) => {}
                Some(first) => found.push(Next::Op(first)),
                None if goes_on[bb.index()] => leave(bb, &mut found, &mut pending),
                None => found.push(Next::Stop),
            }
        }
        found.sort_unstable();
        found.dedup();
        Some(found)
    };
    let mut all = vec![search(None)?];
    for (index, &op) in ops.iter().enumerate() {
        let bb = body.basic_block_of(op);
        let is_last = ops.get(index + 1).is_none_or(|&next| body.basic_block_of(next) != bb);
        all.push(if is_last { search(Some(bb))? } else { vec![Next::Op(index + 1)] });
    }
    Some(all)
}
