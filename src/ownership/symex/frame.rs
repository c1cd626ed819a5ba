//! The end of a function's variables: at the end of their scope, at its exit, or at a `longjmp`.

use smallvec::SmallVec;

use super::machine::{Machine, Target};
use crate::ir::{Storage, VarId};
use crate::models::Control;
use crate::ownership::domain::{Flags, Loss, State, Status, Sym, Term};

impl Machine<'_> {
    pub fn leave(&mut self, state: &mut State, var: VarId) {
        match self.context.function.vars[var].storage {
            Storage::Register => self.clear_register(state, var, Loss::OutOfScope),
            Storage::Memory => {
                let object = self.terms.intern(Term::Local(var));
                self.end_local(state, object, Loss::OutOfScope);
            }
            Storage::Global(_) | Storage::Hidden => {}
        }
    }

    fn end_local(&mut self, state: &mut State, object: Sym, loss: Loss) {
        if state.heap.has_flag(object, Flags::ESCAPED) {
            self.expose(state, object, Flags::SPILLED);
        }
        self.destroy(state, object, loss, None);
        state.heap.marks.remove(object);
    }

    /// Whether an object is a local that has no name in the source.
    pub fn is_temporary(&self, object: Sym) -> bool {
        matches!(self.terms.get(object), Term::Local(var) if self.context.function.vars[var].name.is_none())
    }

    /// A struct that was passed or returned by value has no scope; it ends with its statement.
    pub fn discard_struct_temporaries(&mut self, state: &mut State) {
        let is_pointed_to = |object| state.held_values().any(|value| self.terms.object(value.sym) == object);
        let holders = state.heap.pointers().map(|(address, _)| address.sym);
        let dead: SmallVec<[Sym; 4]> =
            holders.filter(|&object| self.is_temporary(object) && !is_pointed_to(object)).collect();
        for object in dead {
            self.end_local(state, object, Loss::Discarded);
        }
    }

    /// Ends the locals, once the registers are gone that the caller will not see.
    pub fn end_frame(&mut self, state: &mut State) {
        self.begin_step();
        let mut locals: SmallVec<[Sym; 8]> = state
            .heap
            .written()
            .map(|base| self.terms.object(base))
            .filter(|&object| self.terms.is_local(object))
            .collect();
        locals.dedup();
        for local in locals {
            self.end_local(state, local, Loss::Returned);
        }
        state.heap.marks.retain(|object, _| !self.terms.is_local(object));
        self.settle(state);
        self.findings.confirm(state);

        if let Some(result) = self.context.function.result.and_then(|result| state.registers.get(result)) {
            self.note_copy(result.sym, true);
        }
        let owned: SmallVec<[Sym; 8]> = state.heap.with_status(Status::Owned).collect();
        for block in owned {
            self.note_outliving(state, block);
            self.note_unset_members(state, block);
        }
        for (block, marks) in
            state.heap.marks.iter().filter(|(_, marks)| marks.flags.contains(Flags::ON_TRIAL))
        {
            if state.held_values().any(|value| self.may_point_into(value.sym, block)) {
                self.note_touch_of_trial_block(marks.flags);
            }
        }
    }

    /// A `longjmp` abandons the frame, unless the function may be where it lands.
    pub fn jump(&mut self, state: &mut State) {
        let sets_jump =
            |target: &Target| target.model().is_some_and(|model| model.control == Control::ReturnsTwice);
        if self.context.targets.iter().any(sets_jump) {
            return;
        }
        self.may_jump = true;
        state.returning = Some(self.span);
        for (var, _) in state.registers.clone().iter() {
            self.clear_register(state, var, Loss::Returned);
        }
        self.end_frame(state);
    }
}
