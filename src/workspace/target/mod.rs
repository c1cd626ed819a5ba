//! The machine that a file is built for, from its compiler's name and options. Nothing is run.

mod arm;
mod compiler;
mod machine;
mod macros;

use std::path::PathBuf;

pub use compiler::{Compiler, Family};
pub use machine::{Machine, Processor, System};
pub use macros::Macros;

use super::words::is_among;
use crate::ir::{BitFields, DataLayout, Enums};

/// The options that choose a machine or change a layout. They are read here, and never passed on.
pub const MACHINE_OPTIONS: &str = "--target=* -m16 -m31 -m32 -m64 -mx32 -mthumb -marm -mabi=* -mcpu=* -march=* \
    -mfpu=* -mfloat-abi=* -mmcu=* -mcmse -m*-endian -m*ms-bitfields -mlong-double-* -mlong32 -malign-double \
    -malign-power -m128bit-long-double -mstructure-size-boundary=* -f*signed-char -f*short-enums -f*short-wchar \
    -fpack-struct* -fsso-struct* -f*ms-extensions -fplan9-extensions -arch=* -mmcs51 -mz80 -mstm8 -mhc08";

/// Those that change a layout in a way that is not modelled.
const UNMODELLED: &str = "-m16 -m31 -mx32 -mbig-endian -mlong-double-* -mlong32 -malign-double -malign-power \
    -m128bit-long-double -mstructure-size-boundary=* -fsso-struct* -fplan9-extensions -mabi=apcs-gnu -mabi=atpcs \
    -mabi=ilp32e -mabi=lp64e -mabi=ms -mmcu=*";

const ARM_OPTIONS: &str = "-mthumb -marm -mcpu=cortex-m* -mcpu=cortex-r* -march=armv4* -march=armv5* -march=armv6* \
    -march=armv7* -mabi=aapcs* -mfloat-abi=*";

/// All that a command says about its compiler, and so about predefined macros and system headers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Invocation {
    pub compiler: Compiler,
    /// Those among `MACHINE_OPTIONS`, in GCC's spelling.
    pub machine: Vec<String>,
    /// The options that change other predefined macros.
    pub dialect: Vec<String>,
    pub sysroot: Option<PathBuf>,
    /// The C library that `--specs` names, such as `nano`.
    pub specs: Vec<String>,
    /// `-nostdlibinc`.
    pub lacks_library: bool,
    /// `target` in `heaplive.toml`, which wins over the command.
    pub setting: Option<String>,
}

pub struct Target<'a> {
    pub invocation: &'a Invocation,
    /// `None` where nothing names one.
    pub triple: Option<&'a str>,
    pub machine: Machine,
    pub layout: DataLayout,
    /// What shows that `layout` may be wrong, in words for the user.
    pub doubt: Option<String>,
}

impl Invocation {
    /// The value of the last option that starts so.
    pub fn value(&self, start: &str) -> Option<&str> {
        self.machine.iter().chain(&self.dialect).rev().find_map(|option| option.strip_prefix(start))
    }

    pub fn has(&self, option: &str) -> bool {
        self.machine.iter().chain(&self.dialect).any(|it| it == option)
    }

    /// Whether the standard is one that `-std=c11` asks for, rather than `-std=gnu11`.
    pub fn is_strict(&self) -> bool {
        self.value("-std=").is_some_and(|standard| !standard.starts_with("gnu"))
    }

    /// The value of `__STDC_VERSION__`, which C90 does not have.
    pub fn standard(&self) -> Option<u32> {
        let named = self.value("-std=").unwrap_or("17");
        let year = named.trim_start_matches("iso9899:").trim_start_matches(char::is_alphabetic);
        Some(match year {
            "89" | "90" | "1990" => return None,
            "199409" => 199_409,
            "99" | "9x" | "1999" => 199_901,
            "11" | "1x" | "2011" => 201_112,
            "2x" | "23" | "2y" | "2024" => 202_311,
            _ => 201_710,
        })
    }

    pub fn has_trigraphs(&self) -> bool {
        let is_standard = self.is_strict() && self.standard() < Some(202_311);
        self.has("-trigraphs") || is_standard && matches!(self.compiler.family, Family::Gcc | Family::Clang)
    }
}

impl<'a> Target<'a> {
    /// `host` is the machine that `cc` builds for.
    pub fn new(invocation: &'a Invocation, host: Machine) -> Self {
        let Invocation { compiler, setting, .. } = invocation;
        let triple = setting.as_deref().or(invocation.value("--target=")).or(compiler.triple.as_deref());
        let mut machine = match triple {
            Some(triple) => Machine::of_triple(triple),
            None if compiler.is_like_cl() => {
                Machine { processor: processor_of_cl(compiler), system: System::Msvc }
            }
            None if compiler.family == Family::Unknown => Machine::of_triple("unknown"),
            None => host,
        };
        for option in &invocation.machine {
            machine.processor = choose_processor(machine.processor, option);
        }
        let mut layout = machine.data_layout();
        let is_embedded_arm = machine == Machine { processor: Processor::Arm, system: System::Bare };
        if is_embedded_arm && compiler.family != Family::Clang || compiler.family == Family::Iar {
            layout.enums = Enums::Short;
        }
        if compiler.family == Family::Armcc {
            (layout.wchar, layout.is_wchar_signed) = (2, false);
        }
        invocation.machine.iter().for_each(|option| adjust(&mut layout, option));
        let mut target = Self { invocation, triple, machine, layout, doubt: None };
        target.doubt = target.find_doubt();
        target
    }

    /// Whether the macros and headers of `cc` are its own.
    pub fn is_native(&self, host: Machine) -> bool {
        use Family::{Clang, Gcc, Script, Unknown};
        let names = |library| self.triple.is_some_and(|triple| triple.contains(library));
        let has_other_library =
            names("android") || names("uclibc") || names("musl") && !cfg!(target_env = "musl");
        self.machine == host
            && !has_other_library
            && matches!(self.invocation.compiler.family, Gcc | Clang | Script | Unknown)
    }

    fn find_doubt(&self) -> Option<String> {
        let Invocation { compiler, setting, machine: options, .. } = self.invocation;
        let is_known = setting.is_some() || !matches!(compiler.family, Family::Unknown | Family::Script);
        if !is_known {
            return Some(format!("the compiler `{}` is not known", compiler.name));
        }
        if !self.machine.is_supported() {
            return Some(match self.triple {
                _ if setting.is_none()
                    && self.triple.is_some()
                    && self.triple == compiler.triple.as_deref() =>
                {
                    format!("the target of `{}` is not supported", compiler.name)
                }
                Some(triple) => format!("the target `{triple}` is not supported"),
                None => "the compiler's target is not supported".into(),
            });
        }
        let is_foreign = |option: &str| match self.machine.processor {
            Processor::Arm => is_among(option, "-march=rv*"),
            Processor::Riscv32 | Processor::Riscv64 => {
                is_among(option, ARM_OPTIONS) || option.starts_with("-march=rv32e")
            }
            _ => is_among(option, ARM_OPTIONS) || is_among(option, "-march=rv* -mabi=ilp32*"),
        };
        let has_two = options
            .iter()
            .filter_map(|it| it.strip_prefix("-arch="))
            .any(|it| Processor::named(it) != self.machine.processor);
        match options.iter().find(|option| is_among(option, UNMODELLED) || is_foreign(option)) {
            Some(option) if is_foreign(option) => {
                Some(format!("the option `{option}` is for another processor"))
            }
            Some(option) => Some(format!("the option `{option}` is not supported")),
            None => has_two.then(|| "`-arch` names several processors".into()),
        }
    }
}

/// MSVC has one `cl.exe` for each processor, in a folder of that name.
fn processor_of_cl(compiler: &Compiler) -> Processor {
    let path = compiler.path.to_string_lossy().to_ascii_lowercase();
    match path.rsplit(['/', '\\']).nth(1).filter(|_| compiler.family == Family::Msvc) {
        Some(folder @ ("x86" | "arm" | "arm64")) => Processor::named(folder),
        _ => Processor::X86_64,
    }
}

fn choose_processor(processor: Processor, option: &str) -> Processor {
    use Processor::{Other, Riscv32, Riscv64, X86, X86_64};
    match (processor, option) {
        (X86 | X86_64, "-m32") => X86,
        (X86 | X86_64, "-m64") => X86_64,
        (Riscv32 | Riscv64, _) if is_among(option, "-m32 -march=rv32* -mabi=ilp32*") => Riscv32,
        (Riscv32 | Riscv64, _) if is_among(option, "-m64 -march=rv64* -mabi=lp64*") => Riscv64,
        (_, "-m32") => Other { is_64_bit: false },
        _ => option.strip_prefix("-arch=").map_or(processor, Processor::named),
    }
}

fn adjust(layout: &mut DataLayout, option: &str) {
    match option {
        "-fsigned-char" | "-fno-unsigned-char" => layout.is_char_signed = true,
        "-funsigned-char" | "-fno-signed-char" => layout.is_char_signed = false,
        "-fshort-enums" => layout.enums = Enums::Short,
        "-fno-short-enums" if layout.enums == Enums::Short => layout.enums = Enums::Wide,
        "-fshort-wchar" => (layout.wchar, layout.is_wchar_signed) = (2, false),
        "-mms-bitfields" => layout.bit_fields = BitFields::Microsoft,
        "-mno-ms-bitfields" if layout.bit_fields == BitFields::Microsoft => {
            layout.bit_fields = BitFields::SystemV
        }
        "-fms-extensions" => layout.has_tagged_anonymous_members = true,
        "-fno-ms-extensions" => layout.has_tagged_anonymous_members = false,
        "-fpack-struct" => layout.pack = Some(1),
        _ if let Some(bytes) = option.strip_prefix("-fpack-struct=") => {
            layout.pack = bytes.parse().ok().filter(|bytes: &u8| bytes.is_power_of_two());
        }
        _ => {}
    }
}
