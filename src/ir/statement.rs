//! Three-address statements. Each reads or writes memory at most once, at a fixed byte offset.

use serde::{Deserialize, Serialize};

use super::{PointId, Type, VarId};
use crate::source::{Name, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub kind: StatementKind,
    /// The expression that it comes from, counted from the start of the function.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StatementKind {
    /// Sets a register.
    Assign(VarId, Rvalue),
    Store {
        place: Place,
        access: Access,
        value: Operand,
    },
    /// Assignment of a whole struct, union or array.
    Copy {
        to: Place,
        from: Place,
        size: u64,
    },
    /// Fills with zeros what an initialiser may leave out; the members that it names follow as stores.
    Zero {
        place: Place,
        size: u64,
    },
    Call(Box<Call>),
    /// Inline assembly. It may do anything with its operands; outputs are given by address.
    Assembly(Vec<Operand>),
    /// An atomic operation, a fence or a `volatile` access: what other threads do may become visible.
    Synchronise,
    /// A named local comes into scope, not yet initialised. A jump may bypass this.
    Enter(VarId),
    /// A named local's scope ends, after any `cleanup` call. Every way out of the scope passes one,
    /// except a computed `goto` and a call that does not return.
    Leave(VarId),
    /// A `return`, or the function's closing brace. The result is already in `Function::result`;
    /// clean-ups and `Leave`s follow, and then the exit block.
    Return,
    Point(PointId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    /// Always a register.
    Var(VarId),
    /// Any integer constant expression; zero is also the null pointer.
    Int(i64),
    /// The address of a string literal.
    Text,
    /// The address of a function.
    Function(Name),
    /// A number that is not tracked, such as a floating-point constant or a label's address.
    Opaque,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Rvalue {
    /// A copy, or a cast between pointer types.
    Use(Operand),
    Load(Place, Access),
    /// `&x`, `&p->f`, a decaying array, and `container_of`: `(T *)((char *)p + constant)`.
    Address(Place),
    /// The address of an array of characters, which arithmetic on it is not expected to leave.
    Bytes(Place),
    /// `base + index * stride`; `stride` is negative for a subtraction, and 1 where the element's size
    /// is unknown. `length` is given when a declared array is subscripted directly, and is `u32::MAX`
    /// for a variable-length array or a struct's last member. A constant subscript of a declared
    /// array is part of a `Place` instead.
    Index {
        base: VarId,
        index: Operand,
        stride: i32,
        length: Option<u32>,
    },
    Unary(UnaryOp, Operand),
    /// On numbers, or the difference of two pointers.
    Binary(BinaryOp, Operand, Operand),
    /// On numbers or pointers. A conversion to `_Bool` is a comparison with zero.
    Compare(CompareOp, Operand, Operand),
    /// A conversion that may change a number; the target is the assigned register's type.
    Convert(Operand),
    PointerToInt(Operand),
    /// Of a value that is not a constant; `(void *)-1` is `Use(Int(-1))`.
    IntToPointer(Operand),
    /// `va_start`: the function's variable arguments.
    VaStart,
    /// `va_arg`: one of the arguments that a `va_list` stands for; for a struct, its address.
    VaArg(VarId),
    /// `alloca`.
    StackBlock,
}

/// Bytes in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub base: Base,
    pub offset: i64,
    /// The innermost member that the source names, if any. Offsets, not names, decide aliasing.
    pub member: Option<MemberRef>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Base {
    /// What a register points to.
    Pointer(VarId),
    /// A local that lives in memory.
    Local(VarId),
    /// A variable with static or thread storage, in `Unit::globals` or `Function::statics`.
    Global(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct MemberRef {
    pub record: Name,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Access {
    /// A value for which `Type::may_be_pointer` holds.
    Pointer,
    /// A number that cannot be part of an address. Bit-fields that share a byte share an offset.
    Number { size: u8, bit_field: bool },
    /// A number that may be the bytes of an address: a union member that overlaps a pointer, or a
    /// character or pointer-sized integer reached by `*` or `[]` rather than as a member or variable.
    Raw { size: u8 },
}

/// Structs travel by address: an argument is the address of a copy that the caller made, and a
/// function that returns one takes the address of its result as an extra first argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call {
    /// A temporary of its own; present unless the function returns `void` or a struct.
    pub result: Option<VarId>,
    pub callee: Callee,
    pub args: Vec<Operand>,
    /// Where each argument is written.
    pub arg_spans: Vec<Span>,
    /// What the first argument points to before any conversion to `void *`.
    pub first_pointee: Option<Type>,
    /// The argument that is written as a `printf` format with a `%s`, if variable arguments follow it.
    pub format: Option<u8>,
    pub formatting: Formatting,
    /// A compiler may run it before calls and loads that precede it in the same expression, as
    /// gcc runs `h` first in `f(g(p), p->x, h(p))`.
    pub is_unordered: bool,
}

/// What a call does with its variable arguments, if the text before them is a `printf` format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Formatting {
    /// A bit for each argument that may be printed as an address. The last stands for all the rest.
    addresses: u64,
    /// The format has a conversion that the C library does not define.
    pub is_custom: bool,
    /// The format is a literal with no `&`, by which a getter of GLib is asked not to copy a text.
    pub is_plain_literal: bool,
}

impl Formatting {
    pub fn add_address(&mut self, argument: usize) {
        self.addresses |= 1 << argument.min(63);
    }

    pub fn may_print_address(self, argument: usize) -> bool {
        self.addresses & (1 << argument.min(63)) != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Callee {
    /// `models::Resolver` says what it calls.
    Named(Name),
    Pointer(VarId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOp {
    Negate,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// When an edge of the control-flow graph is taken. Edges whose guard is constantly false are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Guard {
    /// Where a block has several of these, as after a computed `goto`, any one is taken.
    Always,
    /// `holds` is the truth of the condition written at `span`, which traces quote.
    Compare {
        op: CompareOp,
        left: Operand,
        right: Operand,
        span: Span,
        holds: bool,
    },
    Case {
        value: Operand,
        low: i64,
        high: i64,
        span: Span,
    },
    /// No `Case` that leaves the same block matches.
    Default {
        value: Operand,
        span: Span,
    },
}

impl CompareOp {
    /// The same comparison with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}

impl Operand {
    pub fn var(self) -> Option<VarId> {
        match self {
            Self::Var(var) => Some(var),
            _ => None,
        }
    }
}

impl Base {
    pub fn register(self) -> Option<VarId> {
        if let Self::Pointer(var) = self { Some(var) } else { None }
    }

    pub fn global(self) -> Option<Name> {
        if let Self::Global(name) = self { Some(name) } else { None }
    }
}

impl Place {
    pub fn pointer(self) -> Option<VarId> {
        self.base.register()
    }
}

impl StatementKind {
    pub fn call(&self) -> Option<&Call> {
        if let Self::Call(call) = self { Some(call) } else { None }
    }

    /// The memory that it reads, writes or takes the address of.
    pub fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let places = match *self {
            Self::Assign(_, Rvalue::Load(place, _) | Rvalue::Address(place) | Rvalue::Bytes(place))
            | Self::Store { place, .. }
            | Self::Zero { place, .. } => [Some(place), None],
            Self::Copy { to, from, .. } => [Some(to), Some(from)],
            _ => [None, None],
        };
        places.into_iter().flatten()
    }

    /// The variable that it assigns: a register, or a scalar in memory.
    pub fn target(&self) -> Option<Base> {
        match *self {
            Self::Store { place: Place { base, offset: 0, member: None }, .. }
                if base.register().is_none() =>
            {
                Some(base)
            }
            _ => self.definition().map(Base::Pointer),
        }
    }

    /// Whether it reads a register, or names a variable in memory.
    pub fn mentions(&self, base: Base) -> bool {
        let mut is_used = self.places().any(|place| place.base == base);
        self.for_each_use(|var| is_used |= Base::Pointer(var) == base);
        is_used
    }

    /// The register that it sets.
    pub fn definition(&self) -> Option<VarId> {
        match self {
            Self::Assign(var, _) => Some(*var),
            Self::Call(call) => call.result,
            _ => None,
        }
    }

    /// Visits the registers that it reads.
    pub fn for_each_use(&self, mut visit: impl FnMut(VarId)) {
        let used = match self {
            Self::Assign(_, rvalue) => rvalue.uses(),
            Self::Store { place, value, .. } => [place.pointer(), value.var()],
            Self::Copy { to, from, .. } => [to.pointer(), from.pointer()],
            Self::Zero { place, .. } => [place.pointer(), None],
            Self::Call(call) => {
                call.args.iter().filter_map(|arg| arg.var()).for_each(&mut visit);
                [if let Callee::Pointer(var) = call.callee { Some(var) } else { None }, None]
            }
            Self::Assembly(operands) => {
                return operands.iter().filter_map(|operand| operand.var()).for_each(visit);
            }
            Self::Synchronise | Self::Enter(_) | Self::Leave(_) | Self::Return | Self::Point(_) => return,
        };
        used.into_iter().flatten().for_each(visit);
    }
}

impl Rvalue {
    /// The registers that it reads.
    pub fn uses(&self) -> [Option<VarId>; 2] {
        match *self {
            Self::Use(operand)
            | Self::Unary(_, operand)
            | Self::Convert(operand)
            | Self::PointerToInt(operand)
            | Self::IntToPointer(operand) => [operand.var(), None],
            Self::Load(place, _) | Self::Address(place) | Self::Bytes(place) => [place.pointer(), None],
            Self::Index { base, index, .. } => [Some(base), index.var()],
            Self::Binary(_, left, right) | Self::Compare(_, left, right) => [left.var(), right.var()],
            Self::VaArg(list) => [Some(list), None],
            Self::VaStart | Self::StackBlock => [None, None],
        }
    }
}

impl Guard {
    /// Of the condition, if there is one.
    pub fn span(&self) -> Option<Span> {
        match *self {
            Self::Always => None,
            Self::Compare { span, .. } | Self::Case { span, .. } | Self::Default { span, .. } => Some(span),
        }
    }

    /// The register that is zero when it holds.
    pub fn null(&self) -> Option<VarId> {
        match *self {
            Self::Compare { op: CompareOp::Equal, left: tested, right: Operand::Int(0), .. }
            | Self::Compare { op: CompareOp::Equal, left: Operand::Int(0), right: tested, .. } => {
                tested.var()
            }
            _ => None,
        }
    }

    /// Visits the registers that it reads.
    pub fn for_each_use(&self, visit: impl FnMut(VarId)) {
        let used = match *self {
            Self::Always => [None, None],
            Self::Compare { left, right, .. } => [left.var(), right.var()],
            Self::Case { value, .. } | Self::Default { value, .. } => [value.var(), None],
        };
        used.into_iter().flatten().for_each(visit);
    }
}
