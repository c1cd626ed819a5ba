//! The end of a function's variables: at the end of their scope, at its exit, or at a `longjmp`.

use smallvec::SmallVec;

use super::Executor;
use crate::ir::{Storage, VarId};
use crate::models::Control;
use crate::ownership::domain::{Flags, Loss, State, Sym, Term};
use crate::ownership::symex::{Event, Reason, Target};

impl Executor<'_> {
    pub(super) fn leave(&mut self, state: &mut State, var: VarId) {
        match self.memory.context.function.vars[var].storage {
            Storage::Register => self.memory.clear_register(state, var, Loss::OutOfScope),
            Storage::Memory => {
                let object = self.memory.values.intern(Term::Local(var));
                self.end_local(state, object, Loss::OutOfScope);
            }
            Storage::Global(_) | Storage::Hidden => {}
        }
    }

    fn end_local(&mut self, state: &mut State, object: Sym, loss: Loss) {
        if state.heap().has_flag(object, Flags::ESCAPED) {
            self.memory.havoc(state, object, Flags::SPILLED, Reason::UnknownCode);
        }
        self.memory.destroy(state, object, loss, None);
        state.heap_mut().remove_marks(object);
    }

    /// A struct that was passed or returned by value has no scope; it ends with its statement.
    pub(super) fn discard_struct_temporaries(&mut self, state: &mut State) {
        let is_pointed_to =
            |object| state.held_values().any(|value| self.memory.terms().object(value.sym) == object);
        let holders = state.heap().pointers().map(|(address, _)| address.sym);
        let dead: SmallVec<[Sym; 4]> =
            holders.filter(|&object| self.memory.is_temporary(object) && !is_pointed_to(object)).collect();
        for object in dead {
            self.end_local(state, object, Loss::Discarded);
        }
    }

    /// Ends the locals, once the registers are gone that the caller will not see.
    pub fn end_frame(&mut self, state: &mut State) {
        self.memory.begin_step();
        let mut locals: SmallVec<[Sym; 8]> = state
            .heap()
            .written()
            .map(|base| self.memory.terms().object(base))
            .filter(|&object| self.memory.terms().is_local(object))
            .collect();
        locals.dedup();
        for local in locals {
            self.end_local(state, local, Loss::Returned);
        }
        state.heap_mut().retain_marks(|object, _| !self.memory.terms().is_local(object));
        self.memory.find_losses(state);
        self.memory.confirm_losses(state);
        self.memory.emit(state, Event::Returned);
    }

    /// A `longjmp` abandons the frame, unless the function may be where it lands.
    pub fn jump(&mut self, state: &mut State) {
        let sets_jump =
            |target: &Target| target.model().is_some_and(|model| model.control == Control::ReturnsTwice);
        if self.memory.context.targets.iter().any(sets_jump) {
            return;
        }
        self.may_jump = true;
        state.start_returning(self.memory.history.span());
        for (var, _) in state.registers().clone().iter() {
            self.memory.clear_register(state, var, Loss::Returned);
        }
        self.end_frame(state);
    }
}
