//! What a target's ABI says about the sizes, alignments and signs of C's types.

use serde::{Deserialize, Serialize};

/// Sizes are in bytes. `short` has 2, `int` 4 and `long long` 8 on every target that is supported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DataLayout {
    pub pointer: u8,
    pub long: u8,
    pub long_double: u8,
    pub va_list: u8,
    pub wchar: u8,
    pub is_wchar_signed: bool,
    pub is_char_signed: bool,
    /// The alignment of `long long` and `double`.
    pub wide_align: u8,
    /// What `aligned` means without a number.
    pub biggest_align: u8,
    pub max_vector_align: Option<u8>,
    /// What `#pragma pack` is until one is met.
    pub pack: Option<u8>,
    pub enums: Enums,
    pub bit_fields: BitFields,
    /// A member that is only a struct's tag or typedef name is an anonymous member, as in MSVC.
    pub has_tagged_anonymous_members: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Enums {
    /// At least as wide as `int`, and unsigned if no value is negative.
    Wide,
    /// As narrow as their values allow.
    Short,
    /// Always `int`.
    Int,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BitFields {
    SystemV,
    /// As `SystemV`, but unnamed ones also align their record.
    Aapcs,
    /// Only neighbours whose types have one size share a storage unit.
    Microsoft,
}

/// x86-64 System V.
impl Default for DataLayout {
    fn default() -> Self {
        Self {
            pointer: 8,
            long: 8,
            long_double: 16,
            va_list: 24,
            wchar: 4,
            is_wchar_signed: true,
            is_char_signed: true,
            wide_align: 8,
            biggest_align: 16,
            max_vector_align: None,
            pack: None,
            enums: Enums::Wide,
            bit_fields: BitFields::SystemV,
            has_tagged_anonymous_members: false,
        }
    }
}

impl DataLayout {
    /// The alignment of a number or a pointer of this size.
    pub fn scalar_align(&self, size: u32) -> u32 {
        match size {
            8 => self.wide_align.into(),
            12 => 4,
            _ => size.max(1),
        }
    }
}
