//! Writes one valid, connected C program of any size.
//!
//! A file holds several tables, each a copy of `table.c` under its own name. Every table owns one of
//! an earlier file and calls into it, so aliases, summaries and liveness all cross the whole program.
//! One table in each file leaks.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::Result;

const TABLE: &str = include_str!("templates/table.c");
const INTERFACE: &str = include_str!("templates/table.h");
const SUPPORT: &str = include_str!("templates/support.c");
const SUPPORT_INTERFACE: &str = include_str!("templates/support.h");
const TABLES_PER_FILE: usize = 8;

/// Returns how many lines it wrote.
pub fn program(lines: usize, folder: &Path) -> Result<usize> {
    let lines_per_file = TABLES_PER_FILE * (TABLE.lines().count() + INTERFACE.lines().count());
    let parts = lines.div_ceil(lines_per_file).max(1);
    let mut random = fastrand::Rng::with_seed(1);
    let mut files = vec![
        ("support.h".to_owned(), SUPPORT_INTERFACE.to_owned()),
        ("support.c".to_owned(), SUPPORT.to_owned()),
        ("main.c".to_owned(), main_file(parts)),
    ];
    for part in 0..parts {
        let earlier = random.usize(..part.max(1));
        files.push((format!("part{part}.h"), header(part)));
        files.push((format!("part{part}.c"), source(part, earlier, &mut random)));
    }

    fs::create_dir_all(folder)?;
    let folder = folder.canonicalize()?;
    let mut database = Vec::new();
    for (name, text) in &files {
        fs::write(folder.join(name), text)?;
        if name.ends_with(".c") {
            database.push(json!({"directory": folder, "file": name, "arguments": ["cc", "-c", name]}));
        }
    }
    fs::write(folder.join("compile_commands.json"), serde_json::to_vec_pretty(&database)?)?;
    Ok(files.iter().map(|(_, text)| text.lines().count()).sum())
}

fn table_name(part: usize, table: usize) -> String {
    format!("table{part}_{table}")
}

fn header(part: usize) -> String {
    let tables = (0..TABLES_PER_FILE).map(|table| INTERFACE.replace("TABLE", &table_name(part, table)));
    format!("#pragma once\n#include \"support.h\"\n{}", tables.collect::<String>())
}

fn source(part: usize, earlier: usize, random: &mut fastrand::Rng) -> String {
    let mut text = format!("#include \"part{part}.h\"\n#include \"part{earlier}.h\"\n");
    for table in 0..TABLES_PER_FILE {
        text += &TABLE
            .replace("TABLE", &table_name(part, table))
            .replace("INNER", &table_name(earlier, random.usize(..TABLES_PER_FILE)))
            .replace("RELEASE(key);", if table == 0 { "" } else { "free(key);" });
    }
    text
}

fn main_file(parts: usize) -> String {
    let tables = (0..parts).flat_map(|part| (0..TABLES_PER_FILE).map(move |table| table_name(part, table)));
    let includes: String = (0..parts).map(|part| format!("#include \"part{part}.h\"\n")).collect();
    let calls: String =
        tables.map(|table| format!("    total += {table}_exercise(argv[0], argc);\n")).collect();
    format!(
        "{includes}\nint main(int argc, char **argv)\n{{\n    int total = 0;\n{calls}    return total < 0;\n}}\n"
    )
}
