//! Code that other builds run, of which only the names are known.

use super::statements::Normaliser;
use crate::alias::{EscapeReason, Foreign, ObjectId, Offset, Op, Root};
use crate::ir::{Conduct, Operand, Storage, UnseenCode};
use crate::preprocess::INCLUDE;
use crate::source::Name;

impl Normaliser<'_, '_> {
    pub fn unseen(&mut self, code: &UnseenCode) {
        self.draft.span = code.span;
        let mut roots: Vec<_> =
            code.locals.iter().filter_map(|&var| self.pointer(Operand::Var(var))).collect();
        for name in self.with_included(&code.names) {
            let object = self.linker.mentioned(self.unit, Some(self.id), name);
            self.draft.body.uses_global_data |= object == Some(ObjectId::DATA);
            roots.extend(object.map(Root::Object));
        }
        roots.retain(|&root| root != Root::Object(ObjectId::DATA));
        let may_call_back = code.conduct == Conduct::ReadsNoisily && self.linker.output.formats.are_extended;
        if code.conduct < Conduct::Anything && !may_call_back {
            for base in roots {
                self.draft.emit(Op::Inspect { base, deep: true });
            }
            if code.conduct == Conduct::ReadsNoisily {
                self.draft.emit(Op::Foreign(Foreign::Noisy));
            }
            return;
        }
        self.draft.unknown_code(roots, None, EscapeReason::OtherBuild);
        self.draft.maybe_stop();
        if code.names.iter().any(|&name| self.returns_twice(name)) {
            self.draft.mark_landing();
        }
        for &var in code.locals.iter().filter(|&&var| self.function.vars[var].storage == Storage::Register) {
            if let Some(to) = self.reg(var) {
                self.draft.emit(Op::MaybeAssign { to, from: Root::UNKNOWN, shift: Offset::ZERO });
            }
        }
    }

    /// A file that is included, and not read, may name all that the unit has.
    pub fn with_included(&self, names: &[Name]) -> Vec<Name> {
        let mut names = names.to_vec();
        if names.iter().any(|&name| name == INCLUDE) {
            let unit = self.linker.program.unit(self.id);
            names.extend(unit.globals.iter().chain(&self.function.statics).map(|global| global.name));
            names.extend(unit.definitions.iter().map(|definition| definition.function.name));
        }
        names
    }
}
