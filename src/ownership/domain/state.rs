//! What is known at one point of one path.

use bitflags::bitflags;
use smallvec::SmallVec;

use super::{Range, Sym, Table, Value};
use crate::ir::{VarId, index_type};
use crate::source::Span;

index_type!(
    /// Where something happened to a block. Along a path, later sites have greater numbers.
    pub struct SiteId
);
index_type!(pub struct TrailId);

/// A cell is named by the pointer to it. Cells have no size, so only equal addresses overlap.
pub type Address = Value;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub registers: Table<VarId, Value>,
    pub heap: Heap,
    /// The last step of the path, for traces.
    pub trail: Option<TrailId>,
    /// Leaks that are reported unless the path goes on to abort.
    pub pending_leaks: SmallVec<[u32; 2]>,
    /// The `return` that the path has passed.
    pub returning: Option<Span>,
    /// Pointers to owned blocks that the current statement has destroyed.
    pub dropped: Vec<Dropped>,
}

#[derive(Clone, Copy, Debug)]
pub struct Dropped {
    pub holder: Holder,
    pub value: Value,
    pub loss: Loss,
    /// Where in a callee it happened.
    pub site: Option<SiteId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Holder {
    Register(VarId),
    Cell(Address),
}

/// What becomes of a pointer to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// It was never stored.
    Discarded,
    Overwritten,
    /// It is overwritten by the null that a failed `realloc` returns.
    FailedResize,
    /// It is moved along the block until it becomes null.
    Advanced,
    OutOfScope,
    Returned,
    /// It is a member of a block that is released.
    WithContainer,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Heap {
    /// What the path has written. Any other cell is zero or a `Term::Loaded`.
    pub cells: Table<Address, Cell>,
    pub zeros: Vec<Zeros>,
    pub marks: Table<Sym, Marks>,
    pub ranges: Table<Sym, Range>,
    /// Code that could not be followed has run.
    pub ran_unknown_code: bool,
    /// An allocation has failed.
    pub lacked_memory: bool,
    /// It stands for several paths, and may admit some that do not exist.
    pub blended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub value: Value,
    pub is_pointer: bool,
    /// The store, for a pointer.
    pub site: Option<SiteId>,
}

/// Bytes of an object that are zero where no cell says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Zeros {
    pub base: Sym,
    pub start: i64,
    pub end: i64,
}

/// What has happened to an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Marks {
    pub status: Status,
    pub flags: Flags,
    /// The step at which it was last clobbered.
    pub epoch: u32,
    pub allocated: Option<SiteId>,
    pub released: Option<SiteId>,
    /// For an input, its first use, or its last after some input was released.
    pub used: Option<SiteId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Status {
    /// Someone else's, or nobody knows whose.
    #[default]
    Unowned,
    /// Allocated on this path, and every pointer to it is known. It may be null.
    Owned,
    Released,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u16 {
        /// Something unseen may hold, change or release it. Implies `CLOBBERED`.
        const ESCAPED = 1;
        /// Any of its cells may have been overwritten. Implies `SPILLED` and `SCRIBBLED`.
        const CLOBBERED = 1 << 1;
        /// The pointers in it have escaped.
        const SPILLED = 1 << 2;
        /// The numbers in it may have been overwritten.
        const SCRIBBLED = 1 << 3;
        /// It was released by a `realloc`, which may or may not have moved it.
        const MOVED = 1 << 4;
        /// A `realloc` of it failed, so it is still the function's to release.
        const NOT_MOVED = 1 << 5;
        /// It outlived a destructor, so `main` does not hold it on purpose.
        const ABANDONED = 1 << 6;
        /// It was released by a fix that is on trial.
        const ON_TRIAL = 1 << 7;
        /// The call that released it might as well not have, for all that the caller knows.
        const DOUBTFUL = 1 << 8;
        /// It is a member that a callee has moved.
        const RELAYED = 1 << 9;
        /// It exists only if an input is null, or if it is an empty buffer, which nothing suggests.
        const CONJECTURED = 1 << 10;
        /// The call that left it in memory might as well not have, and the function has not used it since.
        const UNSEEN = 1 << 11;
        /// It came from `realloc`, as a buffer that has a length and a capacity beside it does.
        const GROWN = 1 << 12;
        /// The library has built it, and the pointers in it point into it, as in the list of `getaddrinfo`.
        const SELF_CONTAINED = 1 << 13;

        const UNPROVEN = Self::CONJECTURED.bits() | Self::UNSEEN.bits();
        const EXPOSURE = Self::ESCAPED.bits() | Self::CLOBBERED.bits() | Self::SPILLED.bits() | Self::SCRIBBLED.bits();
    }
}

impl Flags {
    pub fn with_implied(self) -> Self {
        if self.contains(Self::ESCAPED) {
            self | Self::EXPOSURE
        } else if self.contains(Self::CLOBBERED) {
            self | Self::SPILLED | Self::SCRIBBLED
        } else {
            self
        }
    }
}

impl Heap {
    pub fn marks_of(&self, object: Sym) -> Marks {
        self.marks.get(object).unwrap_or_default()
    }

    pub fn owns(&self, object: Sym) -> bool {
        self.marks_of(object).status == Status::Owned
    }

    pub fn has_flag(&self, object: Sym, flag: Flags) -> bool {
        self.marks_of(object).flags.contains(flag)
    }

    pub fn with_status(&self, status: Status) -> impl Iterator<Item = Sym> {
        self.marks.iter().filter(move |(_, marks)| marks.status == status).map(|(object, _)| object)
    }

    pub fn len(&self) -> usize {
        self.cells.len() + self.marks.len() + self.ranges.len()
    }

    pub fn owns_any(&self) -> bool {
        self.with_status(Status::Owned).next().is_some()
    }

    /// The cells at constant offsets from a symbol.
    pub fn cells_at(&self, base: Sym) -> impl Iterator<Item = (Address, Cell)> {
        let first = Address { sym: base, offset: i64::MIN };
        self.cells.starting_at(first).take_while(move |(address, _)| address.sym == base)
    }

    pub fn pointers(&self) -> impl Iterator<Item = (Address, Value)> {
        self.cells.iter().filter(|(_, cell)| cell.is_pointer).map(|(address, cell)| (address, cell.value))
    }

    /// The symbols that it has cells or zeros at, some more than once.
    pub fn written(&self) -> impl Iterator<Item = Sym> {
        self.cells.iter().map(|(address, _)| address.sym).chain(self.zeros.iter().map(|zeros| zeros.base))
    }

    pub fn is_zeroed(&self, address: Address) -> bool {
        self.zeros
            .iter()
            .any(|zeros| zeros.base == address.sym && (zeros.start..zeros.end).contains(&address.offset))
    }
}

impl State {
    /// What the registers hold, and the pointers in memory.
    pub fn held_values(&self) -> impl Iterator<Item = Value> {
        self.registers.iter().map(|(_, value)| value).chain(self.heap.pointers().map(|(_, value)| value))
    }

    /// Whether the registers and memory of both hold the same symbols.
    pub fn holds_the_same_as(&self, other: &Self) -> bool {
        let contents = |(address, cell): (Address, Cell)| (address, cell.value);
        self.registers == other.registers
            && self.heap.zeros == other.heap.zeros
            && self.heap.cells.iter().map(contents).eq(other.heap.cells.iter().map(contents))
    }

    /// What copying or comparing it costs, in the budget's steps.
    pub fn weight(&self) -> usize {
        1 + (self.registers.len() + self.heap.len()) / 8
    }
}
