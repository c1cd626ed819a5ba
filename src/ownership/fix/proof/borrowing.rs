//! A coarse summary for a callee that cannot be interpreted in place, as a recursive one cannot.

use rustc_hash::FxHashSet;

use super::code::{Code, Definition};
use super::value::Value;
use crate::ir::{Call, Callee, FuncId, Operand, Rvalue, StatementKind, VarId};
use crate::models::{Effect, Model, Returns};

/// How many parameters one question may lead to.
const MAX_PARAMETERS: usize = 64;

/// Whether a function only reads and writes the bytes that an argument points to: no pointer derived
/// from it is stored, returned, released, made a number, or passed to what might do so.
pub fn only_borrows(code: &Code, id: FuncId, position: usize) -> bool {
    let (mut parameters, mut next) = (vec![(id, position)], 0);
    while let Some(&(id, position)) = parameters.get(next) {
        next += 1;
        let Some(passed_on) = passed_on(code, id, position).filter(|_| next <= MAX_PARAMETERS) else {
            return false;
        };
        for parameter in passed_on {
            if !parameters.contains(&parameter) {
                parameters.push(parameter);
            }
        }
    }
    true
}

/// The parameters of other functions that one is lent to. `None` if more than that may happen to it.
fn passed_on(code: &Code, id: FuncId, position: usize) -> Option<Vec<(FuncId, usize)>> {
    let function = code.program.function(id);
    let mut derived = FxHashSet::from_iter([*function.params.get(position)?]);
    loop {
        let (known, mut callees) = (derived.len(), Vec::new());
        for statement in function.statements().map(|statement| &statement.kind) {
            let mut is_involved = false;
            statement.for_each_use(|var| is_involved |= derived.contains(&var));
            match *statement {
                _ if !is_involved => {}
                StatementKind::Assign(
                    var,
                    Rvalue::Use(_) | Rvalue::Address(_) | Rvalue::Bytes(_) | Rvalue::Index { .. },
                ) => {
                    derived.insert(var);
                }
                StatementKind::Assign(_, Rvalue::Load(..) | Rvalue::Compare(..) | Rvalue::Binary(..))
                | StatementKind::Copy { .. }
                | StatementKind::Zero { .. } => {}
                StatementKind::Store { value, .. }
                    if value.var().is_none_or(|var| !derived.contains(&var)) => {}
                StatementKind::Call(ref call) => callees.extend(lend(code, id, call, &mut derived)?),
                _ => return None,
            }
        }
        if derived.len() == known {
            return function.result.is_none_or(|result| !derived.contains(&result)).then_some(callees);
        }
    }
}

fn lend(
    code: &Code,
    caller: FuncId,
    call: &Call,
    derived: &mut FxHashSet<VarId>,
) -> Option<Vec<(FuncId, usize)>> {
    let Callee::Named(name) = call.callee else { return None };
    let is_derived =
        |&position: &usize| matches!(call.args[position], Operand::Var(var) if derived.contains(&var));
    let positions: Vec<usize> = (0..call.args.len()).filter(is_derived).collect();
    if positions.iter().any(|&position| code.may_read_back(call, position)) {
        return None;
    }
    match code.definition(Value::Function(code.program.unit_id(caller), name)) {
        Definition::Function(callee) => {
            Some(positions.into_iter().map(|position| (callee, position)).collect())
        }
        Definition::Model(model)
            if positions.iter().all(|&position| is_only_accessed(model, call, position)) =>
        {
            derived.extend(
                call.result.filter(|_| model.returns != Returns::Number && model.partner().is_none()),
            );
            Some(Vec::new())
        }
        _ => None,
    }
}

fn is_only_accessed(model: &Model, call: &Call, position: usize) -> bool {
    use Effect::{CopyFrom, Fill, Inspect, ReadBytes, Scan, StoreWithin, Touch, WriteBytes};
    let effects = model.effects(position);
    model.accepts(call.args.len())
        && !effects.is_empty()
        && effects
            .iter()
            .all(|it| matches!(it, Touch | Inspect | Fill | CopyFrom(_) | ReadBytes | WriteBytes | Scan))
        && !model.params.iter().flatten().any(|it| matches!(it, StoreWithin(_) | Effect::CallsBack(_)))
        && !call.formatting.is_custom
}
