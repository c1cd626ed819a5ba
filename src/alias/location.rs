//! Abstract objects, locations inside them, and points-to sets.

use std::ops::Deref;
use std::sync::Arc;

use super::{Offset, Reg};
use crate::ir::index_type;

index_type!(
    /// The blocks of one allocation site in one context, a variable in memory, or a function.
    pub struct ObjectId
);

/// Identifiers from here on name blocks that only the function in hand can reach.
const FIRST_PRIVATE: u32 = 1 << 31;

impl ObjectId {
    /// Any object that has escaped to where it cannot be followed.
    pub const UNKNOWN: Self = Self(0);
    /// Every variable that holds only numbers or characters.
    pub const DATA: Self = Self(1);
    pub const LITERAL: Self = Self(2);
    /// Memory of the C library's own, such as `argv`.
    pub const FOREIGN: Self = Self(3);
    /// What an uninitialised pointer points to.
    pub const JUNK: Self = Self(4);

    /// The one block that was last allocated into `reg`, or the variable whose address `reg` is.
    pub fn newest(reg: Reg) -> Self {
        Self(FIRST_PRIVATE + 2 * reg.0)
    }

    /// All the private blocks that were allocated into `reg` before the newest.
    pub fn older(reg: Reg) -> Self {
        Self(FIRST_PRIVATE + 2 * reg.0 + 1)
    }

    /// For a private object, the register that it was allocated into.
    pub fn private_site(self) -> Option<Reg> {
        self.0.checked_sub(FIRST_PRIVATE).map(|index| Reg(index / 2))
    }

    pub fn is_builtin(self) -> bool {
        self <= Self::JUNK
    }

    pub fn is_private(self) -> bool {
        self.0 >= FIRST_PRIVATE
    }

    pub fn is_newest(self) -> bool {
        self.is_private() && self.0.is_multiple_of(2)
    }

    /// Whether it holds no link that is tracked, and is no block of the heap.
    pub fn is_inert(self) -> bool {
        matches!(self, Self::DATA | Self::LITERAL | Self::JUNK)
    }

    /// The value of a pointer to it.
    pub fn address(self) -> AbstractLocation {
        let offset = match self {
            Self::UNKNOWN | Self::FOREIGN | Self::JUNK => Offset::ANY,
            Self::DATA | Self::LITERAL => Offset::TEXT,
            _ => Offset::ZERO,
        };
        AbstractLocation { object: self, offset }
    }
}

/// Where a pointer points, or where a link is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AbstractLocation {
    pub object: ObjectId,
    pub offset: Offset,
}

impl AbstractLocation {
    pub fn plus(self, shift: Offset) -> Self {
        if self.object.is_builtin() { self } else { Self { offset: self.offset.plus(shift), ..self } }
    }

    pub fn anywhere(self) -> Self {
        Self { offset: Offset::ANY, ..self }
    }

    pub fn is_text(self) -> bool {
        self.offset == Offset::TEXT
    }

    /// Whether both may be one link, as far as their names tell.
    pub fn meets(self, other: Self) -> bool {
        self.object == other.object && self.offset.meets(other.offset)
    }
}

/// A pointer that may be at more offsets of one object than this is anywhere in it. The limit is
/// what ends a loop that keeps moving a pointer.
pub const MAX_OFFSETS: usize = 6;

/// A sorted set of locations. Null is not a member, so a null pointer has no targets.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointsToSet(Option<Arc<[AbstractLocation]>>);

impl PointsToSet {
    pub fn one(target: AbstractLocation) -> Self {
        Self(Some(Arc::new([target])))
    }

    pub fn plus(&self, shift: Offset) -> Self {
        if shift == Offset::ZERO || self.iter().all(|target| target.plus(shift) == *target) {
            return self.clone();
        }
        self.iter().map(|target| target.plus(shift)).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        if other.is_empty() || self == other {
            return self.clone();
        }
        if self.is_empty() {
            return other.clone();
        }
        self.iter().chain(other.iter()).copied().collect()
    }

    /// The union for a fixpoint, which cannot grow for ever.
    pub fn widen(&self, other: &Self) -> Self {
        let union = self.union(other);
        if union == *self {
            return self.clone();
        }
        let mut widened = Vec::with_capacity(union.len());
        for group in union.chunk_by(|a, b| a.object == b.object) {
            if group.len() > MAX_OFFSETS || group.contains(&group[0].anywhere()) {
                widened.extend(group.iter().filter(|target| target.is_text()));
                widened.push(group[0].anywhere());
            } else {
                widened.extend(group);
            }
        }
        widened.into_iter().collect()
    }

    /// The members that lie in one object.
    pub fn inside(&self, object: ObjectId) -> &[AbstractLocation] {
        let start = self.partition_point(|target| target.object < object);
        let rest = &self[start..];
        &rest[..rest.partition_point(|target| target.object == object)]
    }

    pub fn meets(&self, link: AbstractLocation) -> bool {
        self.inside(link.object).iter().any(|target| target.offset.meets(link.offset))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        !self.inside(object).is_empty()
    }

    pub fn has_private(&self) -> bool {
        self.last().is_some_and(|target| target.object.is_private())
    }

    /// The targets that a correct program can follow.
    pub fn valid(&self) -> impl Iterator<Item = AbstractLocation> + Clone {
        self.iter().copied().filter(|target| target.object != ObjectId::JUNK)
    }
}

impl Deref for PointsToSet {
    type Target = [AbstractLocation];

    fn deref(&self) -> &[AbstractLocation] {
        self.0.as_deref().unwrap_or(&[])
    }
}

impl FromIterator<AbstractLocation> for PointsToSet {
    fn from_iter<Members: IntoIterator<Item = AbstractLocation>>(members: Members) -> Self {
        let mut members: smallvec::SmallVec<[AbstractLocation; 8]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        Self((!members.is_empty()).then(|| members.as_slice().into()))
    }
}
