//! Calls.

use super::format::formatting;
use super::place::Home;
use super::{Expression, Repr, Value};
use crate::ir::{Call, Callee, Formatting, Operand, Signature, StatementKind, Storage, Type, VarId};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::scope::Symbol;
use crate::lower::types::{INT, function_returning, is_aggregate, pointer_to};
use crate::models::{self, Control, Effect, Model};
use crate::preprocess::TokenKind;
use crate::source::{Name, Span};
use crate::syntax::{Kind, Node, is_shouted};

impl Lowerer<'_> {
    pub(super) fn call(&mut self, node: Node) -> Outcome<Expression> {
        let [callee, arguments] = node.parts();
        let callee = callee.without_parentheses();
        let span = self.span(node);
        let name = callee.name().filter(|_| callee.kind() == Kind::Leaf);
        if let Some(name) = name
            && let Some(result) = self.builtin(name, node)?
        {
            return Ok(result);
        }
        let undeclared = name.filter(|&name| self.symbol(name).is_none());
        let since = self.graph.accesses;
        let function = match undeclared {
            Some(name) => Value::new(pointer_to(self.implicit_function(name, span)), Operand::Function(name)),
            None => self.value(callee)?,
        };
        let mut values = self.arguments(arguments.children(), since)?;
        let copies =
            |model: &Model| model.params.iter().flatten().any(|effect| matches!(effect, Effect::CopyFrom(_)));
        if name.and_then(models::model).is_some_and(copies)
            && let Some(((size, _), node)) = values.last_mut().zip(arguments.children().last())
        {
            *size = self.in_any_build(size.clone(), node);
        }
        let is_format = |argument: Node| {
            argument.tokens().iter().any(|token| token.kind == TokenKind::String && token.text.contains("%s"))
        };
        let format = arguments.children().position(is_format).filter(|_| values.len() > 1);
        let formatting = match function.ty.pointee() {
            Some(Type::Function(signature)) => formatting(signature, arguments.children()),
            _ => Formatting::default(),
        };
        let result = self.call_with_format(function, values, (format, formatting), span)?;
        if undeclared.is_some_and(|name| is_shouted(&name)) && result.ty == Type::Unknown {
            for argument in arguments.children() {
                self.overwrite_by_macro(argument, &result);
            }
        }
        Ok(result.into())
    }

    pub(super) fn arguments<'t>(
        &mut self,
        nodes: impl Iterator<Item = Node<'t>>,
        since: usize,
    ) -> Outcome<Vec<(Value, Span)>> {
        nodes.map(|node| Ok((self.unordered(since, |this| this.value(node))?, self.span(node)))).collect()
    }

    /// A macro that is not declared may assign to a variable that it is given.
    pub fn overwrite_by_macro(&mut self, argument: Node, result: &Value) {
        let name = argument.name().filter(|_| argument.kind() == Kind::Leaf);
        if let Some(&Symbol::Local(var)) = name.and_then(|name| self.symbol(name))
            && let variable = self.local(var)
            && let Home::Register(_) = variable.home
        {
            let value =
                if variable.ty.may_be_pointer() { result.clone() } else { Value::new(INT, Operand::Opaque) };
            self.write(&variable, value, self.span(argument));
        }
    }

    /// The type of a library function whose header was not read.
    pub(super) fn library_function(&self, name: Name) -> Option<Type> {
        let declared = name.strip_prefix("__builtin_").and_then(|plain| self.prototype(Name::from(plain)));
        let result = |model: &Model| {
            if model.returns_pointer() { pointer_to(Type::Void) } else { self.target.ptrdiff_type() }
        };
        let modelled = || models::model(name).map(result).map(function_returning);
        declared.map(|prototype| prototype.ty.clone()).or_else(modelled)
    }

    fn implicit_function(&mut self, name: Name, span: Span) -> Type {
        if let Some(ty) = self.library_function(name) {
            return ty;
        }
        if !self.lacks_headers && !self.in_static_initialiser && !name.starts_with("__builtin_") {
            return function_returning(INT);
        }
        self.guess(span, || format!("`{name}` is not declared, and may be a macro"));
        function_returning(Type::Unknown)
    }

    pub fn call_value(
        &mut self,
        function: Value,
        arguments: Vec<(Value, Span)>,
        span: Span,
    ) -> Outcome<Value> {
        self.call_with_format(function, arguments, Default::default(), span)
    }

    fn call_with_format(
        &mut self,
        function: Value,
        arguments: Vec<(Value, Span)>,
        (format, formatting): (Option<usize>, Formatting),
        span: Span,
    ) -> Outcome<Value> {
        let unknown = Signature { result: Type::Unknown, params: None, variadic: false };
        let signature = match function.ty.pointee().unwrap_or(&function.ty) {
            Type::Function(signature) => signature,
            Type::Unknown => &unknown,
            _ => return refuse(span, "this is no function"),
        };
        let callee = match function.repr {
            Repr::Operand(Operand::Function(name)) => Callee::Named(name),
            _ => Callee::Pointer(self.register(&function, span)),
        };
        let first_pointee = arguments.first().and_then(|(first, _)| first.ty.pointee().cloned());
        let is_last_named = |&position: &usize| {
            signature.params.as_ref().is_none_or(|params| signature.variadic && params.len() == position + 1)
        };
        let format = format.filter(is_last_named).filter(|_| !is_aggregate(&signature.result));
        let mut call = Call {
            result: None,
            callee,
            args: Vec::new(),
            arg_spans: Vec::new(),
            first_pointee,
            format: format.and_then(|position| position.try_into().ok()),
            formatting,
            is_unordered: self.is_unordered,
        };
        let result = self.result_of(&signature.result, &mut call, span);
        let is_system =
            matches!(callee, Callee::Named(name) if self.prototype(name).is_some_and(|it| it.system));
        for (index, (value, span)) in arguments.into_iter().enumerate() {
            let parameter = signature.params.as_ref().and_then(|params| params.get(index));
            // The library's transparent unions are the pointers that they stand for.
            let parameter = parameter.filter(|&ty| !is_system || is_aggregate(ty) == is_aggregate(&value.ty));
            call.args.push(self.argument(value, parameter, span));
            call.arg_spans.push(span);
        }
        self.emit(StatementKind::Call(Box::new(call)), span);
        if matches!(callee, Callee::Named(name) if self.never_returns(name)) {
            self.graph.suspend();
        }
        self.note_unknown(&signature.result, span);
        let pointee = function.pointee.pointee().pointee();
        Ok(result.map_or(Value::VOID, |var| self.read(self.local(var).into(), span).pointing_to(pointee)))
    }

    fn result_of(&mut self, ty: &Type, call: &mut Call, span: Span) -> Option<VarId> {
        if *ty == Type::Void {
            return None;
        }
        if !is_aggregate(ty) {
            call.result = Some(self.graph.temporary(ty.clone(), Storage::Register, span));
            return call.result;
        }
        let var = self.graph.temporary(ty.clone(), Storage::Memory, span);
        let address = self.address(&self.local(var));
        call.args.push(self.operand(&address, span));
        call.arg_spans.push(span);
        Some(var)
    }

    fn argument(&mut self, mut value: Value, parameter: Option<&Type>, span: Span) -> Operand {
        if let Some(ty) = parameter {
            value = self.convert(value, ty, span);
        }
        if let Repr::Object(_) = value.repr {
            value = self.snapshot(value, span);
        }
        self.operand(&value, span)
    }

    fn never_returns(&self, name: Name) -> bool {
        let prototype = self.prototype(name);
        let is_library = prototype.is_none_or(|prototype| prototype.system);
        let ends = |model: &Model| matches!(model.control, Control::Exits | Control::Jumps);
        prototype.is_some_and(|it| it.attributes.noreturn)
            || (is_library && models::model(name).is_some_and(ends))
    }
}
