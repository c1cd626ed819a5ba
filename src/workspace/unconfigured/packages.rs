//! The libraries that are installed, as their `.pc` files describe them. `pkg-config` is not run.

use std::env;
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::reading::split;
use crate::workspace::disk;
use crate::workspace::words::version_of;

const PREFIXES: [&str; 4] = ["/usr/local", "/opt/homebrew", "/opt/local", "/usr"];

#[derive(Default)]
pub struct Packages {
    by_name: IndexMap<String, Package>,
    library_folders: Vec<PathBuf>,
}

pub struct Package {
    pub version: String,
    options: Vec<String>,
    requires: Vec<String>,
}

impl Packages {
    /// `headers` are the system's include folders, whose names tell this machine's multiarch folder.
    pub fn installed(headers: &[PathBuf]) -> Self {
        let multiarch = headers.iter().filter_map(|folder| folder.strip_prefix("/usr/include").ok());
        let names: Vec<_> = multiarch
            .map(|name| Path::new("lib").join(name))
            .chain(["lib64", "lib", "share"].map(PathBuf::from))
            .collect();
        let libraries: IndexSet<_> = PREFIXES
            .iter()
            .flat_map(|prefix| names.iter().map(move |name| Path::new(prefix).join(name)))
            .collect();
        let named = env::var_os("PKG_CONFIG_PATH").unwrap_or_default();
        let folders = env::split_paths(&named)
            .filter(|it| it.is_absolute())
            .chain(libraries.iter().map(|it| it.join("pkgconfig")));
        Self { library_folders: libraries.iter().cloned().collect(), ..Self::in_folders(folders) }
    }

    pub fn in_folders(folders: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut packages = Self::default();
        for folder in folders {
            let mut files: Vec<_> =
                folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect();
            files.sort();
            for file in files {
                if let Some(name) = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".pc"))
                    && let Ok(text) = disk::read_text(&file)
                {
                    packages.by_name.entry(name.into()).or_insert_with(|| Package::parse(&text, &folder));
                }
            }
        }
        packages
    }

    pub fn get(&self, name: &str) -> Option<&Package> {
        self.by_name.get(name)
    }

    /// What `pkg-config --cflags` prints for a list such as `glib-2.0 >= 2.50, zlib`. `None` if one is missing.
    pub fn options(&self, list: &str) -> Option<Vec<String>> {
        let mut names: IndexSet<&str> = names_in(list).collect();
        names.iter().try_for_each(|name| self.get(name).map(drop))?;
        let (mut options, mut next) = (IndexSet::new(), 0);
        while let Some(&name) = names.get_index(next) {
            next += 1;
            if let Some(package) = self.get(name) {
                options.extend(package.options.iter().cloned());
                names.extend(package.requires.iter().map(String::as_str));
            }
        }
        Some(options.into_iter().collect())
    }

    /// The include folders of every package, to try for a header that `from` names and that is not found.
    /// Those that go with `from` come first, and then those of newer packages, as `gtk4` is than `gtk+-3.0`.
    pub fn folders_for(&self, from: &Path) -> IndexSet<PathBuf> {
        let folders = |options: &[String]| {
            options.iter().filter_map(|it| it.strip_prefix("-I")).map(PathBuf::from).collect::<Vec<_>>()
        };
        let mut packages: Vec<_> =
            self.by_name.iter().filter(|(_, package)| !package.options.is_empty()).collect();
        packages.sort_by_cached_key(|(_, package)| std::cmp::Reverse(version_of(&package.version)));
        let holds = |package: &Package| {
            folders(&package.options).iter().any(|it| from.starts_with(it) && !it.ends_with("include"))
        };
        let related =
            packages.iter().filter(|(_, package)| holds(package)).filter_map(|(name, _)| self.options(name));
        related
            .flat_map(|it| folders(&it))
            .chain(packages.iter().flat_map(|(_, it)| folders(&it.options)))
            .collect()
    }

    /// Whether `-lNAME` would link.
    pub fn has_library(&self, name: &str) -> bool {
        let has = |folder: &PathBuf| {
            ["so", "a", "dylib"].iter().any(|end| folder.join(format!("lib{name}.{end}")).exists())
        };
        is_part_of_libc(name) || self.library_folders.iter().any(has)
    }
}

pub fn is_part_of_libc(library: &str) -> bool {
    matches!(library, "c" | "m" | "dl" | "rt" | "pthread")
}

impl Package {
    fn parse(text: &str, folder: &Path) -> Self {
        let mut variables = FxHashMap::from_iter([("pcfiledir", folder.to_string_lossy().into_owned())]);
        let mut package = Self { version: String::new(), options: Vec::new(), requires: Vec::new() };
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let Some(at) = line.find([':', '=']) else { continue };
            let (key, mut parts) = (line[..at].trim(), line[at + 1..].trim().split("${"));
            let mut value = parts.next().unwrap_or_default().to_owned();
            for (name, rest) in parts.filter_map(|part| part.split_once('}')) {
                value.extend([variables.get(name).map_or("", String::as_str), rest]);
            }
            match key {
                _ if line[at..].starts_with('=') => _ = variables.insert(key, value),
                "Version" => package.version = value,
                "Cflags" | "CFlags" => package.options = split(&value.replace("-isystem ", "-I")),
                "Requires" | "Requires.private" => {
                    package.requires.extend(names_in(&value).map(String::from))
                }
                _ => {}
            }
        }
        package
    }
}

/// The names in a list, without the versions that it asks for.
fn names_in(list: &str) -> impl Iterator<Item = &str> {
    let words = list.split([' ', '\t', '\n', ',', '<', '>', '=', '!']);
    words.filter(|word| word.starts_with(char::is_alphabetic))
}
