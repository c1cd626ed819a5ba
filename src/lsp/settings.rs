//! The user's settings: the `heaplive` section of the editor's configuration.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::ide::{Hint, HintKind};
use crate::workspace::Options;

pub const SECTION: &str = "heaplive";

/// Unknown keys are allowed, because an editor keeps its own settings in the same section.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub hints: HintSettings,
    pub hover: bool,
    pub highlights: bool,
    pub advice: bool,
    pub open_files_only: bool,
    compile_commands: PathBuf,
    include: Vec<PathBuf>,
    define: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default)]
pub struct HintSettings {
    pub enabled: bool,
    dead: bool,
    reclaimable: bool,
    idle: bool,
    pub all: bool,
    pub ownership: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hints: HintSettings::default(),
            hover: true,
            highlights: true,
            advice: true,
            open_files_only: false,
            compile_commands: PathBuf::new(),
            include: Vec::new(),
            define: Vec::new(),
        }
    }
}

impl Default for HintSettings {
    fn default() -> Self {
        Self { enabled: true, dead: true, reclaimable: true, idle: true, all: false, ownership: true }
    }
}

impl Settings {
    /// Each source is the section itself, or an object that holds it. A later one overrides key by key.
    pub fn parse(sources: [&Value; 2]) -> Result<Self, serde_json::Error> {
        let mut merged = Value::Null;
        for source in sources {
            merge(&mut merged, source.get(SECTION).unwrap_or(source));
        }
        Option::deserialize(merged).map(Option::unwrap_or_default)
    }

    /// The command line's options with these added. Relative paths start at the project's root.
    pub fn options(&self, command_line: &Options, root: Option<&Path>) -> Options {
        let resolve = |path: &PathBuf| root.map_or_else(|| path.clone(), |root| root.join(path));
        let mut options = command_line.clone();
        if root.is_some() && !self.compile_commands.as_os_str().is_empty() {
            options.database = Some(resolve(&self.compile_commands));
        }
        options.include.extend(self.include.iter().map(resolve));
        options.defines.extend(self.define.iter().cloned());
        options
    }
}

/// A null sets nothing.
fn merge(into: &mut Value, from: &Value) {
    match (into, from) {
        (_, Value::Null) => {}
        (Value::Object(into), Value::Object(from)) => {
            for (key, value) in from.iter().filter(|(_, value)| !value.is_null()) {
                merge(into.entry(key).or_insert(Value::Null), value);
            }
        }
        (into, from) => *into = from.clone(),
    }
}

impl HintSettings {
    pub fn shows(&self, hint: &Hint) -> bool {
        let kind = match hint.kind {
            HintKind::Dead => self.dead,
            HintKind::Reclaimable => self.reclaimable,
            HintKind::Idle => self.idle,
        };
        self.enabled && kind && (self.all || hint.notable)
    }
}
