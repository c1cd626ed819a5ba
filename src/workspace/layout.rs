//! Which files make up a project, and how each of them is built.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxHashMap, FxHashSet};

use super::config::{self, Config};
use super::context::{Context, Doubt};
use super::database::{self, Command, Database};
use super::flags::{Flags, Language};
use super::store::Store;
use super::target::System;
use super::toolchain::Toolchains;
use super::tree::{Tree, shared_depth};
use super::unconfigured::{DefaultBuild, Survey, platform};
use super::unit::Unit;
use super::{Error, Options, disk, languages};
use crate::source::FileId;

/// How far below a root that has no database the projects that have one are sought.
const MAX_PROJECT_DEPTH: usize = 3;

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
    /// The units that come from a database, and so are really compiled on their own.
    pub listed: FxHashSet<FileId>,
    /// The units that the default build may leave out, and whether each is named for another system.
    unbuilt: FxHashMap<FileId, bool>,
    /// The folders whose files a database lists: the root, or projects below it.
    configured: Vec<PathBuf>,
    /// The options that have drawn a warning.
    refused: FxHashSet<String>,
    /// That of most units.
    pointer_size: Option<u8>,
    /// Some of the project's code is left out, and may call the rest.
    pub has_unread_code: bool,
    /// The tree's C files that the database leaves out.
    pub unlisted: Vec<FileId>,
    /// Faults in what the user wrote for heaplive. They stop a command, but not the server.
    pub errors: Vec<Error>,
    pub warnings: Vec<Error>,
    pub tree: Arc<Tree>,
    /// One for all contexts, since they share what headers gave.
    survey: Option<Arc<Survey>>,
    contexts: FxHashMap<Flags, Arc<Context>>,
    /// For a file that no database lists: those of `compile_flags.txt`, or else of the default build.
    default_flags: Option<Flags>,
    default_build: DefaultBuild,
    /// The `-I` and `-D` that every file gets.
    include: Vec<PathBuf>,
    defines: Vec<String>,
}

impl Layout {
    pub fn discover(request: &Request, store: &mut Store, toolchains: &mut Toolchains) -> Self {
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
            listed: FxHashSet::default(),
            unbuilt: FxHashMap::default(),
            configured: Vec::new(),
            refused: FxHashSet::default(),
            pointer_size: None,
            has_unread_code: !is_project,
            unlisted: Vec::new(),
            errors,
            warnings: Vec::new(),
            tree: Arc::new(Tree::new(root.clone(), request.depth)),
            survey: None,
            contexts: FxHashMap::default(),
            default_flags: None,
            default_build: DefaultBuild::default(),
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
            layout.read_databases(options, store, toolchains);
        }
        if is_project && !layout.configured.contains(root) {
            layout.read_default_flags();
        }
        layout.read_tree(store, toolchains);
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
            None => self.guessed_flags(file.path()),
        };
        self.context(Flags { guessed: true, ..flags }, toolchains)
    }

    fn read_databases(&mut self, options: &Options, store: &Store, toolchains: &mut Toolchains) {
        let root = self.tree.root.clone();
        let named = options.database.as_ref().or(self.config.database.as_ref());
        let mut entries = IndexMap::new();
        let own = match named.map(|path| Database::read(&database::file_at(path))) {
            Some(Err(error)) if options.database.is_some() => return self.errors.push(error),
            Some(Err(error)) => return self.warnings.push(error),
            Some(Ok(database)) => Some(database),
            None => Database::choose(database::candidates(&root), &root, &mut self.warnings),
        };
        if let Some(database) = own {
            self.add_entries(&root, database, store, &mut entries);
        } else {
            for (folder, candidates) in self.tree.projects(MAX_PROJECT_DEPTH) {
                if let Some(database) = Database::choose(candidates, &folder, &mut self.warnings) {
                    self.add_entries(&folder, database, store, &mut entries);
                }
            }
        }
        let entries: Vec<_> =
            entries.into_iter().map(|(file, flags)| (file, self.with_additions(flags))).collect();
        let known = entries
            .iter()
            .map(|(_, flags)| toolchains.get(&flags.invocation))
            .filter(|it| it.doubt.is_none());
        let sizes: Vec<_> = known.map(|toolchain| toolchain.layout.pointer).collect();
        self.pointer_size = [4, 8]
            .into_iter()
            .filter(|size| sizes.contains(size))
            .max_by_key(|size| sizes.iter().filter(|it| *it == size).count());
        for (file, flags) in entries {
            self.listed.insert(file);
            self.add_unit(file, flags, toolchains);
        }
    }

    /// Adds what the database of the project in `folder` lists.
    fn add_entries(
        &mut self,
        folder: &Path,
        database: Database,
        store: &Store,
        entries: &mut IndexMap<FileId, Flags>,
    ) {
        let (mut missing, mut is_used, mut omits_code) = (Vec::new(), false, false);
        for Command { file, language, flags, .. } in &database.commands {
            if *language != Language::C || self.config.excludes(file) {
                omits_code = true;
            } else if let Some(file) = store.locate(file) {
                is_used = true;
                match entries.entry(file) {
                    Entry::Occupied(first) => first.into_mut().add_build(flags.clone()),
                    Entry::Vacant(entry) => _ = entry.insert(flags.clone()),
                }
            } else {
                missing.push(file.as_path());
            }
        }
        self.has_unread_code |= omits_code || is_used && !missing.is_empty();
        self.warnings.extend(database.faults(&missing));
        self.configured.extend(is_used.then(|| folder.into()));
    }

    fn read_default_flags(&mut self) {
        let path = self.tree.root.join(database::FLAGS_FILE_NAME);
        match path.exists().then(|| database::read_flags(&path)) {
            Some(Ok(flags)) => self.default_flags = Some(flags),
            Some(Err(error)) => self.warnings.push(error),
            None => {}
        }
    }

    /// Takes the tree's C files for the units if there is no database, and looks for code that is not read.
    fn read_tree(&mut self, store: &mut Store, toolchains: &mut Toolchains) {
        let mut files: Vec<_> = self.tree.files().collect();
        files.sort();
        let is_guessed = |path: &&PathBuf| {
            !self.configured.iter().any(|folder| path.starts_with(folder)) && !self.config.excludes(path)
        };
        let guessed: Vec<_> = files.iter().filter(is_guessed).cloned().collect();
        if self.default_flags.is_none() && guessed.iter().any(|path| is_c_file(path)) {
            let survey = toolchains.survey(&self.guessed_flags(&self.tree.root).invocation);
            self.default_build = DefaultBuild::read(&self.tree, &guessed, &survey, store);
        }
        self.warnings.append(&mut self.default_build.faults);
        store.set_generated(&self.default_build.headers);
        self.tree.generated.get_or_init(|| self.default_build.headers.keys().cloned().collect());
        for path in files {
            let is_probe = || languages::is_probe(path.strip_prefix(&self.tree.root).unwrap_or(&path));
            if !is_c_file(&path) {
                self.has_unread_code = self.has_unread_code || (!is_probe() && languages::may_call_c(&path));
            } else if self.config.excludes(&path) {
                self.has_unread_code = true;
            } else if !self.configured.iter().any(|folder| path.starts_with(folder)) {
                self.add_guessed_unit(&path, toolchains);
            } else if !is_probe() {
                self.unlisted
                    .extend(Some(disk::file_id(&path)).filter(|file| !self.units.contains_key(file)));
            }
        }
    }

    fn guessed_flags(&self, file: &Path) -> Flags {
        let flags = self.default_flags.clone().unwrap_or_else(|| self.default_build.flags_of(file));
        self.with_additions(Flags { guessed: true, ..flags })
    }

    /// Whether a unit is meant for another system: no build here lists it, its name or a missing header
    /// says so, and it cannot be read here.
    pub fn is_foreign(&self, file: FileId, unit: &Unit) -> bool {
        let lacks_system = || {
            unit.gaps().is_some_and(|it| {
                it.missing_headers.iter().any(|name| platform::is_system_specific_header(name))
            })
        };
        self.unbuilt.get(&file).is_some_and(|&is_named| (is_named || lacks_system()) && unit.has_faults())
    }

    fn add_guessed_unit(&mut self, path: &Path, toolchains: &mut Toolchains) {
        let (file, flags) = (disk::file_id(path), self.guessed_flags(path));
        let system = toolchains.get(&flags.invocation).machine.system;
        let is_named = platform::is_foreign_path(path.strip_prefix(&self.tree.root).unwrap_or(path), system);
        if !self.listed.contains(&file)
            && !self.default_build.lists(path)
            && (is_named || self.default_build.has_files())
        {
            self.unbuilt.insert(file, is_named);
        }
        self.add_unit(file, flags, toolchains);
    }

    fn add_unit(&mut self, file: FileId, flags: Flags, toolchains: &mut Toolchains) {
        if !self.units.contains_key(&file) {
            self.has_unread_code |= flags.is_relinked;
            let context = self.context(flags, toolchains);
            self.warn_of_refusals(file, &context);
            // Interrupt handlers are called by no code.
            self.has_unread_code |= context.toolchain.machine.system == System::Bare;
            self.units.insert(file, context);
        }
    }

    fn with_additions(&self, mut flags: Flags) -> Flags {
        flags.invocation.setting.clone_from(&self.config.target);
        flags.include.splice(..0, self.include.iter().cloned());
        flags.other_builds = flags.other_builds.into_iter().map(|other| self.with_additions(other)).collect();
        for definition in self.defines.iter() {
            flags.define(definition);
        }
        flags
    }

    fn context(&mut self, flags: Flags, toolchains: &mut Toolchains) -> Arc<Context> {
        let new = |flags: &Flags| {
            let survey = self.survey.get_or_insert_with(|| toolchains.survey(&flags.invocation));
            let mut context = Context::new(flags.clone(), toolchains, self.tree.clone(), survey.clone());
            if self.pointer_size.is_some_and(|size| size != context.toolchain.layout.pointer) {
                context.doubt.get_or_insert(Doubt::Minority);
            }
            Arc::new(context)
        };
        self.contexts.entry(flags).or_insert_with_key(new).clone()
    }

    fn warn_of_refusals(&mut self, file: FileId, context: &Context) {
        for option in
            context.toolchain.refused.iter().filter(|option| self.refused.insert(option.to_string()))
        {
            let message = format!(
                "this machine's compiler refuses `{option}`, so the macros that it would define are missing; \
                 give them in `defines` in heaplive.toml, or install a newer `cc`"
            );
            self.warnings.push(Error::new(file.path(), message));
        }
    }
}

pub fn is_c_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}
