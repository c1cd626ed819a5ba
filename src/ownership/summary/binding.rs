//! A callee's summary in its caller's terms.

use crate::ir::IdxVec;
use crate::ownership::domain::{Birth, PrePost, State, Summary, Sym, Term, Value};
use crate::ownership::symex::{Invocation, Memory};

/// Keeps the names of a callee's values apart from those that the caller makes in the same step.
const FIRST_IMPORTED_BIRTH: u32 = 1 << 16;

/// A summary, with each of its terms evaluated in the state before the call.
pub struct Binding<'a> {
    pub invocation: &'a Invocation<'a>,
    pub summary: &'a Summary,
    pub values: IdxVec<Sym, Value>,
    /// The cases whose conditions may hold.
    pub feasible: Vec<&'a PrePost>,
}

impl<'a> Binding<'a> {
    pub fn new(memory: &mut Memory, state: &State, invocation: &'a Invocation, summary: &'a Summary) -> Self {
        let mut values: IdxVec<Sym, Value> = Vec::with_capacity(summary.terms.len()).into();
        for (sym, &term) in summary.terms.entries() {
            let birth = Birth { step: memory.values.step(), index: FIRST_IMPORTED_BIRTH + sym.0 };
            let value = |value: Value| values[value.sym].plus(value.offset);
            let bound = match term {
                Term::Param(position) if (position as usize) < invocation.args.len() => {
                    invocation.args[position as usize]
                }
                Term::Zero | Term::Static | Term::Global(_) => memory.values.intern(term).into(),
                Term::Block(_) => memory.values.intern(Term::Block(birth)).into(),
                Term::Loaded { base, .. } if memory.values.is_null(state, values[base]) => Value::NULL,
                Term::Loaded { base, offset, is_pointer, .. } => {
                    memory.load(state, values[base].plus(offset), is_pointer)
                }
                Term::Element { base, stride: 0, .. } => memory.values.somewhere_in(values[base], 0),
                Term::Element { base, index, stride } => {
                    memory.values.element(state, values[base], values[index], stride)
                }
                Term::Either(_, left, right) => memory
                    .values
                    .either([left, right].map(|sym| memory.values.source(state, values[sym].sym))),
                Term::Binary(op, left, right) => memory.values.binary(state, op, value(left), value(right)),
                Term::Compare(op, left, right) => memory.values.compare(state, op, value(left), value(right)),
                _ => memory.values.intern(Term::Unknown(birth)).into(),
            };
            values.push(bound);
        }
        memory.spend(summary.terms.len() / 2);
        let may_hold = |case: &&PrePost| {
            case.heap
                .ranges()
                .iter()
                .all(|(sym, range)| memory.values.range(state, values[sym]).meet(range).is_some())
        };
        let feasible = summary.cases.iter().filter(may_hold).collect();
        Self { invocation, summary, values, feasible }
    }

    pub fn value(&self, value: Value) -> Value {
        self.values[value.sym].plus(value.offset)
    }

    /// The other feasible cases that the result does not tell from this one.
    pub fn indistinguishable_cases<'b>(&'b self, case: &'b PrePost) -> impl Iterator<Item = &'b PrePost> {
        let ignores_result = self.invocation.ignores_result;
        self.feasible.iter().copied().filter(move |&other| {
            !std::ptr::eq(other, case)
                && (ignores_result || other.result_range.meet(case.result_range).is_some())
        })
    }
}
