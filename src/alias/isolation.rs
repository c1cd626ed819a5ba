//! The statements of a function that no other function can observe.
//!
//! A register is *isolated* if no chain of statements connects it to a parameter, the result, a global or a
//! call. It can only point to literals, and to blocks that the same call of the function has made. A statement
//! that has no other operands is *inward*, and every other is *outward*.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use super::{Body, Foreign, ObjectId, Op, OpId, Reg, Root};
use crate::ir::Idx;

#[derive(Clone, Debug, Default)]
pub struct Isolation {
    regs: FixedBitSet,
    ops: FixedBitSet,
}

impl Isolation {
    /// The statements for which `also` holds are outward in any case.
    pub fn new(body: &Body, also: impl Fn(&Op) -> bool) -> Self {
        let outside = body.regs.len() as u32;
        let mut groups = UnionFind::new(body.regs.len() + 1);
        for reg in body.parameters().chain(body.result) {
            groups.union(outside, reg.0);
        }
        let mut connect = |op: &Op| {
            let members = op.operands().into_iter().filter_map(|root| match root {
                Root::Reg(reg) => Some(reg.0),
                Root::Object(object) => (object != ObjectId::LITERAL).then_some(outside),
            });
            let mut members = members.chain(op.assigned().map(|reg| reg.0));
            let first = if is_outward(op) || also(op) { outside } else { members.next()? };
            for member in members {
                groups.union(first, member);
            }
            Some(first)
        };
        let members: Vec<_> = body.ops.iter().map(&mut connect).collect();
        let labels = groups.into_labeling();
        let is_isolated = |member: u32| labels[member as usize] != labels[outside as usize];
        Self {
            regs: (0..body.regs.len()).filter(|&reg| is_isolated(reg as u32)).collect(),
            ops: (0..members.len()).filter(|&op| members[op].is_none_or(is_isolated)).collect(),
        }
    }

    pub fn is_isolated(&self, reg: Reg) -> bool {
        self.regs.contains(reg.index())
    }

    pub fn is_inward(&self, op: OpId) -> bool {
        self.ops.contains(op.index())
    }
}

impl Body {
    pub fn outward_ops(&self) -> impl Iterator<Item = (OpId, &Op)> {
        self.ops.entries().filter(|&(id, _)| !self.isolation.is_inward(id))
    }
}

/// Whether it may let a pointer out or in, whatever its operands are.
fn is_outward(op: &Op) -> bool {
    match op {
        Op::Call(_) | Op::Escape(..) | Op::ReadBytes { .. } | Op::WriteBytes { .. } => true,
        Op::Inspect { deep, .. } => *deep,
        Op::Foreign(foreign) => *foreign != Foreign::Quiet,
        _ => false,
    }
}
