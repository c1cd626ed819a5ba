//! `const`, `volatile` and `_Atomic`, which a `Type` leaves out.

use std::ops::{BitOr, BitOrAssign};

use serde::{Deserialize, Serialize};

/// The qualifiers of an object, of what it points to, and so on. An array has those of its elements,
/// and a function's result counts as what the function points to. Levels past the 21st are lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Qualifiers(u64);

const BITS_PER_LEVEL: u32 = 3;

impl Qualifiers {
    pub const NONE: Self = Self(0);
    pub const CONST: Self = Self(1);
    pub const VOLATILE: Self = Self(2);
    pub const ATOMIC: Self = Self(4);
    /// Of a type that is not declared: `const` at every level.
    pub const UNKNOWN: Self = Self(0o111_111_111_111_111_111_111);

    pub fn is_const(self) -> bool {
        self.0 & Self::CONST.0 != 0
    }

    pub fn is_volatile(self) -> bool {
        self.0 & Self::VOLATILE.0 != 0
    }

    pub fn is_atomic(self) -> bool {
        self.0 & Self::ATOMIC.0 != 0
    }

    /// Those of what the object points to.
    pub fn pointee(self) -> Self {
        Self(self.0 >> BITS_PER_LEVEL)
    }

    /// Those of an unqualified pointer to the object.
    pub fn pointer(self) -> Self {
        Self(self.0 << BITS_PER_LEVEL)
    }

    /// Those of the object alone, which its members share.
    pub fn outermost(self) -> Self {
        Self(self.0 & ((1 << BITS_PER_LEVEL) - 1))
    }
}

impl BitOr for Qualifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Qualifiers {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
