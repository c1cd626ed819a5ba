//! Layouts and predefined macros must be those of `clang --target`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use super::{Project, Scope};
use crate::ir::Initial;
use crate::lower::tests::random::{PRELUDE, Records, random_constant};
use crate::workspace::words::is_among;

const TARGETS: [&str; 21] = [
    "--target=thumbv7em-none-eabihf -mcpu=cortex-m4",
    "--target=arm-none-eabi -mcpu=cortex-m0plus -fshort-enums -fshort-wchar",
    "--target=arm-none-eabi -march=armv8-m.main -mfloat-abi=soft -fsigned-char -std=c11 -ffreestanding",
    "--target=armv7a-linux-gnueabihf",
    "--target=riscv32-none-elf",
    "--target=riscv64-unknown-elf -march=rv32imafc -mabi=ilp32f",
    "--target=riscv64-linux-gnu",
    "--target=i386-linux-gnu",
    "--target=x86_64-linux-gnu -m32 -funsigned-char",
    "--target=x86_64-linux-gnu -std=c2x",
    "--target=x86_64-linux-gnu -fpack-struct=2",
    "--target=aarch64-linux-gnu",
    "--target=aarch64-none-elf",
    "--target=loongarch64-linux-gnu",
    "--target=arm64-apple-darwin",
    "--target=x86_64-apple-darwin",
    "--target=x86_64-pc-windows-msvc",
    "--target=aarch64-pc-windows-msvc",
    "--target=i686-pc-windows-msvc",
    "--target=x86_64-w64-mingw32",
    "--target=i686-w64-mingw32",
];

/// Those that must be defined wherever Clang defines them.
const NEEDED: &str = "__SIZEOF_P* __SIZEOF_L* __SIZEOF_W* __SIZEOF_INT* __INT*_TYPE__ __UINT*_TYPE__ __INT*_MAX__ \
    __UINT*_MAX__ __SIZE_TYPE__ __SIZE_MAX__ __WCHAR_TYPE__ __CHAR_* __LP64__ __ILP32__ _WIN* _M_X64 _M_IX86 _M_ARM64 _MSC_VER __GNUC__ \
    __linux__ __APPLE__ __MINGW* __ELF__ __arm__ __thumb* __ARM_ARCH __ARM_ARCH_PROFILE __ARM_PCS_VFP __aarch64__ \
    __i386__ __x86_64__ __riscv __riscv_xlen __riscv_flen __riscv_float_abi* __STRICT_ANSI__ __STDC_VERSION__";
/// Those whose values differ between versions of Clang, and keywords and tests that are macros only here.
const OWN: &str = "__clang_* _MSC_*VER __ARM_FP __has_* __is_* __building_module* __STDC_EMBED*";

/// What Clang prints, or `None` outside CI if it is not installed.
fn clang(project: &Project, options: &str) -> Option<String> {
    let run = |name| {
        Command::new(name)
            .args(options.split(' '))
            .args(["-w", "-o-", "a.c"])
            .current_dir(project.root())
            .output()
    };
    let Ok(output) = run("clang-19") else {
        assert!(std::env::var_os("CI").is_none(), "this test needs `clang-19`");
        return None;
    };
    assert!(output.status.success(), "{options}: {}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8(output.stdout).unwrap())
}

fn definitions(text: &str) -> BTreeMap<&str, &str> {
    let lines = text.lines().filter_map(|line| line.strip_prefix("#define "));
    lines.map(|line| line.split_once(' ').unwrap_or((line, ""))).collect()
}

#[test]
fn predefined_macros_are_those_of_clang() {
    let mut faults = String::new();
    for target in TARGETS {
        let mut project = Project::built(&[&format!("clang {target}")], &[("a.c", "")]);
        let Some(theirs) = clang(&project, &format!("{target} -E -dM")) else { return };
        let ours = project.workspace.layout().units.values().next().unwrap().preludes[0].text.clone();
        let keywords = definitions(include_str!("../target/keywords/msvc.h"));
        let (mut ours, theirs) = (definitions(&ours), definitions(&theirs));
        if target.ends_with("msvc") {
            // Clang's own text defines these only after a test.
            ours.retain(|name, _| !name.starts_with("__GNUC"));
        }
        let compared = ours.keys().filter(|name| !is_among(name, OWN) && !keywords.contains_key(*name));
        for name in compared.chain(theirs.keys().filter(|name| is_among(name, NEEDED))) {
            if ours.get(name) != theirs.get(name) && !is_among(name, "_MSC_VER") {
                writeln!(faults, "{target}: {name} is {:?}, not {:?}", ours.get(name), theirs.get(name))
                    .unwrap();
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn layouts_and_constants_are_those_of_clang() {
    let mut faults = String::new();
    for (seed, target) in (0..).zip(TARGETS) {
        let (records, mut random) = (Records::new(seed, 150, false), Rng::with_seed(seed));
        let constants: Vec<_> = (0..100).map(|_| random_constant(&mut random, 3)).collect();
        let others = [
            "sizeof L\"ab\"",
            "sizeof 1.0L",
            "sizeof(sizeof 0)",
            "sizeof((char *)0 - (char *)0)",
            "(enum small)-1 < 0",
        ];
        let expressions: Vec<_> =
            records.measures.iter().chain(&constants).map(String::as_str).chain(others).collect();
        let mut source = format!("{PRELUDE}{}", records.text);
        for (index, expression) in expressions.iter().enumerate() {
            writeln!(source, "long long value{index} = {expression};").unwrap();
        }
        let mut project = Project::built(&[&format!("clang {target}")], &[("a.c", &source)]);
        let Some(theirs) = clang(&project, &format!("{target} -std=gnu17 -fwrapv -S -emit-llvm")) else {
            return;
        };
        let theirs = theirs.lines().filter(|line| line.starts_with("@value"));
        let theirs = theirs.map(|line| {
            line.split(" i64 ").nth(1).unwrap().split(',').next().unwrap().parse::<i64>().unwrap()
        });
        assert_eq!(project.warnings(), [""; 0]);
        let program = project.snapshot(Scope::Project).program.clone();
        let ours =
            program.units.first().unwrap().globals.iter().filter(|global| global.name.starts_with("value"));
        let mut agreed = 0;
        for ((expression, ours), theirs) in expressions.iter().zip(ours).zip(theirs) {
            match ours.initial[..] {
                [(0, Initial::Int(ours))] if ours == theirs => agreed += 1,
                // Where the compilers for Windows disagree, nothing is claimed.
                [] if target.contains("windows") || target.contains("mingw") => {}
                _ => {
                    let record =
                        expression.split(['(', ',', ')']).nth(1).unwrap_or_default().to_owned() + " {";
                    let text =
                        records.text.split("#pragma").find(|it| it.contains(&record)).unwrap_or_default();
                    writeln!(faults, "{target}: {expression} is {:?}, not {theirs}\n{text}", ours.initial)
                        .unwrap();
                    break;
                }
            }
        }
        assert!(
            !faults.is_empty() || 3 * agreed > expressions.len(),
            "{target}: {agreed} of {}",
            expressions.len()
        );
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn a_compilers_name_gives_its_target() {
    let text = "enum e { E }; long long sizes = sizeof(void *) * 1000 + sizeof(long) * 100 + sizeof(enum e) * 10 + ((char)-1 < 0);";
    for (command, sizes) in [
        ("/opt/arm/bin/arm-none-eabi-gcc-12.2.1", 4410),
        ("ccache arm-zephyr-eabi-gcc -fno-short-enums", 4440),
        ("arm-linux-gnueabihf-gcc", 4440),
        ("riscv-none-elf-gcc", 4440),
        ("riscv64-zephyr-elf-gcc -march=rv32imac_zicsr -mabi=ilp32", 4440),
        ("aarch64-poky-linux-gcc -mcpu=cortex-a53", 8840),
        ("x86_64-w64-mingw32-gcc-posix", 8441),
        (r"C:\VC\bin\Hostx64\x64\cl.exe /J", 8440),
        (r"C:\VC\bin\Hostx64\x86\cl.exe", 4441),
        ("iccarm --cpu Cortex-M4 --char_is_signed", 4411),
        ("armcc --cpu=Cortex-M3 --enum_is_int", 4440),
        ("armclang --target=arm-arm-none-eabi -mcpu=cortex-m33", 4440),
    ] {
        let mut project = Project::built(&[command], &[("a.c", text)]);
        assert_eq!(project.warnings(), [""; 0], "{command}");
        let program = project.snapshot(Scope::Project).program.clone();
        assert_eq!(
            program.units.first().unwrap().globals[0].initial,
            [(0, Initial::Int(sizes))],
            "{command}"
        );
    }
}

#[test]
fn this_machines_headers_never_stand_in_for_a_targets() {
    let text =
        "#include <stdlib.h>\n#include <stddef.h>\n#if __has_include(<sys/socket.h>)\n#define M_host\n#endif";
    Project::built(&["cc"], &[("a.c", text)]).with_compiler().check(&["a.c host"]);
    for command in
        ["/none/bin/riscv32-none-elf-gcc", "clang --target=thumbv7m-none-eabi", "cl", "cc --sysroot=none"]
    {
        Project::built(&[command], &[("a.c", text)]).with_compiler().check(&["a.c"]);
    }
    let toolchain = [
        ("a.c", text),
        ("sdk/bin/arm-none-eabi-gcc", "not a program"),
        ("sdk/lib/gcc/arm-none-eabi/9.2.1/include/stddef.h", "#define M_old"),
        ("sdk/lib/gcc/arm-none-eabi/13.1.0/include/stddef.h", "#define M_new"),
        ("sdk/arm-none-eabi/include/stdlib.h", "#define M_library"),
    ];
    Project::built(&["$ROOT/sdk/bin/arm-none-eabi-gcc"], &toolchain)
        .with_compiler()
        .check(&["a.c library new"]);
}
