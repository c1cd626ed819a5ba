//! Whole programs, in `tests/findings`. Each has a defect, and is correct when `FIXED` is defined.

use std::path::Path;

use rayon::prelude::*;

use super::Checked;

fn assert_no_surprises(surprises_in: impl Fn(&str) -> Vec<String> + Sync) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/findings");
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert!(!files.is_empty());
    let in_file = |file: &std::path::PathBuf| {
        let name = file.file_name().unwrap().display().to_string();
        surprises_in(&std::fs::read_to_string(file).unwrap())
            .into_iter()
            .map(move |surprise| format!("{name}: {surprise}\n"))
    };
    let surprises: String = files.par_iter().flat_map_iter(in_file).collect();
    assert!(surprises.is_empty(), "{surprises}");
}

#[test]
fn each_defect_is_found_once() {
    assert_no_surprises(|text| Checked::project(&[("main.c", text)]).surprises(&[text]));
}

#[test]
fn the_corrected_programs_draw_no_finding() {
    assert_no_surprises(|text| {
        let text = format!("#define FIXED\n{}", text.replace("/* expect: ", "/* was: "));
        Checked::project(&[("main.c", &text)]).surprises(&[])
    });
}
