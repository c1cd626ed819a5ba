//! A processor and a system, and the ABI that they have.

use target_lexicon::{Architecture, Endianness};

use crate::ir::{BitFields, DataLayout, Enums};
use crate::workspace::words::is_among;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Machine {
    pub processor: Processor,
    pub system: System,
}

/// All but `Other` are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processor {
    X86,
    X86_64,
    Arm,
    Aarch64,
    Riscv32,
    Riscv64,
    Loongarch64,
    Other { is_64_bit: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Linux,
    Darwin,
    /// Another Unix, with the macro that marks it.
    Unix(&'static str),
    Msvc,
    Mingw,
    /// None, or a real-time kernel that is linked in.
    Bare,
    Other,
}

const SYSTEMS: [(&str, System); 10] = [
    ("*x32 *ilp32 cygwin msys uefi wasi* emscripten", System::Other),
    ("linux android*", System::Linux),
    ("apple darwin* macos* ios*", System::Darwin),
    ("freebsd*", System::Unix("__FreeBSD__")),
    ("netbsd*", System::Unix("__NetBSD__")),
    ("openbsd*", System::Unix("__OpenBSD__")),
    ("solaris* illumos", System::Unix("__sun")),
    ("mingw*", System::Mingw),
    ("windows win32 msvc*", System::Msvc),
    ("none elf eabi eabihf zephyr rtems*", System::Bare),
];

impl Machine {
    /// What a name such as `arm-none-eabi` says. Vendors spell the words after the processor freely.
    pub fn of_triple(triple: &str) -> Self {
        let triple = triple.to_ascii_lowercase().replace("windows-gnu", "mingw");
        let mut words = triple.split('-');
        let processor = Processor::named(words.next().unwrap_or_default());
        let named = SYSTEMS.iter().find(|(names, _)| words.clone().any(|word| is_among(word, names)));
        let unnamed = if words.count() == 0 { System::Bare } else { System::Other };
        Self { processor, system: named.map_or(unnamed, |&(_, system)| system) }
    }

    /// What a compiler's predefined macros say.
    pub fn of_macros<'a>(value: impl Fn(&str) -> Option<&'a str>) -> Self {
        let has = |name| value(name).is_some();
        let is_64_bit = value("__SIZEOF_POINTER__") == Some("8");
        let processor = match () {
            () if value("__BYTE_ORDER__") == Some("__ORDER_BIG_ENDIAN__") => Processor::Other { is_64_bit },
            () if has("__x86_64__") && is_64_bit => Processor::X86_64,
            () if has("__aarch64__") && is_64_bit => Processor::Aarch64,
            () if has("__loongarch64") => Processor::Loongarch64,
            () if has("__riscv") && is_64_bit => Processor::Riscv64,
            () if has("__riscv") => Processor::Riscv32,
            () if has("__i386__") => Processor::X86,
            () if has("__arm__") => Processor::Arm,
            () => Processor::Other { is_64_bit },
        };
        let marks = [
            ("__CYGWIN__", System::Other),
            ("__linux__", System::Linux),
            ("__APPLE__", System::Darwin),
            ("__MINGW32__", System::Mingw),
            ("_WIN32", System::Msvc),
        ];
        let unixes = SYSTEMS
            .iter()
            .filter_map(|&(_, it)| if let System::Unix(mark) = it { Some((mark, it)) } else { None });
        let system = marks.into_iter().chain(unixes).find(|(mark, _)| has(mark)).map(|(_, system)| system);
        Self {
            processor,
            system: system.unwrap_or(if has("__unix__") { System::Unix("__unix__") } else { System::Bare }),
        }
    }

    pub fn is_windows(self) -> bool {
        matches!(self.system, System::Msvc | System::Mingw)
    }

    /// Whether `data_layout` is the ABI's, and not only like it.
    pub fn is_supported(self) -> bool {
        use Processor::{Aarch64, Arm, Other, X86, X86_64};
        match (self.processor, self.system) {
            (Other { .. }, _) | (_, System::Other) => false,
            (processor, System::Darwin) => matches!(processor, X86_64 | Aarch64),
            (processor, System::Msvc | System::Mingw) => matches!(processor, X86 | X86_64 | Aarch64),
            (processor, System::Unix(_)) => !matches!(processor, Arm | X86),
            _ => true,
        }
    }

    pub fn data_layout(self) -> DataLayout {
        use Processor::{Aarch64, Arm, Loongarch64, Other, Riscv32, Riscv64, X86, X86_64};
        let lp64 = DataLayout::default();
        let ilp32 = DataLayout { pointer: 4, long: 4, va_list: 4, is_char_signed: false, ..lp64 };
        let is_wchar_signed = matches!(self.system, System::Unix("__NetBSD__" | "__OpenBSD__"));
        let arm = |base, biggest_align| DataLayout {
            is_char_signed: false,
            is_wchar_signed,
            biggest_align,
            max_vector_align: Some(biggest_align),
            bit_fields: BitFields::Aapcs,
            ..base
        };
        let layout = match self.processor {
            X86_64 | Other { is_64_bit: true } => lp64,
            X86 => DataLayout { long_double: 12, wide_align: 4, is_char_signed: true, ..ilp32 },
            Arm => DataLayout { long_double: 8, ..arm(ilp32, 8) },
            Aarch64 => DataLayout { va_list: 32, ..arm(lp64, 16) },
            Riscv32 => ilp32,
            Riscv64 => DataLayout { va_list: 8, is_char_signed: false, ..lp64 },
            Loongarch64 => DataLayout { va_list: 8, ..lp64 },
            Other { is_64_bit: false } => DataLayout { long_double: 8, ..ilp32 },
        };
        match self.system {
            System::Darwin if self.processor == Aarch64 => {
                DataLayout { long_double: 8, va_list: 8, max_vector_align: Some(16), ..lp64 }
            }
            System::Msvc | System::Mingw => {
                let is_msvc = self.system == System::Msvc;
                DataLayout {
                    long: 4,
                    long_double: if is_msvc || self.processor == Aarch64 { 8 } else { layout.long_double },
                    va_list: layout.pointer,
                    wchar: 2,
                    is_wchar_signed: false,
                    is_char_signed: true,
                    wide_align: 8,
                    enums: if is_msvc { Enums::Int } else { Enums::Wide },
                    bit_fields: BitFields::Microsoft,
                    has_tagged_anonymous_members: true,
                    ..layout
                }
            }
            _ => layout,
        }
    }
}

impl Processor {
    pub fn named(name: &str) -> Self {
        let name = match name {
            "amd64" | "x64" => "x86_64",
            "x86" | "i486" => "i386",
            "riscv" => "riscv32",
            _ if is_among(name, "armv* thumb*") && !name.contains("eb") => "arm",
            _ => name,
        };
        let Ok(architecture) = name.parse::<Architecture>() else {
            return Self::Other { is_64_bit: name.contains("64") };
        };
        let is_64_bit = architecture.pointer_width().is_ok_and(|width| width.bits() == 64);
        match architecture {
            _ if architecture.endianness() != Ok(Endianness::Little) => Self::Other { is_64_bit },
            Architecture::X86_32(_) => Self::X86,
            Architecture::X86_64 | Architecture::X86_64h => Self::X86_64,
            Architecture::Arm(_) => Self::Arm,
            Architecture::Aarch64(_) => Self::Aarch64,
            Architecture::Riscv32(_) => Self::Riscv32,
            Architecture::Riscv64(_) => Self::Riscv64,
            Architecture::LoongArch64 => Self::Loongarch64,
            _ => Self::Other { is_64_bit },
        }
    }

    /// The start of the name of the folder in which Debian keeps its headers.
    pub fn multiarch(self) -> Option<&'static str> {
        Some(match self {
            Self::X86 => "i386-",
            Self::X86_64 => "x86_64-",
            Self::Arm => "arm-",
            Self::Aarch64 => "aarch64-",
            Self::Riscv32 => "riscv32-",
            Self::Riscv64 => "riscv64-",
            Self::Loongarch64 => "loongarch64-",
            Self::Other { .. } => return None,
        })
    }
}
