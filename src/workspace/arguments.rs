//! Turns a command into a list of options that are spelled as GCC's are.

use std::path::Path;

use super::disk;
use super::target::{Compiler, Family};

/// Response files may name others, and so themselves.
const MAX_RESPONSE_FILES: usize = 64;

/// Options that take a value after `=` or as the next argument, and what they are short for.
const LONG_OPTIONS: [(&str, &str); 22] = [
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include-prefix", "-iprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--language", "-x"),
    ("--std", "-std="),
    ("--sysroot", "--sysroot="),
    ("--specs", "-specs="),
    ("--target", "--target="),
    ("-target", "--target="),
    ("-triple", "--target="),
    ("-arch", "-arch="),
    ("--preinclude", "-include"),
    ("--system_include_dir", "-isystem"),
    ("--via", "@"),
    ("--cpu", "-mcpu="),
];

const SYNONYMS: [(&str, &str); 20] = [
    ("-ansi", "-std=c90"),
    ("--ansi", "-std=c90"),
    ("--trigraphs", "-trigraphs"),
    ("-ftrigraphs", "-trigraphs"),
    ("--no-standard-includes", "-nostdinc"),
    ("--include-barrier", "-I-"),
    ("--char_is_signed", "-fsigned-char"),
    ("--signed_chars", "-fsigned-char"),
    ("--enum_is_int", "-fno-short-enums"),
    ("--wchar32", "-fno-short-wchar"),
    ("--endian=big", "-mbig-endian"),
    ("--bigend", "-mbig-endian"),
    ("--c89", "-std=gnu89"),
    ("--c90", "-std=gnu89"),
    ("--c99", "-std=gnu99"),
    ("--std-c99", "-std=gnu99"),
    ("--std-c11", "-std=gnu11"),
    ("--c++", "-TP"),
    ("--cpp", "-TP"),
    ("-fiopenmp", "-fopenmp"),
];

/// Opens response files, unwraps options meant for the preprocessor, and respells the rest.
pub fn normalise(arguments: Vec<String>, compiler: &Compiler, folder: &Path) -> Vec<String> {
    let mut pending: Vec<_> = arguments.into_iter().rev().collect();
    let (mut flat, mut opened) = (Vec::new(), 0);
    while let Some(argument) = pending.pop() {
        let (name, value) =
            argument.split_once('=').map_or((&*argument, None), |(name, value)| (name, Some(value)));
        let long = LONG_OPTIONS.iter().find(|(long, _)| *long == name).map(|(_, short)| *short);
        let long = long.or((compiler.family == Family::Iar && name == "-f").then_some("@"));
        if let Some(file) = argument.strip_prefix('@').filter(|_| opened < MAX_RESPONSE_FILES) {
            opened += 1;
            let words =
                |text: &str| if compiler.is_like_cl() { split_for_windows(text) } else { split(text) };
            pending.extend(disk::read_text(&folder.join(file)).iter().flat_map(|text| words(text)).rev());
        } else if let Some(options) = argument.strip_prefix("-Wp,") {
            pending.extend(options.split(',').rev().map(String::from));
        } else if let Some(short) = long {
            pending.pop_if(|next| value.is_none() && next == "-Xclang");
            let value = value.map(String::from).or_else(|| pending.pop()).unwrap_or_default();
            match short {
                "@" => pending.push(format!("@{value}")),
                "-mcpu=" => flat.push(format!("-mcpu={}", value.to_ascii_lowercase())),
                _ if short.ends_with('=') => flat.push(format!("{short}{value}")),
                _ => flat.extend([short.into(), value]),
            }
        } else if let Some(option) = argument.strip_prefix(['/', '-']).filter(|_| compiler.is_like_cl()) {
            flat.extend(respell_for_cl(option, &mut pending));
        } else if let Some((_, synonym)) = SYNONYMS.iter().find(|(other, _)| *other == argument) {
            flat.push(synonym.to_string());
        } else if argument != "-Xclang" && argument != "-Xpreprocessor" {
            flat.push(argument);
        }
    }
    flat
}

/// `option` lacks its `/` or `-`. An absolute path may pass for one, and then means nothing.
fn respell_for_cl(option: &str, pending: &mut Vec<String>) -> Vec<String> {
    let mut value = |start: &str| {
        Some(option[start.len()..].to_owned())
            .filter(|it| !it.is_empty())
            .or_else(|| pending.pop())
            .unwrap_or_default()
    };
    let valued = [
        ("D", "-D"),
        ("U", "-U"),
        ("I", "-I"),
        ("FI", "-include"),
        ("external:I", "-isystem"),
        ("imsvc", "-isystem"),
    ];
    let respelled = match option {
        _ if option.starts_with("Users/") => return Vec::new(),
        _ if let Some((start, short)) = valued.into_iter().find(|(start, _)| option.starts_with(start)) => {
            let value = value(start);
            let value =
                if start == "D" && !value.contains('=') { value.replacen('#', "=", 1) } else { value };
            return vec![short.into(), value];
        }
        "J" => "-funsigned-char".into(),
        "X" => "-nostdinc".into(),
        "Zp" => "-fpack-struct".into(),
        "Zc:trigraphs" => "-trigraphs".into(),
        "MDd" | "MTd" => "-D_DEBUG".into(),
        "Xclang" | "MT" => return Vec::new(),
        _ if option.starts_with("Tp") => "-TP".into(),
        _ if option.starts_with("openmp") => "-fopenmp".into(),
        _ if let Some(bytes) = option.strip_prefix("Zp") => format!("-fpack-struct={bytes}"),
        _ if let Some(standard) = option.strip_prefix("std:c") => {
            format!("-std=gnu{}", standard.replace("latest", "23"))
        }
        _ => option.strip_prefix("clang:").map_or_else(|| format!("-{option}"), String::from),
    };
    vec![respelled]
}

/// Splits a command into arguments. A program that ends in `.exe`, or has a backslash before a letter,
/// shows that it is quoted for Windows.
pub fn split(command: &str) -> Vec<String> {
    let first = command.trim_start().split(" -").next().unwrap_or(command);
    let has_windows_path = first.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphanumeric));
    let is_exe = first
        .split_whitespace()
        .any(|word| word.trim_end_matches('"').to_ascii_lowercase().ends_with(".exe"));
    let for_windows = cfg!(windows) || has_windows_path || is_exe;
    let posix =
        if for_windows { None } else { shlex::split(&command.replace("\r\n", "\n").replace('\r', "\n")) };
    posix.unwrap_or_else(|| split_for_windows(command))
}

/// Backslashes are special only before a quote: each pair is one backslash, and an odd one keeps it.
fn split_for_windows(command: &str) -> Vec<String> {
    let (mut arguments, mut current) = (Vec::new(), None::<String>);
    let (mut quoted, mut backslashes) = (false, 0);
    for character in command.chars() {
        if character.is_whitespace() && !quoted {
            arguments.extend(current.take());
        } else if character == '"' {
            let argument = current.get_or_insert_default();
            argument.truncate(argument.len() - usize::div_ceil(backslashes, 2));
            if backslashes % 2 == 1 {
                argument.push('"');
            } else {
                quoted = !quoted;
            }
        } else {
            current.get_or_insert_default().push(character);
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    arguments.extend(current);
    arguments
}
