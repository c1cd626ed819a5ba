//! Prints states and summaries.
//!
//! A parameter has its name, `[p+8]` is what that cell held on entry, `block3` is a new block, and `?3`
//! is a value of which only a range is known.

use std::fmt;

use super::{Heap, Marks, State, Status, Summary, Sym, Term, Terms, Value, Zeros};
use crate::ir::{Function, VarId};

/// Names the symbols of one function.
struct Printer<'a> {
    function: &'a Function,
    term: &'a dyn Fn(Sym) -> Term,
}

impl Printer<'_> {
    fn sym(&self, sym: Sym) -> String {
        match (self.term)(sym) {
            Term::Zero => "0".into(),
            Term::Static => "static".into(),
            Term::Param(position) => self.var(self.function.params[position as usize]),
            Term::VarArgs => "...".into(),
            Term::Global(global) => format!("&{}", global.name),
            Term::Local(var) => format!("&{}", self.var(var)),
            Term::Block(_) => format!("block{}", sym.0),
            Term::Unknown(_) => format!("?{}", sym.0),
            Term::Loaded { base, offset, epoch: 0, .. } => {
                format!("[{}]", self.value(Value { sym: base, offset }))
            }
            Term::Loaded { base, offset, epoch, .. } => {
                format!("[{}]@{epoch}", self.value(Value { sym: base, offset }))
            }
            Term::Element { base, index, stride } => {
                format!("({}+{}*{stride})", self.sym(base), self.sym(index))
            }
            Term::Either(_, left, right) => format!("either({}, {})", self.sym(left), self.sym(right)),
            Term::Binary(op, left, right) => format!("{op:?}({}, {})", self.value(left), self.value(right)),
            Term::Compare(op, left, right) => format!("{op:?}({}, {})", self.value(left), self.value(right)),
            Term::Applied(name, left, right) => {
                format!("{name}({}, {})", self.value(left), self.value(right))
            }
        }
    }

    fn var(&self, var: VarId) -> String {
        self.function.vars[var].name.map_or_else(|| format!("%{}", var.0), |name| name.to_string())
    }

    fn value(&self, value: Value) -> String {
        match value {
            Value { sym: Sym::ZERO, offset } => offset.to_string(),
            Value { sym, offset: 0 } => self.sym(sym),
            Value { sym, offset } => format!("{}{offset:+}", self.sym(sym)),
        }
    }

    /// One indented line for each fact.
    fn heap(&self, f: &mut fmt::Formatter, heap: &Heap) -> fmt::Result {
        for (sym, range) in heap.ranges().iter() {
            writeln!(f, "  if {} is {range}", self.sym(sym))?;
        }
        for (address, cell) in heap.cells().iter() {
            writeln!(f, "  [{}] := {}", self.value(address), self.value(cell.value))?;
        }
        for &Zeros { base, start, end } in heap.zeros() {
            let end = if end == i64::MAX { String::new() } else { end.to_string() };
            writeln!(f, "  [{}+{start}..{end}] := 0", self.sym(base))?;
        }
        for (object, marks) in heap.marks().iter() {
            writeln!(f, "  {}: {marks}", self.sym(object))?;
        }
        let notes = [
            (heap.ran_unknown_code(), "runs unknown code"),
            (heap.lacked_memory(), "an allocation fails"),
            (heap.is_approximate(), "stands for several paths"),
        ];
        notes.iter().filter(|(holds, _)| *holds).try_for_each(|(_, note)| writeln!(f, "  {note}"))
    }
}

impl fmt::Display for Marks {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.status {
            Status::Unowned => "unowned",
            Status::Owned => "owned",
            Status::Released => "released",
        })?;
        if self.used.is_some() {
            f.write_str(", used")?;
        }
        self.flags.iter_names().try_for_each(|(name, _)| write!(f, ", {}", name.to_lowercase()))
    }
}

impl State {
    pub fn display<'a>(&'a self, function: &'a Function, terms: &'a Terms) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let printer = Printer { function, term: &|sym| terms.get(sym) };
            for (var, value) in self.registers().iter() {
                writeln!(f, "  {} = {}", printer.var(var), printer.value(value))?;
            }
            printer.heap(f, self.heap())
        })
    }
}

impl Summary {
    pub fn display<'a>(&'a self, function: &'a Function) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let printer = Printer { function, term: &|sym| self.terms[sym] };
            for (case, number) in self.cases.iter().zip(1..) {
                writeln!(f, "case {number}")?;
                printer.heap(f, &case.heap)?;
                match case.result {
                    Some(result) if result.constant().is_some() => {
                        writeln!(f, "  returns {}", result.offset)?
                    }
                    Some(result) => {
                        writeln!(f, "  returns {}, which is {}", printer.value(result), case.result_range)?
                    }
                    None => {}
                }
            }
            let notes = [
                (self.cases.is_empty(), "never returns"),
                (self.may_abort, "may abort"),
                (self.may_jump, "may leave by `longjmp`"),
            ];
            notes.iter().filter(|(holds, _)| *holds).try_for_each(|(_, note)| writeln!(f, "{note}"))
        })
    }
}
