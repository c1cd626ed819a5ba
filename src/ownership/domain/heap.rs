//! What one path knows of memory: cells, what has happened to each object, and ranges of numbers.

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::Table;
use super::{Range, SiteId, Sym, Value};
use crate::cache::codec::encode_as_bits;

/// A cell is named by the pointer to it. Cells have no size, so only equal addresses overlap.
pub type Address = Value;

/// The symbolic heap: what a path knows of memory and of numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Heap {
    /// What the path has written. Any other cell is zero or a `Term::Loaded`.
    cells: Table<Address, Cell>,
    zeros: Vec<Zeros>,
    marks: Table<Sym, Marks>,
    ranges: Table<Sym, Range>,
    /// Code that could not be followed has run.
    ran_unknown_code: bool,
    /// An allocation has failed.
    lacked_memory: bool,
    /// It stands for several paths, and may admit some that do not exist.
    is_approximate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cell {
    pub value: Value,
    pub is_pointer: bool,
    /// The store, for a pointer.
    pub site: Option<SiteId>,
}

/// Bytes of an object that are zero where no cell says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Zeros {
    pub base: Sym,
    pub start: i64,
    pub end: i64,
}

/// What has happened to an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    pub struct Flags: u32 {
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
        /// It was released by a fix that is being validated.
        const RELEASED_BY_FIX = 1 << 7;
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

        /// Nothing was seen to allocate it: call sites suggest that a callee does.
        const PRESUMED = 1 << 14;
        /// It may be null for another reason than lack of memory, as a stream may.
        const FALLIBLE = 1 << 15;
        /// The only reference that the function had to it is dropped. The library may have others.
        const UNREFERENCED = 1 << 16;
        /// Its call may have reported an error in its place, and the function has not followed it since.
        const UNUSED = 1 << 17;

        const UNPROVEN = Self::CONJECTURED.bits() | Self::UNSEEN.bits() | Self::UNUSED.bits();
        const HAVOC = Self::ESCAPED.bits() | Self::CLOBBERED.bits() | Self::SPILLED.bits() | Self::SCRIBBLED.bits();
    }
}

encode_as_bits!(Flags);

impl Flags {
    pub fn with_implied(self) -> Self {
        if self.contains(Self::ESCAPED) {
            self | Self::HAVOC
        } else if self.contains(Self::CLOBBERED) {
            self | Self::SPILLED | Self::SCRIBBLED
        } else {
            self
        }
    }
}

impl Heap {
    pub fn new(
        cells: Table<Address, Cell>,
        zeros: Vec<Zeros>,
        marks: Table<Sym, Marks>,
        ranges: Table<Sym, Range>,
    ) -> Self {
        Self { cells, zeros, marks, ranges, ..Self::default() }
    }

    /// Takes from two heaps what has happened on the way to their join.
    pub fn inherit_conditions(&mut self, a: &Self, b: &Self) {
        self.ran_unknown_code = a.ran_unknown_code || b.ran_unknown_code;
        self.lacked_memory = a.lacked_memory && b.lacked_memory;
        self.is_approximate = a.is_approximate || b.is_approximate;
    }

    pub fn cells(&self) -> &Table<Address, Cell> {
        &self.cells
    }

    pub fn zeros(&self) -> &[Zeros] {
        &self.zeros
    }

    pub fn marks(&self) -> &Table<Sym, Marks> {
        &self.marks
    }

    /// The path condition.
    pub fn ranges(&self) -> &Table<Sym, Range> {
        &self.ranges
    }

    pub fn ran_unknown_code(&self) -> bool {
        self.ran_unknown_code
    }

    pub fn lacked_memory(&self) -> bool {
        self.lacked_memory
    }

    pub fn is_approximate(&self) -> bool {
        self.is_approximate
    }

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

    /// Whether anything is owned or released, so that the path may yet show a defect.
    pub fn tracks_any(&self) -> bool {
        self.marks.iter().any(|(_, marks)| marks.status != Status::Unowned)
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

/// Changes.
impl Heap {
    /// Returns the cell that it replaces.
    pub fn set_cell(&mut self, address: Address, cell: Cell) -> Option<Cell> {
        self.cells.insert(address, cell)
    }

    pub fn remove_cell(&mut self, address: Address) {
        self.cells.remove(address);
    }

    pub fn retain_cells(&mut self, keep: impl FnMut(Address, &Cell) -> bool) {
        self.cells.retain(keep);
    }

    pub fn add_zeros(&mut self, zeros: Zeros) {
        self.zeros.push(zeros);
    }

    /// `keep` may also shorten them.
    pub fn retain_zeros(&mut self, keep: impl FnMut(&mut Zeros) -> bool) {
        self.zeros.retain_mut(keep);
    }

    pub fn set_marks(&mut self, object: Sym, marks: Marks) {
        self.marks.insert(object, marks);
    }

    pub fn marks_mut(&mut self, object: Sym) -> &mut Marks {
        self.marks.entry(object)
    }

    pub fn add_flags(&mut self, object: Sym, flags: Flags) {
        self.marks_mut(object).flags |= flags;
    }

    pub fn remove_flags(&mut self, object: Sym, flags: Flags) {
        self.marks_mut(object).flags -= flags;
    }

    pub fn remove_marks(&mut self, object: Sym) {
        self.marks.remove(object);
    }

    pub fn retain_marks(&mut self, keep: impl FnMut(Sym, &Marks) -> bool) {
        self.marks.retain(keep);
    }

    pub fn replace_marks(&mut self, marks: Table<Sym, Marks>) {
        self.marks = marks;
    }

    pub fn set_range(&mut self, sym: Sym, range: Range) {
        self.ranges.insert(sym, range);
    }

    pub fn remove_range(&mut self, sym: Sym) {
        self.ranges.remove(sym);
    }

    pub fn retain_ranges(&mut self, keep: impl FnMut(Sym, &Range) -> bool) {
        self.ranges.retain(keep);
    }

    pub fn note_unknown_code(&mut self) {
        self.ran_unknown_code = true;
    }

    pub fn note_failed_allocation(&mut self) {
        self.lacked_memory = true;
    }

    pub fn note_approximation(&mut self) {
        self.is_approximate = true;
    }

    pub(super) fn rename(&mut self, mut sym: impl FnMut(Sym) -> Sym) {
        self.marks = self.marks.iter().map(|(object, marks)| (sym(object), marks)).collect();
        self.ranges = self.ranges.iter().map(|(object, range)| (sym(object), range)).collect();
        for zeros in &mut self.zeros {
            zeros.base = sym(zeros.base);
        }
        let mut value = |value: Value| Value { sym: sym(value.sym), ..value };
        self.cells = self
            .cells
            .iter()
            .map(|(address, cell)| (value(address), Cell { value: value(cell.value), ..cell }))
            .collect();
    }
}
