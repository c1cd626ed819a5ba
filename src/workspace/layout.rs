//! Which files make up a project, and how each of them is built.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxHashMap;

use super::config::{self, Config};
use super::context::Context;
use super::database::{self, Command};
use super::flags::{Flags, Language};
use super::store::Store;
use super::toolchain::Toolchains;
use super::tree::{Tree, shared_depth};
use super::unconfigured::{Survey, build_macros};
use super::{Error, Options, disk, languages};
use crate::source::FileId;

/// What the user asked to open.
pub struct Request {
    pub root: PathBuf,
    /// How many levels of folders are searched for files; 0 for none, and no configuration either.
    pub depth: Option<usize>,
    /// The paths to report on; none for all.
    pub selected: Vec<PathBuf>,
    pub options: Options,
}

pub struct Layout {
    pub config: Arc<Config>,
    pub units: BTreeMap<FileId, Arc<Context>>,
    /// The units come from a database, so each one is really compiled on its own.
    pub has_database: bool,
    /// Some of the project's code is left out, and may call the rest.
    pub has_unread_code: bool,
    /// The tree's C files that the database leaves out.
    pub unlisted: Vec<FileId>,
    /// Faults in what the user wrote for heaplive. They stop a command, but not the server.
    pub errors: Vec<Error>,
    pub warnings: Vec<Error>,
    tree: Arc<Tree>,
    /// One for all contexts, since they share what headers gave.
    survey: Option<Arc<Survey>>,
    contexts: FxHashMap<Flags, Arc<Context>>,
    /// For a file that no database lists.
    default_flags: Flags,
    /// The `-I` and `-D` that every file gets.
    include: Vec<PathBuf>,
    defines: Vec<String>,
}

impl Layout {
    pub fn discover(request: &Request, store: &Store, toolchains: &mut Toolchains) -> Self {
        let Request { root, options, .. } = request;
        let is_project = request.depth != Some(0);
        let mut errors = Vec::new();
        let config = store.locate(&root.join(config::FILE_NAME)).filter(|_| is_project).and_then(|file| {
            let config = store.source(file).and_then(|source| Config::parse(root, &source.text));
            config.map_err(|error| errors.push(error)).ok()
        });
        let mut config = config.unwrap_or_default();
        errors.extend(config.load_models(store));
        let mut layout = Self {
            units: BTreeMap::new(),
            has_database: false,
            has_unread_code: !is_project,
            unlisted: Vec::new(),
            errors,
            warnings: Vec::new(),
            tree: Arc::new(Tree::new(root.clone(), request.depth)),
            survey: None,
            contexts: FxHashMap::default(),
            default_flags: Flags::default(),
            include: options
                .include
                .iter()
                .chain(&config.include)
                .map(|path| disk::normalise(path))
                .collect(),
            defines: [&config.defines[..], &options.defines].concat(),
            config: Arc::new(config),
        };
        if is_project {
            layout.read_database(options, store, toolchains);
        }
        if is_project && !layout.has_database {
            layout.read_default_flags();
        }
        layout.read_tree(toolchains);
        layout
    }

    /// A file that is not a unit is read like the unit nearest to it.
    pub fn context_of(&mut self, file: FileId, toolchains: &mut Toolchains) -> Arc<Context> {
        if let Some(context) = self.units.get(&file) {
            return context.clone();
        }
        let nearness = |(unit, _): &(&FileId, _)| {
            (unit.path().file_stem() == file.path().file_stem(), shared_depth(unit.path(), file.path()))
        };
        let flags = match self.units.iter().rev().max_by_key(nearness) {
            Some((_, context)) => context.flags.clone(),
            None => self.with_additions(self.default_flags.clone()),
        };
        self.context(Flags { guessed: true, ..flags }, toolchains)
    }

    fn read_database(&mut self, options: &Options, store: &Store, toolchains: &mut Toolchains) {
        let named =
            options.database.as_ref().or(self.config.database.as_ref()).map(|path| database::file_at(path));
        let Some(path) = named.or_else(|| database::find(&self.tree.root)) else { return };
        let commands = match database::read(&path) {
            Ok(commands) => commands,
            Err(error) if options.database.is_some() => return self.errors.push(error),
            Err(error) => return self.warnings.push(error),
        };

        if let Some(empty) = commands.iter().find(|command| command.is_empty) {
            let cause = format!("its entry for {} has no `command` or `arguments`", empty.file.display());
            self.warnings.push(Error::new(&path, format!("{cause}; generate it again")));
        }
        let mut missing = Vec::new();
        let mut entries: IndexMap<FileId, Flags> = IndexMap::new();
        for Command { file, language, flags, .. } in commands {
            if language != Language::C || self.config.excludes(&file) {
                self.has_unread_code = true;
            } else if let Some(file) = store.locate(&file) {
                match entries.entry(file) {
                    Entry::Occupied(first) => first.into_mut().add_build(flags),
                    Entry::Vacant(entry) => _ = entry.insert(flags),
                }
            } else {
                missing.push(file);
            }
        }
        for (file, flags) in entries {
            self.add_unit(file, flags, toolchains);
        }
        self.has_database = !self.units.is_empty();
        if let Some(first) = missing.first() {
            let others =
                if missing.len() > 1 { format!(" and {} more", missing.len() - 1) } else { String::new() };
            let message = format!(
                "it is stale: it lists {}{others}, which cannot be found; generate it again",
                first.display()
            );
            self.warnings.push(Error::new(&path, message));
            self.has_unread_code |= self.has_database;
        }
    }

    fn read_default_flags(&mut self) {
        let path = self.tree.root.join(database::FLAGS_FILE_NAME);
        match path.exists().then(|| database::read_flags(&path)) {
            Some(Ok(flags)) => self.default_flags = flags,
            Some(Err(error)) => self.warnings.push(error),
            None => build_macros(&self.tree.root).iter().for_each(|name| self.default_flags.define(name)),
        }
    }

    /// Takes the tree's C files for the units if there is no database, and looks for code that is not read.
    fn read_tree(&mut self, toolchains: &mut Toolchains) {
        let flags = Flags { guessed: true, ..self.default_flags.clone() };
        for path in self.tree.clone().files() {
            let is_probe = || languages::is_probe(path.strip_prefix(&self.tree.root).unwrap_or(&path));
            if !is_c_file(&path) {
                self.has_unread_code = self.has_unread_code || (!is_probe() && languages::may_call_c(&path));
            } else if self.config.excludes(&path) {
                self.has_unread_code = true;
            } else if !self.has_database {
                self.add_unit(disk::file_id(&path), flags.clone(), toolchains);
            } else if !is_probe() {
                self.unlisted
                    .extend(Some(disk::file_id(&path)).filter(|file| !self.units.contains_key(file)));
            }
        }
    }

    fn add_unit(&mut self, file: FileId, flags: Flags, toolchains: &mut Toolchains) {
        if !self.units.contains_key(&file) {
            self.has_unread_code |= flags.is_relinked;
            let context = self.context(self.with_additions(flags), toolchains);
            self.units.insert(file, context);
        }
    }

    fn with_additions(&self, mut flags: Flags) -> Flags {
        flags.include.splice(..0, self.include.iter().cloned());
        flags.other_builds = flags.other_builds.into_iter().map(|other| self.with_additions(other)).collect();
        for definition in self.defines.iter() {
            flags.define(definition);
        }
        flags
    }

    fn context(&mut self, flags: Flags, toolchains: &mut Toolchains) -> Arc<Context> {
        let new = |flags: &Flags| {
            let toolchain = toolchains.get(&flags.dialect);
            let survey = self.survey.get_or_insert_with(|| Arc::new(Survey::new(toolchain.clone())));
            Arc::new(Context::new(flags.clone(), toolchain, self.tree.clone(), survey.clone()))
        };
        self.contexts.entry(flags).or_insert_with_key(new).clone()
    }
}

pub fn is_c_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}
