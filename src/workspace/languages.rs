//! Which files that are not read may call the project's C.

use std::path::Path;

use super::disk;

/// The extensions of languages that are compiled and linked with C, and of the linker's own scripts.
const LINKED: &str = "cc cpp cxx c++ cp cppm ixx hh hpp hxx h++ ipp tpp tcc ino m mm cu cuh hip ispc upc \
    s sx asm nasm ll y yy ypp l lex lpp re rl lemon gperf pgc ec xs i swg pyx pxd rs go zig swift nim odin \
    vala vapi cr f for ftn f77 f90 f95 f03 f08 adb ads pas pp cob cbl hsc chs ml ld lds ldscript icf sct s79 a51";

/// Those of languages that call C only through words such as `FOREIGN_CALLS`.
const HOSTED: &str = "py pyi rb lua pl pm raku php js mjs cjs ts java kt scala clj cs fs vb jl r hs erl ex \
    dart tcl lisp scm rkt d di v";
const FOREIGN_CALLS: [&str; 19] = [
    "ctypes",
    "cffi",
    "ffi.",
    "FFI",
    "Fiddle",
    "DllImport",
    "LibraryImport",
    "loadLibrary",
    "loadlib",
    "com.sun.jna",
    "ccall",
    "dyn.load",
    "dlopen",
    "NativeCall",
    "foreign import",
    "load_nif",
    "extern(C",
    "extern (C",
    "DPI-C",
];

/// Where build systems keep the programs with which they test the compiler.
const PROBE_FOLDERS: [&str; 2] = ["CMakeFiles", "meson-private"];

/// Those of files that may include a header, or be included, and select members as C does.
const LIKE_C: &str =
    "c h cc cpp cxx c++ hh hpp hxx inc inl def tbl ino m mm cu y yy l lex re rl lemon gperf xs i pyx go";

pub fn is_like_c(file: &Path) -> bool {
    let file = if file.extension().is_some_and(|it| it == "in") { &file.with_extension("") } else { file };
    file.extension().is_some_and(|it| LIKE_C.split(' ').any(|known| it.eq_ignore_ascii_case(known)))
}

pub fn may_call_c(file: &Path) -> bool {
    let Some(extension) = file.extension() else { return false };
    let is_among =
        |extensions: &str| extensions.split(' ').any(|known| extension.eq_ignore_ascii_case(known));
    let calls = |text: &str| FOREIGN_CALLS.iter().any(|word| text.contains(word));
    extension == "C"
        || is_among(LINKED)
        || (is_among(HOSTED) && disk::read_text(file).is_ok_and(|text| calls(&text)))
}

pub fn is_probe(file: &Path) -> bool {
    file.iter().any(|folder| PROBE_FOLDERS.iter().any(|probes| folder == *probes))
}
