//! `heaplive.toml`.

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;
use toml::Spanned;

use super::Error;
use super::store::Store;
use crate::cache::Digest;
use crate::models::{AllocatorPair, Argument, Conventions, Models};
use crate::source::{Name, Text};

pub const FILE_NAME: &str = "heaplive.toml";
const VERSION: u32 = 1;

/// Paths are absolute.
#[derive(Clone, Default)]
pub struct Config {
    pub database: Option<PathBuf>,
    pub baseline: Option<PathBuf>,
    pub include: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub closed: Option<bool>,
    pub target: Option<String>,
    pub models: Models,
    /// Of its text, and those of its model files.
    pub digest: Digest,
    model_files: Vec<PathBuf>,
    exclude: Option<Gitignore>,
}

/// Read first and alone: a newer file is told by its version, not by its first unknown key.
#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<u32>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    #[serde(rename = "version")]
    _version: u32,
    database: Option<PathBuf>,
    baseline: Option<PathBuf>,
    include: Vec<PathBuf>,
    defines: Vec<String>,
    exclude: Vec<Spanned<String>>,
    closed: Option<bool>,
    target: Option<String>,
    allocators: Vec<WrittenPair>,
    arenas: Vec<String>,
    keeps: Vec<WrittenArgument>,
    frees: Vec<WrittenArgument>,
    models: Vec<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenPair {
    allocate: String,
    release: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenArgument {
    function: String,
    /// Counts from one.
    argument: NonZeroU8,
}

impl Config {
    pub fn parse(root: &Path, text: &str) -> Result<Self, Error> {
        let text = Text::new(text.replace("\r\n", "\n").replace('\r', "\n"));
        let error = |offset: usize, message: String| {
            Error::new(&root.join(FILE_NAME), message).at_line(text.line_number(offset as u32) + 1)
        };
        let malformed = |fault: toml::de::Error| {
            let message = fault.message().trim().replace("unknown field", "unknown key");
            error(
                fault.span().map_or(0, |span| span.start),
                format!("{message}; correct or remove this line"),
            )
        };

        let Versioned { version } = toml::from_str(&text).map_err(malformed)?;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            let message = format!("this heaplive reads version {VERSION}, not {version}; update heaplive");
            return Err(error(version.span().start, message));
        }
        let written: Written = toml::from_str(&text).map_err(malformed)?;
        let mut exclude = GitignoreBuilder::new(root);
        for pattern in &written.exclude {
            let bad_pattern =
                |fault| error(pattern.span().start, format!("{fault}; write it as in .gitignore"));
            exclude.add_line(None, pattern.get_ref().trim_start_matches("./")).map_err(bad_pattern)?;
        }
        Ok(Self {
            digest: Digest::of(&*text),
            models: Models::new(&written.conventions()),
            model_files: written.models.iter().map(|path| root.join(path)).collect(),
            database: written.database.map(|path| root.join(path)),
            baseline: written.baseline.map(|path| root.join(path)),
            include: written.include.iter().map(|path| root.join(path)).collect(),
            defines: written.defines,
            closed: written.closed,
            target: written.target,
            exclude: exclude.build().ok(),
        })
    }

    /// Reads the model files that it names. One with a mistake is left out, and gives an error.
    pub fn load_models(&mut self, store: &Store) -> Vec<Error> {
        let mut load = |path: &PathBuf| {
            let missing =
                || Error::new(path, format!("there is no such model file; correct `models` in {FILE_NAME}"));
            let source = store.source(store.locate(path).ok_or_else(missing)?)?;
            self.digest = Digest::of(&(self.digest, source.digest()));
            self.models
                .load(&source.text)
                .map_err(|error| Error::new(path, error.fault.to_string()).at_line(error.line))
        };
        self.model_files.iter().filter_map(|path| load(path).err()).collect()
    }

    pub fn excludes(&self, file: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|exclude| {
            file.starts_with(exclude.path()) && exclude.matched_path_or_any_parents(file, false).is_ignore()
        })
    }
}

impl Written {
    fn conventions(&self) -> Conventions {
        let pair = |pair: &WrittenPair| AllocatorPair {
            allocate: Name::from(&pair.allocate),
            release: Name::from(&pair.release),
        };
        let argument = |written: &WrittenArgument| Argument {
            function: Name::from(&written.function),
            position: written.argument.get() - 1,
        };
        Conventions {
            allocators: self.allocators.iter().map(pair).collect(),
            arenas: self.arenas.iter().map(|name| Name::from(name)).collect(),
            keeps: self.keeps.iter().map(argument).collect(),
            frees: self.frees.iter().map(argument).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Config, String> {
        Config::parse(Path::new("/p"), text).map_err(|error| error.to_string())
    }

    #[test]
    fn reads_every_key() {
        let config = parse(
            r#"version = 1
            database = "out"
            include = ["inc"]
            defines = ["A=1"]
            exclude = ["vendor/", "*_test.c"]
            closed = false
            allocators = [{ allocate = "make", release = "drop" }]
            arenas = ["pool"]
            keeps = [{ function = "add", argument = 2 }]
            frees = [{ function = "eat", argument = 1 }]"#,
        )
        .unwrap();
        assert_eq!((&config.database, &config.include), (&Some("/p/out".into()), &vec!["/p/inc".into()]));
        assert_eq!((&config.defines, config.closed), (&vec!["A=1".into()], Some(false)));
        let expected = Conventions {
            allocators: vec![AllocatorPair { allocate: "make".into(), release: "drop".into() }],
            arenas: vec!["pool".into()],
            keeps: vec![Argument { function: "add".into(), position: 1 }],
            frees: vec![Argument { function: "eat".into(), position: 0 }],
        };
        assert_eq!(config.models, Models::new(&expected));
        let files = ["/p/vendor/z/a.c", "/p/src/a_test.c", "/p/src/a.c", "/q/vendor/a.c"];
        assert_eq!(files.map(|file| config.excludes(Path::new(file))), [true, true, false, false]);
    }

    #[test]
    fn a_fault_names_its_line() {
        let faults = [
            ("closed = true\r\rincludes = []", ":3: unknown key `includes`"),
            ("\nversion = 2\nnew = 1", ":2: this heaplive reads version 1, not 2"),
            ("closed = \"yes\"", ":1: invalid type"),
            ("\n[[keeps]]\nfunction = \"f\"\nargument = 0", ":4: invalid value"),
            ("\nexclude = [\"{a\"]", ":2: error parsing glob"),
        ];
        for (text, expected) in faults {
            let message = parse(text).err().unwrap();
            assert!(message.contains(expected), "{message}");
        }
    }
}
