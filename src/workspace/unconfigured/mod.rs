//! Stands in for a build that was never configured: the options and headers that its scripts would give
//! with their default settings, on this system. The scripts are read, and nothing is run or written.

mod autoconf;
mod cmake;
mod m4;
mod make;
mod meson;
mod packages;
pub mod platform;
mod probe;
mod reading;
mod shell;
mod survey;
mod template;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

#[cfg(test)]
pub use self::packages::Packages;
use self::probe::Probe;
use self::reading::Reading;
pub use self::reading::lexical;
pub use self::survey::Survey;
use self::template::Values;
use super::flags::Flags;
use super::store::Store;
use super::tree::Tree;
use super::{Error, database, disk};
use crate::preprocess::GENERATED;

/// Each macro, and the words in a build file that mean that it is defined.
const BUILD_MACROS: [(&str, &[&str]); 2] = [
    ("HAVE_CONFIG_H", &["-DHAVE_CONFIG_H", "_CONFIG_HEADER"]),
    ("_GNU_SOURCE", &["-D_GNU_SOURCE", "AC_GNU_SOURCE", "AC_USE_SYSTEM_EXTENSIONS"]),
];

type Reader = fn(&mut Reading, &Path);

/// In a folder that has several of these, the first is read.
const SCRIPTS: [(&str, Reader); 6] = [
    ("CMakeLists.txt", cmake::read),
    ("meson.build", meson::read),
    ("configure.ac", autoconf::read),
    ("configure.in", autoconf::read),
    ("configure", shell::read_configure),
    ("GNUmakefile", make::read),
];

#[derive(Default)]
pub struct DefaultBuild {
    sources: BTreeMap<PathBuf, Vec<String>>,
    folders: BTreeMap<PathBuf, Vec<String>>,
    /// For every file, in case its build's own options were not all understood.
    common: Vec<String>,
    pub headers: BTreeMap<PathBuf, String>,
    pub faults: Vec<Error>,
}

impl DefaultBuild {
    /// `files` are those of the tree that no database covers, in order.
    pub fn read(tree: &Tree, files: &[PathBuf], survey: &Survey, store: &Store) -> Self {
        let mut reading = Reading::new(&tree.root, files, Probe { survey, store });
        let mut scripts: Vec<_> = files.iter().filter_map(|file| Some((rank_of(file)?, file))).collect();
        scripts.sort_by_key(|&((rank, _), file)| (rank > SCRIPTS.len() - 2, file.iter().count(), rank));
        let (mut read_in, mut faults) = (Vec::new(), Vec::new());
        for ((_, read), script) in scripts {
            let folder = script.parent().unwrap_or(script);
            if !reading.used.contains(script)
                && !read_in.contains(&folder)
                && !reading.folders.contains_key(folder)
            {
                reading.start_project();
                if catch_unwind(AssertUnwindSafe(|| read(&mut reading, script))).is_err() {
                    faults.push(Error::new(
                        script,
                        "a fault in heaplive stopped the reading of this script; please report it",
                    ));
                }
                read_in.extend(reading.folders.contains_key(folder).then_some(folder));
            }
        }
        fill_other_templates(&mut reading);
        let Reading { sources, folders, written: mut headers, .. } = reading;
        headers.retain(|path, text| {
            let is_needed = path.extension().is_some_and(|it| it == "h")
                && path.starts_with(&tree.root)
                && !path.exists();
            if is_needed {
                *text =
                    real_header(tree, files, path).unwrap_or_else(|| format!("#pragma {GENERATED}\n{text}"));
            }
            is_needed
        });
        Self { sources, folders, common: common_macros(&tree.root), headers, faults }
    }

    pub fn has_files(&self) -> bool {
        !self.sources.is_empty()
    }

    pub fn lists(&self, file: &Path) -> bool {
        self.sources.contains_key(file)
    }

    pub fn flags_of(&self, file: &Path) -> Flags {
        let own =
            self.sources.get(file).or_else(|| file.ancestors().find_map(|folder| self.folders.get(folder)));
        let options = [&self.common[..], own.map_or(&[], Vec::as_slice)].concat();
        let mut flags = Flags { guessed: true, ..Flags::default() };
        for definition in options.iter().filter_map(|option| option.strip_prefix("-D")) {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            flags.macros += &template::rival(name, value);
        }
        flags.read(options, Path::new(""), file);
        flags
    }
}

/// Makefiles come last, since other scripts write them or cover the same files.
fn rank_of(file: &Path) -> Option<(usize, Reader)> {
    let name = file.file_name()?.to_str()?;
    let name = if matches!(name, "Makefile" | "makefile") { "GNUmakefile" } else { name };
    SCRIPTS.iter().enumerate().find(|(_, (known, _))| *known == name).map(|(rank, &(_, read))| (rank, read))
}

/// A template that no script was seen to fill stands for the header beside it, unless one of that name is made.
fn fill_other_templates(reading: &mut Reading) {
    for template in reading.files {
        let Some(header) = template::header_of(template).filter(|_| !reading.used.contains(template)) else {
            continue;
        };
        if reading.written.keys().all(|made| made.file_name() != header.file_name())
            && let Some(text) = reading.text(template)
        {
            let probe = reading.probe;
            let definition = |name: &str| Some(probe.survey.presume(name, probe.store)?.to_string());
            reading.generate(
                &header,
                Values { variable: &|_| None, definition: &definition, probe }.fill(&text),
            );
        }
    }
}

/// What a real build that wrote no database has left in its folder.
fn real_header(tree: &Tree, files: &[PathBuf], made: &Path) -> Option<String> {
    let is_built = |path: &&PathBuf| {
        let folders = path.ancestors().skip(1).take_while(|folder| *folder != tree.root);
        let is_marked = path.ancestors().any(|folder| {
            ["CMakeCache.txt", "build.ninja", "config.status"].iter().any(|it| folder.join(it).exists())
        });
        folders.last().is_some_and(database::is_build_folder)
            && (is_marked || files.binary_search(path).is_err())
    };
    let real = tree.named(made.file_name()?).iter().find(is_built)?;
    Some(disk::read_text(real).ok()?.to_string())
}

/// The macros that the build files in `root` or its `src` ask for anywhere.
fn common_macros(root: &Path) -> Vec<String> {
    let names = ["configure.ac", "configure.in", "meson.build", "CMakeLists.txt", "Makefile"];
    let paths =
        [root.into(), root.join("src")].into_iter().flat_map(|folder| names.map(|name| folder.join(name)));
    let texts: Vec<_> = paths.filter_map(|path| disk::read_text(&path).ok()).collect();
    let lines = || {
        texts
            .iter()
            .flat_map(|it| it.lines())
            .filter(|it| !it.trim_start().starts_with('#') && !it.starts_with("dnl"))
    };
    let named = BUILD_MACROS
        .iter()
        .filter(|(_, signs)| lines().any(|line| signs.iter().any(|sign| line.contains(sign))));
    named.map(|(name, _)| format!("-D{name}")).collect()
}
