//! A function reduced to the pointer statements that the analyses have rules for.

use std::ops::Range;

use smallvec::SmallVec;

use super::isolation::Isolation;
use super::{EscapeReason, Extent, ObjectId, Offset};
use crate::ir::{FuncId, IdxVec, PointId, VarId, index_type};
use crate::source::Span;

index_type!(pub struct BodyId);
index_type!(pub struct OpId);
index_type!(pub struct BasicBlockId);
index_type!(
    /// A register that holds a pointer.
    pub struct Reg
);

/// A function as pointer statements.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// `None` for a library function whose address is taken.
    pub function: Option<FuncId>,
    /// The source could not be trusted, and the statements assume the worst.
    pub opaque: bool,
    pub regs: IdxVec<Reg, Register>,
    pub params: Vec<Option<Reg>>,
    /// Stands for all of the variable arguments at once.
    pub rest: Option<Reg>,
    pub result: Option<Reg>,
    pub ops: IdxVec<OpId, Op>,
    pub spans: IdxVec<OpId, Span>,
    /// In reverse postorder, so the first is the entry.
    pub basic_blocks: IdxVec<BasicBlockId, BasicBlock>,
    pub(super) basic_block_of: IdxVec<OpId, BasicBlockId>,
    pub isolation: Isolation,
    /// `None` if the function cannot return.
    pub exit: Option<BasicBlockId>,
    /// It reads or writes a global's numbers, for which no statement is kept.
    pub uses_global_data: bool,
    /// It stores the address of such a global, as an empty string that points to a static buffer does.
    pub stores_global_data: bool,
    pub calls_setjmp: bool,
    /// The arrays of numbers whose addresses it takes, each as the links that would overlap it.
    pub number_arrays: Vec<(Root, Offset)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Register {
    /// The named variable, if it is one.
    pub var: Option<VarId>,
    /// It always holds the address of a local that lives in memory.
    pub is_frame: bool,
}

/// Statements that run one after another. It is `bb` in code, where "block" alone means memory.
#[derive(Clone, Debug, Default)]
pub struct BasicBlock {
    pub ops: Range<u32>,
    pub successors: SmallVec<[BasicBlockId; 2]>,
    pub predecessors: SmallVec<[BasicBlockId; 2]>,
    pub in_loop: bool,
}

/// Where an access path starts: at a register's value, or at the address of a global or function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    Reg(Reg),
    Object(ObjectId),
}

/// A pointer statement. A value of `None` is the null pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    Point(PointId),
    /// `to = from + shift`.
    Assign {
        to: Reg,
        from: Option<Root>,
        shift: Offset,
    },
    /// `to = from + shift`, or else `to` keeps its value.
    MaybeAssign {
        to: Reg,
        from: Root,
        shift: Offset,
    },
    /// The variable's lifetime starts or ends.
    Forget(Reg),
    /// Nothing else assigns `to`.
    Allocate {
        to: Reg,
        kind: Allocation,
    },
    Load {
        to: Reg,
        base: Root,
        offset: Offset,
    },
    Store {
        base: Root,
        offset: Offset,
        value: Option<Root>,
    },
    /// Copies bytes, links included. It overwrites for certain only when the size is known.
    Copy {
        to: Root,
        from: Root,
        size: Option<Extent>,
    },
    /// Overwrites `size` bytes with some that are no pointer.
    Clear {
        base: Root,
        size: Extent,
        with_zeros: bool,
    },
    /// Reads as numbers any link that starts at `offset`, which lets its value escape.
    ReadBytes {
        base: Root,
        offset: Offset,
    },
    /// May overwrite any link that starts at `offset` with an unknown pointer.
    WriteBytes {
        base: Root,
        offset: Offset,
    },
    /// Compares with null.
    Test(Reg),
    /// Stands where a comparison has shown the register to be null, or not.
    Assume {
        reg: Reg,
        null: bool,
    },
    /// Reads or writes a number. `offset` is where a link that shared a byte with it would start.
    Number {
        base: Root,
        offset: Offset,
    },
    /// A library accesses numbers somewhere in the block, unless the pointer is null.
    Touch(Root),
    /// Compares or subtracts the address. A freed block's may come back, so this needs the block.
    Observe(Root),
    /// Reads the block's links as well, and with `deep` accesses all that they reach.
    Inspect {
        base: Root,
        deep: bool,
    },
    Free(Root),
    /// Hands the pointer to something that may use all it reaches, at any time.
    Escape(Root, EscapeReason),
    Call(Box<Call>),
    Foreign(Foreign),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocation {
    Uninitialised,
    Zeroed,
    /// Released by something other than `free`, as a `FILE` is.
    Handle,
    /// By `alloca`.
    Stack,
}

/// Control passes to code that is not seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    /// A modelled function that uses only its arguments.
    Quiet,
    /// A modelled function with input, output or state, or a point where a thread or a signal
    /// handler may be seen to run. Whatever has escaped may be used.
    Noisy,
    /// Unknown code, which may also `longjmp`.
    Unknown,
    Jump,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// Nothing else assigns it.
    pub result: Option<Reg>,
    pub callee: Root,
    pub args: Vec<Option<Root>>,
    /// A compiler may make it before the earlier reads and calls of its expression.
    pub is_unordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Root {
    pub const UNKNOWN: Self = Self::Object(ObjectId::UNKNOWN);

    pub fn reg(self) -> Option<Reg> {
        match self {
            Self::Reg(reg) => Some(reg),
            Self::Object(_) => None,
        }
    }

    fn reg_mut(&mut self) -> Option<&mut Reg> {
        if let Self::Reg(reg) = self { Some(reg) } else { None }
    }
}

impl BasicBlock {
    pub fn op_ids(&self) -> impl DoubleEndedIterator<Item = OpId> + use<> {
        self.ops.clone().map(OpId)
    }
}

impl Body {
    pub const ENTRY: BasicBlockId = BasicBlockId(0);

    /// The register that receives an argument.
    pub fn parameter(&self, position: usize) -> Option<Reg> {
        self.params.get(position).copied().unwrap_or(self.rest)
    }

    pub fn parameters(&self) -> impl Iterator<Item = Reg> {
        self.params.iter().flatten().copied().chain(self.rest)
    }

    pub fn calls(&self) -> impl Iterator<Item = (OpId, &Call)> {
        self.ops.entries().filter_map(|(id, op)| match op {
            Op::Call(call) => Some((id, &**call)),
            _ => None,
        })
    }

    /// The statements that may come right after one, or before it.
    pub fn neighbours(&self, op: OpId, direction: Direction) -> Vec<OpId> {
        let forward = direction == Direction::Forward;
        let (basic_blocks, bb) = (&self.basic_blocks, self.basic_block_of(op));
        let adjacent = if forward { op.0.checked_add(1) } else { op.0.checked_sub(1) };
        if let Some(adjacent) = adjacent.filter(|adjacent| basic_blocks[bb].ops.contains(adjacent)) {
            return vec![OpId(adjacent)];
        }
        let beyond = |bb| if forward { &basic_blocks[bb].successors } else { &basic_blocks[bb].predecessors };
        let (mut pending, mut empty, mut found) =
            (beyond(bb).to_vec(), rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(bb) = pending.pop() {
            match if forward {
                basic_blocks[bb].op_ids().next()
            } else {
                basic_blocks[bb].op_ids().next_back()
            } {
                Some(op) => found.push(op),
                None if empty.insert(bb) => pending.extend(beyond(bb)),
                None => {}
            }
        }
        found
    }

    pub fn basic_block_of(&self, op: OpId) -> BasicBlockId {
        self.basic_block_of[op]
    }
}

impl Op {
    pub fn assigned(&self) -> Option<Reg> {
        match *self {
            Self::Assign { to, .. }
            | Self::MaybeAssign { to, .. }
            | Self::Allocate { to, .. }
            | Self::Load { to, .. }
            | Self::Forget(to) => Some(to),
            Self::Call(ref call) => call.result,
            _ => None,
        }
    }

    /// The pointers through which it accesses a block, other than by freeing it or in a callee.
    pub fn bases(&self) -> impl Iterator<Item = Root> + use<> {
        let bases = match *self {
            Self::Copy { to, from, .. } => [Some(to), Some(from)],
            Self::Load { base, .. }
            | Self::Store { base, .. }
            | Self::Clear { base, .. }
            | Self::ReadBytes { base, .. }
            | Self::WriteBytes { base, .. }
            | Self::Inspect { base, .. }
            | Self::Number { base, .. }
            | Self::Touch(base)
            | Self::Observe(base) => [Some(base), None],
            _ => [None, None],
        };
        bases.into_iter().flatten()
    }

    /// The pointers that it follows for certain, and that are therefore not null.
    pub fn dereferenced(&self) -> impl Iterator<Item = Root> + use<> {
        let is_certain = match *self {
            Self::Load { offset, .. } | Self::Store { offset, .. } => offset.as_exact().is_some(),
            Self::Copy { size, .. } => size.is_some(),
            Self::Number { .. } | Self::Clear { .. } => true,
            _ => false,
        };
        self.bases().filter(move |_| is_certain)
    }

    /// The links that it may change, other than in a callee.
    pub fn written(&self) -> Option<(Root, Offset)> {
        match *self {
            Self::Store { base, offset, .. } | Self::WriteBytes { base, offset } => Some((base, offset)),
            Self::Copy { to, size, .. } => Some((to, Offset::links_overlapping(size))),
            Self::Clear { base, size, .. } => Some((base, Offset::links_overlapping(Some(size)))),
            _ => None,
        }
    }

    /// Visits each register that it reads or sets.
    pub fn for_each_reg(&mut self, mut visit: impl FnMut(&mut Reg)) {
        let (reg, roots) = match self {
            Self::Point(_) | Self::Foreign(_) => return,
            Self::Forget(reg)
            | Self::Test(reg)
            | Self::Assume { reg, .. }
            | Self::Allocate { to: reg, .. } => (Some(reg), [None, None]),
            Self::Assign { to, from, .. } => (Some(to), [from.as_mut(), None]),
            Self::MaybeAssign { to, from, .. } | Self::Load { to, base: from, .. } => {
                (Some(to), [Some(from), None])
            }
            Self::Store { base, value, .. } => (None, [Some(base), value.as_mut()]),
            Self::Copy { to, from, .. } => (None, [Some(to), Some(from)]),
            Self::Clear { base, .. }
            | Self::ReadBytes { base, .. }
            | Self::WriteBytes { base, .. }
            | Self::Number { base, .. }
            | Self::Inspect { base, .. }
            | Self::Touch(base)
            | Self::Observe(base)
            | Self::Free(base)
            | Self::Escape(base, _) => (None, [Some(base), None]),
            Self::Call(call) => {
                call.args.iter_mut().flatten().filter_map(Root::reg_mut).for_each(&mut visit);
                (call.result.as_mut(), [Some(&mut call.callee), None])
            }
        };
        roots.into_iter().flatten().filter_map(Root::reg_mut).chain(reg).for_each(visit);
    }

    /// Every pointer whose value it reads.
    pub fn operands(&self) -> SmallVec<[Root; 4]> {
        let mut operands: SmallVec<_> = self.bases().collect();
        match *self {
            Self::Assign { from: value, .. } | Self::Store { value, .. } => operands.extend(value),
            Self::MaybeAssign { to, from, .. } => operands.extend([Root::Reg(to), from]),
            Self::Test(reg) | Self::Assume { reg, .. } => operands.push(Root::Reg(reg)),
            Self::Free(value) | Self::Escape(value, _) => operands.push(value),
            Self::Call(ref call) => operands.extend(call.args.iter().flatten().copied().chain([call.callee])),
            _ => {}
        }
        operands
    }
}
