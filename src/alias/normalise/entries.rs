//! Where a program can be entered, and so whether all of a function's callers are here.

use rustc_hash::FxHashSet;

use super::Linker;
use crate::alias::EscapeReason;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Linkage, UnitId};

impl Linker<'_> {
    pub(super) fn link_program(&mut self, closed: Option<bool>, cancel: &Cancel) -> Result<(), Cancelled> {
        let programs = self.add_entries();
        self.finish_pending(cancel)?;
        if closed == Some(true) {
            return Ok(());
        }
        if closed.is_none() && !programs.is_empty() && !self.output.incomplete {
            // A file that exports a function for which no `main` has a use must have other users.
            let unused =
                self.exported_functions().into_iter().filter(|id| !self.output.body_of.contains_key(id));
            let libraries: FxHashSet<_> = unused.map(|id| self.program.unit_id(id)).collect();
            self.open(|unit| libraries.contains(&unit) && !programs.contains(&unit));
            self.finish_pending(cancel)?;
            if !self.output.incomplete {
                return Ok(());
            }
        }
        tracing::debug!(
            ?closed,
            has_main = !programs.is_empty(),
            incomplete = self.output.incomplete,
            "the program is a library"
        );
        self.open(|_| true);
        self.finish_pending(cancel)
    }

    /// Adds what runs, or is used, with no visible call. Returns the units that have a `main`.
    fn add_entries(&mut self) -> FxHashSet<UnitId> {
        let (program, mut programs) = (self.program, FxHashSet::default());
        for id in program.function_ids() {
            let (function, unit) = (program.function(id), program.unit_id(id));
            let is_exported = function.linkage == Linkage::External && !program.definition(id).system;
            // The library, the compiler and the linker call the names that are theirs.
            let replaces_library = || {
                function.name.starts_with('_')
                    || crate::models::model(function.name).is_some()
                    || program.prototype(unit, function.name).is_some_and(|prototype| prototype.system)
            };
            if is_exported && function.name == "main" {
                let body = self.body(id);
                self.output.mains.push(body);
                programs.insert(unit);
            } else if function.attributes.called_unseen || (is_exported && replaces_library()) {
                self.expose_function(id, EscapeReason::External);
            }
        }
        for (id, unit) in program.units.entries() {
            let exposed = unit.globals.iter().filter(|global| global.exposed && global.defined);
            let unread = unit.unread_mentions.iter().map(|&name| (name, EscapeReason::UnreadCode));
            let inactive = unit.inactive_mentions.iter().map(|&name| (name, EscapeReason::OtherBuild));
            for (name, reason) in
                unread.chain(inactive).chain(exposed.map(|it| (it.name, EscapeReason::External)))
            {
                if let Some(object) = self.mentioned(id, None, name) {
                    self.output.exposed.push((object, reason));
                }
            }
        }
        programs
    }

    fn exported_functions(&self) -> Vec<FuncId> {
        let is_exported = |&id: &FuncId| {
            let definition = self.program.definition(id);
            definition.function.linkage == Linkage::External
                && !definition.system
                && definition.function.name != "main"
        };
        self.program.function_ids().filter(is_exported).collect()
    }

    /// Lets unseen code use all that these units export.
    fn open(&mut self, is_open: impl Fn(UnitId) -> bool) {
        let program = self.program;
        for id in self.exported_functions().into_iter().filter(|&id| is_open(program.unit_id(id))) {
            self.expose_function(id, EscapeReason::Exported);
        }
        for (id, unit) in program.units.entries().filter(|&(id, _)| is_open(id)) {
            for global in
                unit.globals.iter().filter(|global| global.linkage == Linkage::External && global.defined)
            {
                let object = self.global(id, None, global.name);
                self.output.exposed.push((object, EscapeReason::Exported));
            }
        }
    }
}
