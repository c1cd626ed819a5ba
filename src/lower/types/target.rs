//! The types that differ from target to target.

use super::{DOUBLE, INT, UNSIGNED, pointer_to};
use crate::ir::{DataLayout, Type};
use crate::source::Name;

impl DataLayout {
    pub fn char_type(&self) -> Type {
        Type::Int { size: 1, signed: self.is_char_signed }
    }

    pub fn wchar_type(&self) -> Type {
        Type::Int { size: self.wchar, signed: self.is_wchar_signed }
    }

    pub fn long_type(&self) -> Type {
        Type::Int { size: self.long, signed: true }
    }

    pub fn size_type(&self) -> Type {
        Type::Int { size: self.pointer, signed: false }
    }

    pub fn ptrdiff_type(&self) -> Type {
        Type::Int { size: self.pointer, signed: true }
    }

    /// Whether a type equals no other type of C but itself.
    pub fn is_distinct(&self, ty: &Type) -> bool {
        match *ty {
            Type::Pointer(_) | Type::Unknown => false,
            Type::Int { size, .. } => size != 1 && size != self.long,
            Type::Float { size } => size <= 8 && size != u32::from(self.long_double),
            _ => true,
        }
    }

    /// The compiler's own types, and the standard ones that hold even when their header is missing.
    pub fn predefined_type(&self, name: Name) -> Option<Type> {
        let integer = |size, signed| Type::Int { size, signed };
        Some(match name.as_str() {
            "__builtin_va_list" | "__builtin_ms_va_list" | "va_list" => Type::VaList,
            "bool" => Type::Bool,
            "nullptr_t" => pointer_to(Type::Void),
            "int8_t" => integer(1, true),
            "uint8_t" => integer(1, false),
            "int16_t" => integer(2, true),
            "uint16_t" => integer(2, false),
            "int32_t" | "pid_t" => INT,
            "uint32_t" => UNSIGNED,
            "wchar_t" => self.wchar_type(),
            "int64_t" | "intmax_t" | "time_t" => integer(8, true),
            "uint64_t" | "uintmax_t" => integer(8, false),
            "off_t" => self.long_type(),
            "ssize_t" | "ptrdiff_t" | "intptr_t" => self.ptrdiff_type(),
            "size_t" | "uintptr_t" => self.size_type(),
            "__int128_t" => integer(16, true),
            "__uint128_t" => integer(16, false),
            "_Float16" | "__fp16" | "__bf16" => Type::Float { size: 2 },
            "_Float32" | "_Decimal32" => Type::Float { size: 4 },
            "_Float64" | "_Float32x" | "_Decimal64" => DOUBLE,
            "_Float64x" | "__float80" => Type::Float { size: self.long_double.into() },
            "_Float128" | "__float128" | "_Decimal128" => Type::Float { size: 16 },
            "FILE" => Type::Record("_IO_FILE".into()),
            _ => return None,
        })
    }
}

/// Every target has the same predefined types' names.
pub fn is_predefined_type(name: Name) -> bool {
    DataLayout::default().predefined_type(name).is_some()
}
