//! The functions whose calls may go to a definition that is not seen.

use rustc_hash::FxHashSet;

use crate::ir::{Linkage, Program, UnitId};
use crate::source::Name;

/// What the linker's `--wrap=f` calls in place of `f` is named so, and then `f`.
const WRAPPER_PREFIX: &str = "__wrap_";

/// Each name with its unit, or with none if it is replaced in every unit.
pub struct Replacements(FxHashSet<(Option<UnitId>, Name)>);

impl Replacements {
    pub fn new(program: &Program) -> Self {
        let mut keys = FxHashSet::default();
        for (id, unit) in program.units.entries() {
            for &(name, linkage) in unit.replaceable.iter() {
                keys.insert((Some(id), name));
                if linkage == Linkage::External {
                    keys.insert((None, name));
                }
            }
            let wrapped =
                unit.definitions.iter().filter_map(|it| it.function.name.strip_prefix(WRAPPER_PREFIX));
            keys.extend(wrapped.map(|name| (None, Name::from(name))));
        }
        Self(keys)
    }

    pub fn may_replace(&self, program: &Program, unit: UnitId, name: Name) -> bool {
        let definitions = program.functions_named(unit, name);
        let attributes = |&id| &program.function(id).attributes;
        if self.0.contains(&(Some(unit), name)) {
            return true;
        }
        if definitions.iter().any(|&id| program.function(id).linkage == Linkage::Internal) {
            return false;
        }
        let is_another =
            |&other: &_| program.definition(other).location != program.definition(definitions[0]).location;
        self.0.contains(&(None, name))
            || (!definitions.is_empty() && definitions.iter().all(|id| attributes(id).weak))
            || (definitions.iter().any(|id| attributes(id).inline)
                && program.exported(name).iter().any(is_another))
    }
}
