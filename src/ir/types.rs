//! C types, without qualifiers. Their sizes are those of the unit's target.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Qualifiers;
use crate::cache::{Digest, DigestCell, Shareable, codec};
use crate::source::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Void,
    Bool,
    /// Characters and enumerations too.
    Int {
        size: u8,
        signed: bool,
    },
    /// Complex and vector types too: whatever holds numbers but never an address.
    Float {
        size: u32,
    },
    Pointer(#[serde(with = "codec::arc")] Arc<Type>),
    Array {
        #[serde(with = "codec::arc")]
        element: Arc<Type>,
        length: Option<u64>,
    },
    /// A key into `Records`: the tag, or for an untagged record a name that is the same in every
    /// unit that sees the same declaration.
    Record(Name),
    Function(#[serde(with = "codec::arc")] Arc<Signature>),
    /// A register-sized cursor that stands for all of a call's variable arguments.
    VaList,
    /// Declared by something that could not be read. It may be a pointer.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    pub result: Type,
    /// `None` for a function declared without a prototype.
    pub params: Option<Vec<Type>>,
    pub variadic: bool,
}

pub type Records = FxHashMap<Name, Arc<Record>>;

/// A complete struct or union.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Record {
    pub is_union: bool,
    pub size: u64,
    pub align: u32,
    pub members: Vec<Member>,
    #[serde(skip)]
    pub digest: DigestCell,
}

impl Shareable for Record {
    fn digest(&self) -> Digest {
        self.digest.get(self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Member {
    /// `None` for an anonymous struct or union, or an unnamed bit-field.
    pub name: Option<Name>,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    /// In bytes; for a bit-field, that of its first byte.
    pub offset: u64,
    pub bit_width: Option<u8>,
}

impl Type {
    pub fn pointee(&self) -> Option<&Type> {
        match self {
            Self::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// In bytes, given the size of a pointer and the records that can be seen.
    pub fn size<'a>(&self, pointer: u8, record: &dyn Fn(Name) -> Option<&'a Record>) -> Option<u64> {
        Some(match self {
            Self::Bool => 1,
            Self::Int { size, .. } => u64::from(*size),
            Self::Float { size } => u64::from(*size),
            Self::Pointer(_) | Self::VaList | Self::Unknown => u64::from(pointer),
            Self::Array { element, length } => element.size(pointer, record)?.checked_mul((*length)?)?,
            Self::Record(key) => record(*key)?.size,
            Self::Void | Self::Function(_) => return None,
        })
    }

    pub fn is_data_pointer(&self) -> bool {
        self.pointee().is_some_and(|to| !matches!(to, Self::Function(_)))
    }

    /// Whether a scalar of this type may be an address.
    pub fn may_be_pointer(&self) -> bool {
        matches!(self, Self::Pointer(_) | Self::VaList | Self::Unknown)
    }
}
