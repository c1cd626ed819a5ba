//! The macros that a target's compiler predefines.

use std::fmt::{Display, Write};

use super::{Family, Processor, System, Target};
use crate::ir::Enums;

const COMMON: &str = include_str!("common.h");

/// The text of some definitions.
#[derive(Default)]
pub struct Macros(pub String);

impl Macros {
    pub fn define(&mut self, name: &str, value: impl Display) {
        _ = writeln!(self.0, "#define {name} {value}");
    }

    /// Defines each of some names as 1.
    pub fn flags(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| self.define(name, 1));
    }

    pub fn flags_if(&mut self, holds: bool, names: &str) {
        self.flags(if holds { names } else { "" });
    }
}

/// An integer type of C.
#[derive(Clone, Copy)]
struct Integer {
    /// As in `long long`, without the sign.
    name: &'static str,
    bytes: u8,
}

const CHAR: Integer = Integer { name: "char", bytes: 1 };
const SHORT: Integer = Integer { name: "short", bytes: 2 };
const INT: Integer = Integer { name: "int", bytes: 4 };
const LONG_LONG: Integer = Integer { name: "long long", bytes: 8 };

impl Integer {
    fn spelling(self, signed: bool) -> String {
        match (self.name, signed) {
            ("char", true) => "signed char".into(),
            ("long" | "long long", _) => {
                format!("{} {}int", self.name, if signed { "" } else { "unsigned " })
            }
            (name, true) => name.into(),
            (name, false) => format!("unsigned {name}"),
        }
    }

    fn suffix(self, signed: bool) -> String {
        let sign = if signed || self.bytes < 4 { "" } else { "U" };
        sign.to_owned() + &"L".repeat(self.name.matches("long").count())
    }

    fn max(self, signed: bool) -> String {
        format!("{}{}", u64::MAX >> (64 - 8 * self.bytes + u8::from(signed)), self.suffix(signed))
    }
}

impl Target<'_> {
    /// All of them, for a compiler that cannot be asked.
    pub fn macros(&self) -> String {
        let mut macros = Macros(COMMON.into());
        self.language_macros(&mut macros);
        self.type_macros(&mut macros);
        self.processor_macros(&mut macros);
        self.system_macros(&mut macros);
        macros.0 + &self.compiler_macros()
    }

    fn language_macros(&self, macros: &mut Macros) {
        let invocation = self.invocation;
        macros.flags_if(!invocation.compiler.is_like_cl() && self.machine.system != System::Msvc, "__STDC__");
        macros.define("__STDC_HOSTED__", u8::from(!invocation.has("-ffreestanding")));
        if let Some(standard) = invocation.standard() {
            macros.define("__STDC_VERSION__", format!("{standard}L"));
        }
        if matches!(
            invocation.compiler.family,
            Family::Gcc | Family::Clang | Family::Script | Family::Unknown
        ) && self.machine.system != System::Msvc
        {
            macros.0 += "#define __GNUC__ 12\n#define __GNUC_MINOR__ 2\n#define __GNUC_PATCHLEVEL__ 0\n";
            let is_old = invocation.has("-fgnu89-inline") || invocation.standard() < Some(199_901);
            macros.flags(if is_old { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
            macros.flags_if(invocation.is_strict(), "__STRICT_ANSI__");
        }
        macros.flags_if(invocation.has("-pthread"), "_REENTRANT");
        if invocation.has("-fopenmp") {
            macros.define("_OPENMP", 201_511);
        }
        let is_gcc = invocation.compiler.family == Family::Gcc;
        macros.flags_if(is_gcc && invocation.has("-fsanitize=address"), "__SANITIZE_ADDRESS__");
        macros.flags_if(is_gcc && invocation.has("-fsanitize=thread"), "__SANITIZE_THREAD__");
    }

    fn type_macros(&self, macros: &mut Macros) {
        let (layout, machine) = (self.layout, self.machine);
        let is_gcc = self.invocation.compiler.family == Family::Gcc;
        let long = Integer { name: "long", bytes: layout.long };
        let widest = if layout.long == 8 { long } else { LONG_LONG };
        let int64 = if machine.system == System::Darwin { LONG_LONG } else { widest };
        // As newlib expects.
        let int32 = if is_gcc && machine.system == System::Bare && layout.long == 4 { long } else { INT };
        let address = if layout.pointer == 4 { INT } else { widest };
        let wchar = if layout.wchar == 2 { SHORT } else { INT };
        let wint = if machine.is_windows() { SHORT } else { INT };
        let is_wint_signed = !is_gcc
            && machine.system == System::Bare
            && !matches!(machine.processor, Processor::Riscv32 | Processor::Riscv64)
            || matches!(machine.system, System::Darwin | System::Unix(_));

        let mut describe = |name: &str, integer: Integer, signed| {
            macros.define(&format!("__{name}_TYPE__"), integer.spelling(signed));
            macros.define(&format!("__{name}_MAX__"), integer.max(signed));
        };
        let exact = [("8", CHAR), ("16", SHORT), ("32", int32), ("64", int64)];
        for (sign, signed) in [("", true), ("U", false)] {
            for (bits, integer) in exact {
                describe(&format!("{sign}INT{bits}"), integer, signed);
                describe(&format!("{sign}INT_LEAST{bits}"), integer, signed);
                let fast = if machine.system == System::Linux && integer.bytes > 1 { address } else { INT };
                describe(
                    &format!("{sign}INT_FAST{bits}"),
                    if is_gcc && integer.bytes < 8 { fast } else { integer },
                    signed,
                );
            }
            describe(&format!("{sign}INTPTR"), address, signed);
            describe(&format!("{sign}INTMAX"), widest, signed);
        }
        describe("SIZE", address, false);
        describe("PTRDIFF", address, true);
        describe("WCHAR", wchar, layout.is_wchar_signed);
        describe("WINT", wint, is_wint_signed);
        for (sign, signed) in [("", true), ("U", false)] {
            for (bits, integer) in exact.into_iter().chain([("MAX", widest)]) {
                match integer.suffix(signed) {
                    suffix if !is_gcc => macros.define(&format!("__{sign}INT{bits}_C_SUFFIX__"), suffix),
                    suffix if suffix.is_empty() => macros.define(&format!("__{sign}INT{bits}_C(c)"), "c"),
                    suffix => macros.define(&format!("__{sign}INT{bits}_C(c)"), format!("c ## {suffix}")),
                }
            }
        }
        macros.define("__LONG_MAX__", long.max(true));
        let sizes = [
            ("LONG", layout.long),
            ("LONG_DOUBLE", layout.long_double),
            ("POINTER", layout.pointer),
            ("SIZE_T", layout.pointer),
            ("PTRDIFF_T", layout.pointer),
            ("WCHAR_T", wchar.bytes),
            ("WINT_T", wint.bytes),
        ];
        for (name, bytes) in sizes {
            macros.define(&format!("__SIZEOF_{name}__"), bytes);
        }
        for (name, bytes) in [
            ("LONG", layout.long),
            ("SIZE", layout.pointer),
            ("PTRDIFF", layout.pointer),
            ("INTPTR", layout.pointer),
        ] {
            macros.define(&format!("__{name}_WIDTH__"), 8 * bytes);
        }
        if layout.pointer == 8 && self.invocation.compiler.family != Family::Msvc {
            macros.define("__SIZEOF_INT128__", 16);
        }
        let is_narrow = machine.system == System::Darwin && machine.processor == Processor::Aarch64;
        macros.define("__BIGGEST_ALIGNMENT__", if is_narrow { 8 } else { layout.biggest_align });
        let is_x86 = matches!(machine.processor, Processor::X86 | Processor::X86_64);
        macros.define(
            "__LDBL_MANT_DIG__",
            if layout.long_double == 8 {
                53
            } else if is_x86 {
                64
            } else {
                113
            },
        );
        macros.flags_if(!layout.is_char_signed, "__CHAR_UNSIGNED__");
        macros.flags_if(layout.long == 8, "_LP64 __LP64__");
        macros.flags_if(layout.pointer == 4 && !is_gcc, "_ILP32 __ILP32__");
        if matches!(machine.processor, Processor::Arm | Processor::Aarch64) {
            macros.define("__ARM_SIZEOF_MINIMAL_ENUM", if layout.enums == Enums::Short { 1 } else { 4 });
        }
    }

    fn processor_macros(&self, macros: &mut Macros) {
        let is_gnu = self.invocation.compiler.family != Family::Msvc;
        match self.machine.processor {
            Processor::X86 => macros.flags_if(is_gnu, "__i386__ __i386"),
            Processor::X86_64 => {
                macros.flags_if(is_gnu, "__x86_64__ __x86_64 __amd64__ __amd64 __SSE__ __SSE2__")
            }
            Processor::Arm => self.arm_macros(macros),
            Processor::Aarch64 if is_gnu => {
                macros.flags("__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH_ISA_A64");
                macros.0 += "#define __ARM_ARCH 8\n#define __ARM_ARCH_PROFILE 'A'\n";
                macros.flags_if(self.machine.system == System::Darwin, "__arm64__");
            }
            Processor::Aarch64 => {}
            Processor::Riscv32 | Processor::Riscv64 => self.riscv_macros(macros),
            Processor::Loongarch64 => {
                macros.flags("__loongarch__ __loongarch64 __loongarch_lp64 __loongarch_double_float")
            }
            // Most compilers mark their processor so, in one case or the other.
            Processor::Other { .. } => {
                let name = self.triple.and_then(|triple| triple.split('-').next()).unwrap_or_default();
                if !name.is_empty() && name.chars().all(|it| it.is_ascii_alphanumeric()) {
                    macros.flags(&format!("__{name}__ __{}__", name.to_uppercase()));
                }
            }
        }
    }

    fn riscv_macros(&self, macros: &mut Macros) {
        let is_hosted = self.machine.system != System::Bare;
        let named = self.invocation.value("-march=rv").and_then(|name| name.get(2..)?.split('_').next());
        let extensions = named.unwrap_or(if is_hosted { "gc" } else { "imac" }).replace('g', "imafd");
        macros.flags("__riscv");
        macros.define("__riscv_xlen", 8 * self.layout.pointer);
        for (letter, names) in
            [('m', "__riscv_mul __riscv_div"), ('a', "__riscv_atomic"), ('c', "__riscv_compressed")]
        {
            macros.flags_if(extensions.contains(letter), names);
        }
        if extensions.contains('f') {
            macros.define("__riscv_flen", if extensions.contains('d') { 64 } else { 32 });
        }
        let default = if extensions.contains('d') { "d" } else { "" };
        macros.flags(match self.invocation.value("-mabi=").unwrap_or(default).chars().last() {
            Some('d') => "__riscv_float_abi_double",
            Some('f') => "__riscv_float_abi_single",
            _ => "__riscv_float_abi_soft",
        });
    }

    fn system_macros(&self, macros: &mut Macros) {
        let is_64_bit = self.layout.pointer == 8;
        macros.flags_if(self.machine.is_windows(), if is_64_bit { "_WIN32 _WIN64" } else { "_WIN32" });
        let has_prefix = self.machine.system == System::Darwin || self.machine.is_windows() && !is_64_bit;
        macros.define("__USER_LABEL_PREFIX__", if has_prefix { "_" } else { "" });
        match self.machine.system {
            System::Linux => {
                macros.flags("__linux__ __linux __unix__ __unix __ELF__");
                macros.flags_if(!self.invocation.is_strict(), "linux unix");
                let is_android = self.triple.is_some_and(|triple| triple.contains("android"));
                macros.flags(if is_android { "__ANDROID__" } else { "__gnu_linux__" });
            }
            System::Unix(mark) => macros.flags(&format!("{mark} __unix__ __unix __ELF__")),
            System::Darwin => macros.flags("__APPLE__ __MACH__"),
            System::Bare => macros.flags("__ELF__"),
            System::Mingw => {
                macros.flags("__MINGW32__ __MSVCRT__ __WIN32__ WIN32");
                macros.flags_if(is_64_bit, "__MINGW64__ __WIN64__ WIN64");
            }
            System::Msvc => {
                macros.0 += match self.machine.processor {
                    Processor::X86 => "#define _M_IX86 600\n",
                    Processor::X86_64 => "#define _M_X64 100\n#define _M_AMD64 100\n",
                    Processor::Aarch64 => "#define _M_ARM64 1\n",
                    _ => "",
                }
            }
            System::Other => {}
        }
    }

    /// Those that name the compiler, and its keywords as macros. They may follow another compiler's.
    pub fn compiler_macros(&self) -> String {
        let compiler = &self.invocation.compiler;
        let mut macros = Macros::default();
        if self.machine.system == System::Msvc {
            macros.0 += "#define _MSC_VER 1933\n#define _MSC_FULL_VER 193300000\n#define _MSC_EXTENSIONS 1\n";
        }
        if self.machine.is_windows() || self.invocation.has("-fms-extensions") {
            macros.0 += include_str!("keywords/msvc.h");
        }
        match compiler.family {
            Family::Clang | Family::ClangCl => {
                macros.0 += include_str!("keywords/clang.h");
                macros.flags_if(self.invocation.has("-fsanitize=address"), "__feature_address_sanitizer");
                macros.flags_if(self.invocation.has("-fsanitize=thread"), "__feature_thread_sanitizer");
                if compiler.name == "armclang" {
                    macros.define("__ARMCC_VERSION", 6_190_004);
                }
            }
            Family::Iar => {
                macros.flags(&format!(
                    "__{}__",
                    compiler.name.to_uppercase().replace(|it: char| !it.is_ascii_alphanumeric(), "_")
                ));
                macros.0 += include_str!("keywords/iar.h");
            }
            Family::Armcc => macros.0 += include_str!("keywords/armcc.h"),
            Family::C51 => macros.0 += include_str!("keywords/c51.h"),
            Family::Sdcc => {
                macros.flags(&format!(
                    "__SDCC_{}",
                    self.invocation.value("-m").filter(|it| !it.contains(['=', '-'])).unwrap_or("mcs51")
                ));
                macros.0 += include_str!("keywords/sdcc.h");
            }
            Family::Gcc | Family::Msvc | Family::Script | Family::Unknown => {}
        }
        macros.0
    }
}
