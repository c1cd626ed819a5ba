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
    pub advice: bool,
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
    all: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hints: HintSettings::default(),
            advice: true,
            compile_commands: PathBuf::new(),
            include: Vec::new(),
            define: Vec::new(),
        }
    }
}

impl Default for HintSettings {
    fn default() -> Self {
        Self { enabled: true, dead: true, reclaimable: true, idle: true, all: false }
    }
}

impl Settings {
    /// Takes the section itself, or an object that holds it.
    pub fn parse(value: &Value) -> Result<Self, serde_json::Error> {
        Option::deserialize(value.get(SECTION).unwrap_or(value)).map(Option::unwrap_or_default)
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
