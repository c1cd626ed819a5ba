//! Finds the compilation databases that build systems and IDEs leave around a project.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::FILE_NAME;
use crate::workspace::disk;
use crate::workspace::words::is_among;

const BUILD_FOLDERS: &str = "build* *build *builds cmake-build* out output obj objs bin debug* release* relwithdebinfo \
    minsizerel .pio .vscode .qtc_clangd target artifacts";
/// Files that only a build's own folder has.
const BUILD_MARKS: [&str; 3] = ["CMakeCache.txt", "build.ninja", "meson-info"];
/// Files that stand at the top of a project.
const PROJECT_FILES: [&str; 8] = [
    "CMakeLists.txt",
    "CMakePresets.json",
    "meson.build",
    "platformio.ini",
    "Makefile",
    "configure.ac",
    ".project",
    "xmake.lua",
];
/// What build systems fill with files of their own.
const PASSED_OVER: &str = "CMakeFiles _deps meson-* .git .cache node_modules Testing";

/// How far below a build's folder its database may lie, as in `out/build/PRESET/IMAGE`.
const MAX_DEPTH: usize = 3;
const MAX_FOLDERS: usize = 2_000;
const MAX_INHERITED_PRESETS: usize = 16;

pub fn is_build_folder(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    is_among(&name, BUILD_FOLDERS)
        || BUILD_MARKS.iter().any(|mark| folder.join(mark).exists()) && !is_project(folder)
}

pub fn is_project(folder: &Path) -> bool {
    PROJECT_FILES.iter().any(|name| folder.join(name).is_file())
}

/// Those of the project in `root`. One in the root, or one that `.clangd` names, is the user's own choice,
/// and comes alone.
pub fn candidates(root: &Path) -> Vec<PathBuf> {
    let chosen = [Some(root.into()), named_for_clangd(root)].into_iter().flatten();
    if let Some(chosen) = chosen.map(|folder: PathBuf| folder.join(FILE_NAME)).find(|path| path.exists()) {
        return vec![chosen];
    }
    let mut level: Vec<_> = disk::subfolders(root).into_iter().filter(|it| is_build_folder(it)).collect();
    level.extend(preset_folders(root).into_iter().chain(neighbours(root)));
    let (mut found, mut visited) = (Vec::<PathBuf>::new(), 0);
    for _ in 0..=MAX_DEPTH {
        let mut below = Vec::new();
        for folder in level.into_iter().take(MAX_FOLDERS - visited) {
            visited += 1;
            let path = disk::normalise(&folder.join(FILE_NAME));
            if !path.exists() {
                let is_kept = |it: &PathBuf| {
                    !is_among(&it.file_name().unwrap_or_default().to_string_lossy(), PASSED_OVER)
                };
                below.extend(disk::subfolders(&folder).into_iter().filter(is_kept));
            } else if !found.contains(&path) {
                found.push(path);
            }
        }
        level = below;
    }
    found
}

fn named_for_clangd(root: &Path) -> Option<PathBuf> {
    let text = disk::read_text(&root.join(".clangd")).ok()?;
    let named = text.lines().find_map(|line| line.trim().strip_prefix("CompilationDatabase:"))?;
    Some(root.join(named.split(" #").next()?.trim().trim_matches(['"', '\''])))
}

/// The `binaryDir` of each of CMake's presets.
fn preset_folders(root: &Path) -> Vec<PathBuf> {
    let read = |name| serde_json::from_str::<Value>(&disk::read_text(&root.join(name)).ok()?).ok();
    let files: Vec<_> = ["CMakeUserPresets.json", "CMakePresets.json"].into_iter().filter_map(read).collect();
    let presets: Vec<_> =
        files.iter().filter_map(|file| file["configurePresets"].as_array()).flatten().collect();
    let parents = |preset: &Value| {
        let names =
            preset["inherits"].as_array().cloned().unwrap_or_else(|| vec![preset["inherits"].clone()]);
        names
            .iter()
            .filter_map(|name| presets.iter().copied().find(|it| it["name"] == *name))
            .collect::<Vec<_>>()
    };
    let folder_of = |preset: &&Value| {
        let mut pending = vec![*preset];
        let written = (0..MAX_INHERITED_PRESETS).find_map(|_| {
            let next = pending.pop()?;
            pending.extend(parents(next).into_iter().rev());
            next["binaryDir"].as_str()
        })?;
        let expanded = written
            .replace("${sourceDir}", &root.to_string_lossy())
            .replace("${sourceParentDir}", &root.parent()?.to_string_lossy())
            .replace("${sourceDirName}", &root.file_name()?.to_string_lossy())
            .replace("${presetName}", preset["name"].as_str()?);
        // Below a macro that is not known, every folder is tried.
        let known: PathBuf =
            Path::new(&expanded).iter().take_while(|part| !part.to_string_lossy().contains('$')).collect();
        Some(disk::normalise(&root.join(known))).filter(|folder| !root.starts_with(folder))
    };
    presets.iter().filter_map(folder_of).collect()
}

/// CMake's builds of this project that lie beside it, as those of Qt Creator and west do.
fn neighbours(root: &Path) -> Vec<PathBuf> {
    let is_ours = |folder: &PathBuf| {
        let cache = disk::read_text(&folder.join("CMakeCache.txt")).ok();
        let mut lines = cache.iter().flat_map(|cache| cache.lines());
        lines
            .find_map(|line| line.strip_prefix("CMAKE_HOME_DIRECTORY:INTERNAL="))
            .is_some_and(|home| disk::normalise(home.as_ref()) == root)
    };
    let is_named =
        |folder: &PathBuf| folder.file_name().is_some_and(|name| name.to_string_lossy().contains("build"));
    let parent = root.parent().filter(|_| root.join("CMakeLists.txt").is_file());
    parent.into_iter().flat_map(disk::subfolders).filter(is_named).filter(is_ours).collect()
}
