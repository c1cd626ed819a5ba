//! Where the headers of a compiler that is not run lie, by the layouts that toolchains and sysroots have.

use std::env;
use std::path::{Path, PathBuf};

use super::disk;
use super::target::{Family, Machine, Processor, System, Target};
use super::words::version_of;

/// Headers that only a C library has.
pub fn is_library(folder: &Path) -> bool {
    folder.join("stdlib.h").is_file()
}

/// Relative entries of PATH are passed over: they would lead into the project.
pub fn find_program(name: &Path) -> Option<PathBuf> {
    if name.is_absolute() {
        return Some(name.into());
    }
    let folders = env::var_os("PATH")?;
    let candidates =
        env::split_paths(&folders).filter(|folder| folder.is_absolute()).map(|folder| folder.join(name));
    candidates
        .flat_map(|path| [path.with_added_extension(env::consts::EXE_EXTENSION), path])
        .find(|path| path.is_file())
}

/// The folder above the compiler's `bin`.
fn prefix(target: &Target) -> Option<PathBuf> {
    let program = find_program(&target.invocation.compiler.path)?;
    let program =
        Some(disk::normalise(&program)).filter(|it| !it.ends_with("ccache")).unwrap_or("/usr/bin/cc".into());
    Some(program.parent()?.parent()?.into())
}

/// The folders of the headers that come with the compiler, such as `stddef.h`.
pub fn compiler_folders(target: &Target) -> Vec<PathBuf> {
    let Some(prefix) = prefix(target) else { return Vec::new() };
    let versions = match (target.invocation.compiler.family, target.triple) {
        (Family::Gcc, Some(triple)) => {
            ["lib/gcc", "lib/gcc-cross"].map(|it| prefix.join(it).join(triple)).into()
        }
        (Family::Clang | Family::ClangCl, _) => vec![prefix.join("lib/clang")],
        _ => Vec::new(),
    };
    let newest = versions.iter().flat_map(|it| disk::subfolders(it)).filter(|it| it.join("include").is_dir());
    let newest = newest.max_by_key(|it| version_of(&it.file_name().unwrap_or_default().to_string_lossy()));
    existing(newest.iter().flat_map(|version| ["include", "include-fixed"].map(|it| version.join(it))))
}

/// The folders of the target's C library. None of them holds the headers of another machine.
pub fn library_folders(target: &Target, host: Machine) -> Vec<PathBuf> {
    if let Some(sysroot) = &target.invocation.sysroot {
        return in_sysroot(sysroot, target);
    }
    let beside = prefix(target).map(|prefix| beside_compiler(&prefix, target)).unwrap_or_default();
    let is_multilib = (host.processor, target.machine.processor) == (Processor::X86_64, Processor::X86)
        && (host.system, target.machine.system) == (System::Linux, System::Linux);
    match target.machine.system {
        _ if beside.iter().any(|folder| is_library(folder)) => beside,
        System::Msvc => existing(env::var_os("INCLUDE").iter().flat_map(env::split_paths)),
        _ if is_multilib => multilib(),
        _ => Vec::new(),
    }
}

/// A system with `gcc-multilib` has one set of headers for `-m32` and `-m64`.
fn multilib() -> Vec<PathBuf> {
    let folders = existing(["/usr/local/include", "/usr/include"].map(PathBuf::from));
    if Path::new("/usr/include/gnu/stubs-32.h").is_file() { folders } else { Vec::new() }
}

fn beside_compiler(prefix: &Path, target: &Target) -> Vec<PathBuf> {
    let compiler = &target.invocation.compiler;
    match compiler.family {
        Family::Sdcc => {
            return existing(["share/sdcc/include/mcs51", "share/sdcc/include"].map(|it| prefix.join(it)));
        }
        _ if compiler.name == "armclang" => return existing([prefix.join("include")]),
        Family::Gcc | Family::Clang => {}
        _ => return Vec::new(),
    }
    let Some(triple) = target.triple else { return Vec::new() };
    let own = prefix.join(triple);
    let picolibc = [
        prefix.join("lib/picolibc").join(triple),
        prefix.join("picolibc").join(triple),
        prefix.join("picolibc"),
    ];
    let picolibc = picolibc.into_iter().filter(|_| target.invocation.specs.iter().any(|it| it == "picolibc"));
    let others =
        [own.join("libc"), own.join("sysroot"), own, prefix.join("lib").join(triple), prefix.join("sysroot")];
    let mut found = picolibc.chain(others).map(|sysroot| in_sysroot(&sysroot, target));
    found.find(|folders| folders.iter().any(|folder| is_library(folder))).unwrap_or_default()
}

fn in_sysroot(sysroot: &Path, target: &Target) -> Vec<PathBuf> {
    let is_multiarch = |folder: &PathBuf| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        target
            .machine
            .processor
            .multiarch()
            .is_some_and(|start| name.starts_with(start) && name.contains("-linux"))
    };
    let multiarch = disk::subfolders(&sysroot.join("usr/include")).into_iter().filter(is_multiarch);
    let nano = ["include/newlib-nano", "include/nano"]
        .into_iter()
        .filter(|_| target.invocation.specs.iter().any(|it| it == "nano"));
    let first = nano.chain(["usr/local/include"]).map(|it| sysroot.join(it));
    existing(
        first.chain(multiarch).chain(["sys-include", "include", "usr/include"].map(|it| sysroot.join(it))),
    )
}

fn existing(folders: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    folders.into_iter().filter(|folder| folder.is_dir()).map(|folder| disk::normalise(&folder)).collect()
}
