//! The `__atomic_`, `__c11_atomic_` and `__sync_` builtins: loads and stores between two `Synchronise`s.

use super::{Lvalue, Value};
use crate::ir::{CompareOp, Guard, Operand, Rvalue, StatementKind, Type};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::types::INT;
use crate::source::Span;
use crate::syntax::Node;

impl Lowerer<'_> {
    pub(super) fn atomic(&mut self, name: &str, arguments: &[Node], span: Span) -> Outcome<Option<Value>> {
        let Some((family, operation)) = ["__atomic_", "__c11_atomic_", "__sync_"]
            .into_iter()
            .find_map(|family| Some((family, name.strip_prefix(family)?)))
        else {
            return Ok(None);
        };
        let values = arguments.iter().map(|&argument| self.value(argument)).collect::<Outcome<Vec<_>>>()?;
        self.emit(StatementKind::Synchronise, span);
        let Some((pointer, rest)) = values.split_first().filter(|(first, _)| first.ty.may_be_pointer())
        else {
            return Ok(Some(Value::new(INT, Operand::Opaque)));
        };
        let object = self.dereference(pointer.clone(), span)?;
        let object = Lvalue { qualifiers: object.qualifiers.pointee().pointer(), ..object };
        let result = match (family, operation) {
            ("__atomic_", "load" | "store" | "exchange" | "compare_exchange") => {
                self.atomic_by_address(operation, &object, rest, span)?
            }
            _ => self.atomic_by_value(operation.trim_end_matches("_n"), &object, rest, span)?,
        };
        self.emit(StatementKind::Synchronise, span);
        Ok(Some(result))
    }

    /// The forms for any type, whose operands and results are passed by address.
    fn atomic_by_address(
        &mut self,
        operation: &str,
        object: &Lvalue,
        rest: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        let mut operands = rest.to_vec();
        let input = match operation {
            "load" => None,
            "compare_exchange" => operands.get_mut(1),
            _ => operands.first_mut(),
        };
        if let Some(input) = input {
            let source = self.dereference(input.clone(), span)?;
            *input = self.read(source.into(), span);
        }
        let result = self.atomic_by_value(operation, object, &operands, span)?;
        match (operation, rest) {
            ("load", [output, ..]) | ("exchange", [_, output, ..]) => {
                let output = self.dereference(output.clone(), span)?;
                self.assign(&output, result, span)
            }
            _ => Ok(result),
        }
    }

    fn atomic_by_value(
        &mut self,
        operation: &str,
        object: &Lvalue,
        rest: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        let flag = Lvalue {
            ty: if object.ty == Type::Void { Type::Bool } else { object.ty.clone() },
            ..object.clone()
        };
        match (operation, rest) {
            ("store" | "init", [value, ..]) => return self.assign(object, value.clone(), span),
            ("clear" | "lock_release", _) => return self.assign(&flag, Value::int(0), span),
            _ => {}
        }
        let old = self.read(flag.clone().into(), span);
        let old = self.snapshot(old, span);
        match (operation, rest) {
            ("load", _) => {}
            ("exchange" | "lock_test_and_set" | "swap", [value, ..]) => {
                drop(self.assign(object, value.clone(), span)?)
            }
            ("test_and_set", _) => drop(self.assign(&flag, Value::int(1), span)?),
            (_, [expected, desired, ..]) if operation.contains("compare") => {
                return self.compare_and_swap(
                    operation,
                    object,
                    [old, expected.clone(), desired.clone()],
                    span,
                );
            }
            (_, [operand, ..]) => {
                let new = match operator(operation) {
                    Some(operator) => self.arithmetic(operator, old.clone(), operand.clone(), span)?,
                    None => Value::new(object.ty.clone(), Operand::Opaque),
                };
                let new = self.assign(object, new, span)?;
                return Ok(if operation.starts_with("fetch") { old } else { new });
            }
            _ => {}
        }
        Ok(old)
    }

    fn compare_and_swap(
        &mut self,
        operation: &str,
        object: &Lvalue,
        values: [Value; 3],
        span: Span,
    ) -> Outcome<Value> {
        let [old, mut expected, desired] = values;
        let slot =
            operation.starts_with("compare").then(|| self.dereference(expected.clone(), span)).transpose()?;
        if let Some(slot) = &slot {
            expected = self.read(slot.clone().into(), span);
        }
        // Both addresses are read by the comparison, whose outcome a weak exchange may ignore.
        let test = Rvalue::Compare(CompareOp::Equal, self.operand(&old, span), self.operand(&expected, span));
        self.compute(INT, test, span);
        let fork = self.graph.fork();
        self.graph.resume(fork.when(Guard::Always));
        self.assign(object, desired, span)?;
        let swapped = (Value::int(1), self.graph.suspend());
        self.graph.resume(fork.when(Guard::Always));
        if let Some(slot) = &slot {
            self.assign(slot, old.clone(), span)?;
        }
        let failed = (Value::int(0), self.graph.suspend());
        let succeeded = self.select([swapped, failed], None, &Type::Bool, span);
        Ok(if operation.starts_with("val") { old } else { succeeded })
    }
}

fn operator(operation: &str) -> Option<&'static str> {
    let word = operation.trim_start_matches("fetch_and_").trim_start_matches("fetch_").split('_').next()?;
    [("add", "+"), ("sub", "-"), ("and", "&"), ("or", "|"), ("xor", "^")]
        .into_iter()
        .find_map(|(name, operator)| (name == word).then_some(operator))
}
