//! Abstract values, and the bytes of one object.

use crate::ir::{UnitId, index_type};
use crate::ownership::domain::Range;
use crate::source::Name;

index_type!(
    /// An index into `State::objects`. It stands for exactly one object of a run.
    pub struct ObjectId
);

/// Every pointer into a tracked object is a `Pointer`. So no other value can alias one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// It may not have been initialised.
    Undefined,
    /// A number, null, or the address of memory that is not tracked.
    Number(Range),
    /// The address of a literal, a global or an untracked local: never null, and never a heap block.
    Static,
    /// The address of the function that a unit means by this name.
    Function(UnitId, Name),
    Pointer(ObjectId, Offset),
    /// It pointed into a block that has been released.
    Dangling(Release),
    /// In the member under proof: null, or the only lasting pointer to a block.
    Owner,
    /// A passing copy of an `Owner`, or a pointer into its block.
    Lent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Release {
    ByProgram,
    ByFix,
    /// The fix may have released it, or another block.
    Possible,
    /// The program may have released it, so that a fix cannot know whether to.
    Unsure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Offset {
    /// The pointer is null only if the object's allocation failed.
    At(i64),
    /// Somewhere in these bytes, or null.
    Within(Bytes),
    /// Somewhere in the object, and not null.
    Inside,
}

/// A half-open range of offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bytes {
    pub start: i64,
    pub end: i64,
}

/// Sorted cells that do not overlap. The bytes between them are `Undefined`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents(Vec<(Bytes, Value)>);

impl Value {
    pub const UNKNOWN: Self = Self::Number(Range::ANY);
    pub const ZERO: Self = Self::Number(Range::ZERO);

    /// Whether it is about a block that is followed. States that differ in such a value are kept apart.
    pub fn is_tracked(self) -> bool {
        matches!(self, Self::Pointer(..) | Self::Dangling(_) | Self::Lent)
    }

    /// The numbers that it may be, as far as the value alone can tell.
    pub fn range(self) -> Range {
        match self {
            Self::Number(range) => range,
            Self::Static | Self::Function(..) => Range::NON_ZERO,
            _ => Range::ANY,
        }
    }

    /// For two values that are equal if either is tracked.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Undefined, _) | (_, Self::Undefined) => Self::Undefined,
            (Self::Owner, Self::ZERO) | (Self::ZERO, Self::Owner) => Self::Owner,
            _ => Self::Number(self.range().join(other.range())),
        }
    }

    pub fn plus(self, bytes: i64) -> Self {
        match self {
            _ if bytes == 0 => self,
            Self::Pointer(object, Offset::At(at)) => {
                Self::Pointer(object, Offset::At(at.saturating_add(bytes)))
            }
            // `container_of` leaves the array that the pointer was in.
            Self::Pointer(object, _) if bytes < 0 => Self::Pointer(object, Offset::Within(Bytes::ALL)),
            Self::Number(range) if !range.contains(0) => Self::Number(Range::NON_ZERO),
            Self::Number(_) => Self::UNKNOWN,
            _ => self,
        }
    }

    /// Null, or a pointer at most this far on from it.
    pub fn onward(self, length: i64) -> Self {
        match self {
            Self::Pointer(object, Offset::At(at)) => {
                Self::Pointer(object, Offset::Within(Bytes::new(at, length)))
            }
            Self::Pointer(object, Offset::Inside) => Self::Pointer(object, Offset::Within(Bytes::ALL)),
            _ if self.is_tracked() => self,
            _ => Self::UNKNOWN,
        }
    }

    /// Null, or any pointer into the same object.
    pub fn anywhere(self) -> Self {
        match self {
            Self::Pointer(object, _) => Self::Pointer(object, Offset::Within(Bytes::ALL)),
            _ => self.onward(0),
        }
    }

    /// What a part of its bytes is.
    fn part(self) -> Self {
        if self == Self::ZERO || self == Self::Undefined { self } else { Self::UNKNOWN }
    }
}

impl Offset {
    /// The bytes that an access of at most this size may touch.
    pub fn reach(self, size: i64) -> Bytes {
        match self {
            Self::At(at) => Bytes::new(at, size),
            Self::Within(bytes) => bytes,
            Self::Inside => Bytes::ALL,
        }
    }
}

impl Bytes {
    pub const ALL: Self = Self { start: i64::MIN, end: i64::MAX };
    /// A size that stands for all that follows.
    pub const UNBOUNDED: i64 = i64::MAX;

    pub fn new(start: i64, size: i64) -> Self {
        Self { start, end: if size == Self::UNBOUNDED { size } else { start.saturating_add(size) } }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    fn clipped(self, to: Self) -> Self {
        Self { start: self.start.max(to.start), end: self.end.min(to.end) }
    }
}

impl Contents {
    /// An object of any size, all of whose bytes are zero or unknown.
    pub fn filled(value: Value) -> Self {
        Self(vec![(Bytes::new(0, Bytes::UNBOUNDED), value)])
    }

    pub fn cells(&self) -> impl Iterator<Item = (Bytes, Value)> {
        self.0.iter().copied()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.0.iter_mut().map(|(_, value)| value)
    }

    pub fn retain(&mut self, keeps: impl Fn(Bytes, Value) -> bool) {
        self.0.retain(|&(bytes, value)| keeps(bytes, value));
    }

    /// The cells in these bytes, cut to fit.
    pub fn slice(&self, bytes: Bytes) -> impl Iterator<Item = (Bytes, Value)> {
        let cut = move |(cell, value): (Bytes, Value)| {
            (cell.clipped(bytes), if bytes.covers(cell) { value } else { value.part() })
        };
        let later = &self.0[self.0.partition_point(|(cell, _)| cell.end <= bytes.start)..];
        let near = later.iter().copied().take_while(move |(cell, _)| cell.start < bytes.end);
        near.filter(move |(cell, _)| cell.overlaps(bytes)).map(cut)
    }

    pub fn read(&self, bytes: Bytes) -> Value {
        let (mut end, mut whole) = (bytes.start, Value::ZERO);
        for (cell, value) in self.slice(bytes) {
            if cell == bytes {
                return value;
            }
            if cell.start != end {
                return Value::Undefined;
            }
            (end, whole) = (cell.end, whole.join(value.part()));
        }
        if end == bytes.end { whole } else { Value::Undefined }
    }

    pub fn write(&mut self, bytes: Bytes, value: Value) {
        if bytes.start < bytes.end {
            let before = self.slice(Bytes { start: i64::MIN, end: bytes.start });
            let after = self.slice(Bytes { start: bytes.end, end: i64::MAX });
            let cell = (value != Value::Undefined).then_some((bytes, value));
            self.0 = before.chain(cell).chain(after).collect();
        }
    }

    /// The cells in these bytes that pass a test may have been overwritten.
    pub fn forget(&mut self, bytes: Bytes, test: impl Fn(Value) -> bool) {
        let cells = self.cells().filter(|&(cell, value)| cell.overlaps(bytes) && test(value));
        for (cell, _) in cells.collect::<Vec<_>>() {
            self.write(cell.clipped(bytes), Value::UNKNOWN);
        }
    }

    /// For contents that have the same tracked cells.
    pub fn join(&self, other: &Self) -> Self {
        let cells = self.cells().chain(other.cells());
        let mut edges: Vec<i64> = cells.flat_map(|(bytes, _)| [bytes.start, bytes.end]).collect();
        edges.sort_unstable();
        edges.dedup();
        let pieces = edges.windows(2).map(|pair| Bytes { start: pair[0], end: pair[1] });
        let joined = pieces.map(|bytes| (bytes, self.read(bytes).join(other.read(bytes))));
        Self(joined.filter(|&(_, value)| value != Value::Undefined).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_splits_zeros_and_spoils_what_it_cuts() {
        let mut contents = Contents::filled(Value::ZERO);
        contents.write(Bytes::new(8, 8), Value::Static);
        assert_eq!(
            [0, 8, 16].map(|at| contents.read(Bytes::new(at, 8))),
            [Value::ZERO, Value::Static, Value::ZERO]
        );
        contents.write(Bytes::new(12, 1), Value::ZERO);
        assert_eq!(contents.read(Bytes::new(8, 8)), Value::UNKNOWN);
    }

    #[test]
    fn bytes_that_one_path_leaves_unset_are_undefined() {
        let mut set = Contents::default();
        set.write(Bytes::new(0, 8), Value::ZERO);
        let joined = set.join(&Contents::filled(Value::ZERO));
        assert_eq!([0, 8].map(|at| joined.read(Bytes::new(at, 8))), [Value::ZERO, Value::Undefined]);
    }
}
