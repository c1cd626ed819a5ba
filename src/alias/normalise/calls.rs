//! Calls: of the project's functions, of modelled ones, and of unknown ones.

use super::library::{self, Argument};
use super::statements::Normaliser;
use crate::alias::{Allocation, Call, EscapeReason, Foreign, Op, Root};
use crate::ir::{self, Callee, Operand, Rvalue, StatementKind, Type};
use crate::models::{Binding, Control, Effect, Model, Resolution, Returns, Traits};
use crate::source::Name;

impl<'a> Normaliser<'_, 'a> {
    pub fn call(&mut self, call: &ir::Call) {
        let result = call.result.and_then(|var| self.reg(var));
        let name = match call.callee {
            Callee::Named(name) => name,
            Callee::Pointer(var) => {
                self.print_addresses(call);
                let callee = self.pointer(Operand::Var(var)).unwrap_or(Root::UNKNOWN);
                let args = call.args.iter().map(|&arg| self.pointer(arg)).collect();
                return self.draft.emit(Op::Call(Box::new(Call {
                    result,
                    callee,
                    args,
                    is_unordered: call.is_unordered,
                })));
            }
        };
        let Resolution { binding, configured } = self.linker.resolver.resolve(self.unit, name);
        let configured = configured.map(AsRef::as_ref);
        if self.linker.resolver.may_be_replaced(self.unit, name) {
            self.linker.function(self.unit, name);
            let given = self.pointers(call);
            self.draft.unknown_code(given, result, EscapeReason::OtherBuild);
        } else if let Some(&definition) = binding.definitions().first() {
            self.print_addresses(call);
            self.call_definition(call, name, self.linker.program.function(definition));
        } else {
            self.linker.note_missing_source(self.unit, name);
            match binding {
                Binding::Library { model, .. } if self.linker.can_trust(model) && describes(model, call) => {
                    self.call_library(call, model, configured);
                }
                Binding::Declared(declared) => self.call_unknown(call, Some(&declared), configured),
                _ => self.call_unknown(call, None, configured),
            }
        }
        if self.returns_twice(name) {
            self.draft.mark_landing();
        }
    }

    fn pointers(&mut self, call: &ir::Call) -> Vec<Root> {
        call.args.iter().filter_map(|&arg| self.pointer(arg)).collect()
    }

    /// An argument escapes if the configuration says that it is kept or freed, and the model does not.
    fn call_library(&mut self, call: &ir::Call, model: &Model, configured: Option<&Model>) {
        if model.formats() {
            self.print_addresses(call);
        }
        let ends_process = model.control == Control::Exits || model.traits.contains(Traits::REPLACES_PROCESS);
        if self.linker.output.shares_with_child && ends_process {
            self.draft.emit(Op::Foreign(Foreign::Jump));
        }
        let args: Vec<_> = call.args.iter().map(|&arg| self.argument(arg)).collect();
        for (position, argument) in args.iter().enumerate() {
            if configured.is_some_and(|it| takes_over(it, position) && !takes_over(model, position)) {
                self.draft.escape(argument.pointer, EscapeReason::Library);
            }
        }
        let result = call.result.and_then(|var| self.reg(var));
        library::expand(&mut self.draft, model, &args, result);
    }

    /// Code that is not here may do anything with its arguments. Only its result can be known better.
    fn call_unknown(&mut self, call: &ir::Call, declared: Option<&Model>, configured: Option<&Model>) {
        let (given, result) = (self.pointers(call), call.result.and_then(|var| self.reg(var)));
        let block = match (declared.map(|it| it.returns), configured.map(|it| it.returns)) {
            _ if result.is_none() => return self.draft.unknown_code(given, None, EscapeReason::UnknownCode),
            (Some(Returns::Fresh(_)), _) => {
                self.draft.unknown_code(given, None, EscapeReason::UnknownCode);
                self.draft.allocate_handle()
            }
            // Unlike the `malloc` attribute, an entry does not promise that the allocator keeps no
            // pointer to the block, and puts none in it.
            (_, Some(Returns::Fresh(releaser))) => {
                let block = match releaser {
                    "free" => self.draft.allocate(Allocation::Zeroed),
                    _ => self.draft.allocate_handle(),
                };
                self.draft.unknown_code([given, vec![block]].concat(), None, EscapeReason::UnknownCode);
                block
            }
            _ => return self.draft.unknown_code(given, result, EscapeReason::UnknownCode),
        };
        if let Some(result) = result {
            self.draft.assign(result, Some(block));
        }
    }

    /// An address that is printed escapes, if the program may read it back.
    fn print_addresses(&mut self, call: &ir::Call) {
        for (position, &arg) in call.args.iter().enumerate() {
            if self.linker.output.formats.are_read_back
                && call.formatting.may_print_address(position)
                && let Some(value) = self.pointer(arg)
            {
                self.draft.escape([value], EscapeReason::PrintedAddress);
            }
        }
    }

    /// Without a prototype, the two sides may disagree about what is a pointer.
    fn call_definition(&mut self, call: &ir::Call, name: Name, callee: &ir::Function) {
        let is_pointer = |var| callee.vars[var].ty.may_be_pointer();
        let mut args = Vec::with_capacity(call.args.len());
        for (position, &arg) in call.args.iter().enumerate() {
            args.push(match callee.params.get(position).map(|&param| is_pointer(param)) {
                Some(true) => self.pointer_or_unknown(arg),
                Some(false) => {
                    self.becomes_number(arg);
                    None
                }
                None => self.pointer(arg),
            });
        }
        let wanted = call.result.and_then(|var| self.reg(var));
        let returns_pointer = callee.result.is_some_and(is_pointer) || callee.flaw.is_some();
        let result = (returns_pointer && call.result.is_some())
            .then(|| wanted.unwrap_or_else(|| self.draft.temporary()));
        let callee = Root::Object(self.linker.function(self.unit, name));
        self.draft.emit(Op::Call(Box::new(Call { result, callee, args, is_unordered: call.is_unordered })));
        match (wanted, result) {
            (None, Some(result)) => self.draft.escape([Root::Reg(result)], EscapeReason::Integer),
            (Some(wanted), None) => self.draft.assign(wanted, Some(Root::UNKNOWN)),
            _ => {}
        }
    }

    fn argument(&mut self, operand: Operand) -> Argument {
        let is_wide_number = |ty: &Type| matches!(ty, Type::Int { size: 2.., .. } | Type::Float { .. });
        Argument {
            pointer: self.pointer(operand),
            constant: if let Operand::Int(value) = operand { value.try_into().ok() } else { None },
            points_to_numbers: self.original_pointee(operand).is_some_and(is_wide_number),
            points_to_numbers_or_text: self
                .original_pointee(operand)
                .is_some_and(|ty| matches!(ty, Type::Int { .. } | Type::Float { .. })),
        }
    }

    fn called_names(&self) -> impl Iterator<Item = Name> + use<'a> {
        self.function.statements_of_all_builds().filter_map(|statement| match &statement.kind {
            StatementKind::Call(call) => match call.callee {
                Callee::Named(name) => Some(name),
                Callee::Pointer(_) => None,
            },
            _ => None,
        })
    }

    /// The functions that the body calls, or whose addresses it takes.
    pub fn named_functions(&self) -> Vec<Name> {
        let operands = self.function.statements_of_all_builds().flat_map(|statement| match &statement.kind {
            StatementKind::Assign(_, Rvalue::Use(value) | Rvalue::PointerToInt(value))
            | StatementKind::Store { value, .. } => std::slice::from_ref(value),
            StatementKind::Call(call) => &call.args,
            StatementKind::Assembly(operands) => operands,
            _ => &[],
        });
        let taken = operands
            .filter_map(|operand| if let Operand::Function(name) = operand { Some(*name) } else { None });
        self.called_names().chain(taken).collect()
    }

    pub fn unseen_names(&self) -> impl Iterator<Item = Name> + use<'a> {
        self.function.unseen_code().flat_map(|code| &code.names).copied()
    }

    pub fn returns_twice(&self, name: Name) -> bool {
        self.linker.resolver.returns_twice(self.unit, name)
    }

    pub fn calls_setjmp(&self) -> bool {
        self.called_names().chain(self.unseen_names()).any(|name| self.returns_twice(name))
    }

    /// A missing header may define an undeclared name as a macro, which can use any variable.
    pub fn may_call_a_macro(&self) -> bool {
        let program = self.linker.program;
        let is_declared = |name| {
            program.prototype(self.unit, name).is_some()
                || crate::models::model(name).is_some()
                || self
                    .linker
                    .resolver
                    .resolve(self.unit, name)
                    .binding
                    .definitions()
                    .iter()
                    .any(|&id| program.unit_id(id) == self.unit)
        };
        program.unit(self.id).lacks_headers && !self.called_names().all(is_declared)
    }
}

fn takes_over(model: &Model, position: usize) -> bool {
    model
        .effects(position)
        .iter()
        .any(|effect| matches!(effect, Effect::Keep | Effect::Release(_) | Effect::Resize))
}

/// A conversion that the library does not define may do anything with its argument.
fn describes(model: &Model, call: &ir::Call) -> bool {
    model.accepts(call.args.len()) && !(model.formats() && call.formatting.is_custom)
}
