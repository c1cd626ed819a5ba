//! The compiler's builtins that are syntax rather than functions. The rest are in the library's models.

use super::{Expression, Repr, Value};
use crate::ir::{Base, Operand, Place, Rvalue, Type};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::types::{INT, LONG_LONG, function_returning, is_aggregate, pointer_to};
use crate::source::{Name, Span};
use crate::syntax::Node;

impl Lowerer<'_> {
    /// `None` if the call is an ordinary one.
    pub(super) fn builtin(&mut self, name: Name, call: Node) -> Outcome<Option<Expression>> {
        let is_builtin = name.starts_with("__") && self.symbol(name).is_none();
        let stands_for_macro =
            matches!(name.as_str(), "va_start" | "va_arg" | "va_end" | "va_copy" | "offsetof");
        if !is_builtin && name != "alloca" && !(stands_for_macro && self.symbol(name).is_none()) {
            return Ok(None);
        }
        let [_, arguments] = call.parts();
        let arguments: Vec<_> = arguments.children().collect();
        let span = self.span(call);
        let value = match (name.strip_prefix("__builtin_").unwrap_or(&name), &arguments[..]) {
            (
                "expect" | "expect_with_probability" | "assume_aligned" | "unpredictable" | "launder",
                [first, ..],
            ) => self.value(*first)?,
            ("choose_expr", &[test, first, second]) => match self.constant(test)? {
                Some(holds) => return self.expression(if holds != 0 { first } else { second }).map(Some),
                None => self.any_of(&[first, second], call)?,
            },
            ("constant_p", &[operand]) => Value::int(self.constant(operand)?.is_some().into()),
            ("types_compatible_p", &[first, second]) => self.types_compatible(first, second)?,
            ("offsetof", &[ty, member]) => self.offset_of(ty, member)?,
            ("object_size" | "dynamic_object_size" | "classify_type" | "has_attribute" | "assume", _) => {
                Value::new(self.target.size_type(), Operand::Opaque)
            }
            ("unreachable", []) => {
                self.graph.suspend();
                Value::VOID
            }
            ("alloca" | "alloca_with_align", [size, ..]) => {
                self.effect(*size)?;
                self.compute(pointer_to(Type::Void), Rvalue::StackBlock, span)
            }
            ("va_start" | "c23_va_start" | "ms_va_start", [list, ..]) => {
                let list = self.object(*list)?;
                let arguments = self.compute(Type::VaList, Rvalue::VaStart, span);
                self.assign(&list, arguments, span)?
            }
            ("va_copy" | "ms_va_copy", &[to, from]) => {
                let (to, from) = (self.object(to)?, self.value(from)?);
                self.assign(&to, from, span)?
            }
            ("va_arg_pack", []) => self.compute(Type::VaList, Rvalue::VaStart, span),
            ("va_end" | "ms_va_end", _) => Value::VOID,
            ("va_arg", &[list, ty]) => self.next_argument(list, ty, span)?,
            ("convertvector" | "bit_cast", &[first, second]) => {
                let (ty, operand) = if name.ends_with("cast") { (first, second) } else { (second, first) };
                let (ty, value) = (self.type_of(ty)?.ty, self.value(operand)?);
                self.convert(value, &ty, span)
            }
            (checked, &[left, right, result]) if checked.ends_with("_overflow") => {
                self.checked_arithmetic([left, right, result], span)?
            }
            _ if let Some(value) = self.atomic(&name, &arguments, span)? => value,
            _ if name.starts_with("__builtin_") && self.library_function(name).is_none() => {
                self.intrinsic(name, &arguments, span)?
            }
            _ => return Ok(None),
        };
        Ok(Some(value.into()))
    }

    fn types_compatible(&mut self, first: Node, second: Node) -> Outcome<Value> {
        let (first, second) = (self.type_of(first)?.ty, self.type_of(second)?.ty);
        let is_array = |ty: &Type| matches!(ty, Type::Array { .. });
        let may_differ =
            [&first, &second].contains(&&Type::Unknown) || (is_array(&first) && is_array(&second));
        let is_known = !may_differ && (first != second || self.target.is_distinct(&first));
        Ok(if is_known { Value::int((first == second).into()) } else { Value::new(INT, Operand::Opaque) })
    }

    fn next_argument(&mut self, list: Node, ty: Node, span: Span) -> Outcome<Value> {
        let (list, ty) = (self.value(list)?, self.type_of(ty)?);
        let (pointee, ty) = (ty.qualifiers.pointee(), ty.ty);
        let next = Rvalue::VaArg(self.register(&list, span));
        if !is_aggregate(&ty) {
            return Ok(self.compute(ty, next, span).pointing_to(pointee));
        }
        let address = self.compute(pointer_to(ty.clone()), next, span);
        let base = Base::Pointer(self.register(&address, span));
        Ok(Value::of(ty, Repr::Object(Place { base, offset: 0, member: None })))
    }

    fn checked_arithmetic(&mut self, [left, right, result]: [Node; 3], span: Span) -> Outcome<Value> {
        self.effect(left)?;
        self.effect(right)?;
        let pointer = self.value(result)?;
        let result = self.dereference(pointer, span)?;
        self.assign(&result, Value::new(LONG_LONG, Operand::Opaque), span)?;
        Ok(Value::new(Type::Bool, Operand::Opaque))
    }

    /// A builtin without a model. Given no pointer, it only computes a number, as the hundreds for
    /// bits, floating point and vectors do.
    fn intrinsic(&mut self, name: Name, arguments: &[Node], span: Span) -> Outcome<Value> {
        let values = self.arguments(arguments.iter().copied(), self.graph.accesses)?;
        let first = values.first().map(|(first, _)| &first.ty);
        let result = first.filter(|ty| matches!(ty, Type::Float { .. })).cloned().unwrap_or(LONG_LONG);
        if values.iter().all(|(value, _)| !value.ty.may_be_pointer() && !is_aggregate(&value.ty)) {
            return Ok(Value::new(result, Operand::Opaque));
        }
        let function = Value::new(function_returning(result), Operand::Function(name));
        self.call_value(function, values, span)
    }
}
