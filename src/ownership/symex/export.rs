//! Turns the states at a function's exit into its summary.

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::ir::{IdxVec, Type};
use crate::ownership::analysis::Site;
use crate::ownership::domain::{
    Birth, Cell, Heap, Marks, PrePost, Range, SiteId, State, Summary, Sym, Term, Terms, Value, Zeros,
};

/// Numbers the symbols in the order that they are met, so that equal behaviour gives equal summaries.
struct Exporter<'a> {
    source: &'a Terms,
    terms: IdxVec<Sym, Term>,
    names: FxHashMap<Sym, Sym>,
    sites: Vec<SiteId>,
}

impl Machine<'_> {
    pub fn summarise(&mut self, mut states: Vec<State>) -> (Summary, IdxVec<SiteId, Site>) {
        for state in &mut states {
            self.begin_step();
            self.simplify(state);
        }
        self.doubt_stub_result(&mut states);
        let mut sites: Vec<SiteId> = states.iter().flat_map(|state| sites_in(&state.heap)).collect();
        sites.sort();
        sites.dedup();
        let names = [Sym::ZERO, Sym::STATIC].into_iter().map(|sym| (sym, sym)).collect();
        let mut exporter =
            Exporter { source: &self.terms, terms: vec![Term::Zero, Term::Static].into(), names, sites };
        let function = self.context.function;
        let result = |state: &State| state.registers.get(function.result?);
        let cases = (states.iter())
            .map(|state| PrePost {
                result: result(state).map(|value| exporter.value(self.resolve(state, value))),
                result_range: result(state).map_or(Range::ANY, |value| self.range(state, value)),
                heap: exporter.heap(&state.heap),
            })
            .collect();
        let size = |state: &State| {
            let block = result(state).filter(|block| state.heap.cells_at(block.sym).next().is_none())?;
            self.size_of(state.heap.marks_of(block.sym).allocated?).filter(|size| size.offset == 0)
        };
        let size_param = states.iter().filter_map(size).find_map(|size| match self.terms.get(size.sym) {
            Term::Param(position) => Some(position),
            _ => None,
        });
        let is_untyped = |ty: &Type| !matches!(ty.pointee(), Some(Type::Record(_) | Type::Unknown));
        let summary = Summary {
            terms: exporter.terms,
            cases,
            may_abort: self.may_abort,
            may_jump: self.may_jump,
            sites: exporter.sites.len() as u32,
            untyped_params: function
                .params
                .iter()
                .map(|&param| is_untyped(&function.vars[param].ty))
                .collect(),
            size_param,
        };
        (summary, exporter.sites.into_iter().map(|id| self.site(id)).collect())
    }

    /// Where a missing header decides what is compiled, a function that always gives one answer is likely
    /// the stub that says "not supported". Believing it would cut its callers short.
    fn doubt_stub_result(&mut self, states: &mut [State]) {
        let function = self.context.function;
        let Some(result) = function.result.filter(|_| function.flaw.is_some()) else { return };
        let answer = |state: &State| state.registers.get(result)?.constant();
        if states.iter().all(|state| {
            answer(state).is_some() && answer(state) == answer(&states[0]) && !state.heap.owns_any()
        }) {
            for state in states {
                state.registers.insert(result, self.unknown());
            }
        }
    }
}

fn sites_in(heap: &Heap) -> impl Iterator<Item = SiteId> {
    let marked = heap.marks.iter().flat_map(|(_, marks)| [marks.allocated, marks.released, marks.used]);
    marked.chain(heap.cells.iter().map(|(_, cell)| cell.site)).flatten()
}

impl Exporter<'_> {
    fn sym(&mut self, sym: Sym) -> Sym {
        if let Some(&name) = self.names.get(&sym) {
            return name;
        }
        let term = match self.source.get(sym) {
            Term::Block(_) => Term::Block(Birth::default()),
            Term::Either(_, left, right) => Term::Either(Birth::default(), self.sym(left), self.sym(right)),
            Term::Local(_) | Term::Unknown(_) | Term::Applied(..) | Term::Loaded { epoch: 1.., .. } => {
                Term::Unknown(Birth::default())
            }
            term => term.map(|part| self.sym(part)),
        };
        let name = self.terms.push(term);
        self.names.insert(sym, name);
        name
    }

    fn value(&mut self, value: Value) -> Value {
        Value { sym: self.sym(value.sym), ..value }
    }

    fn site(&self, site: Option<SiteId>) -> Option<SiteId> {
        Some(SiteId(self.sites.binary_search(&site?).ok()? as u32))
    }

    fn heap(&mut self, heap: &Heap) -> Heap {
        let cell = |(address, cell): (Value, Cell)| {
            (self.value(address), Cell { value: self.value(cell.value), site: self.site(cell.site), ..cell })
        };
        let cells = heap.cells.iter().map(cell).collect();
        let marks = |(object, marks): (Sym, Marks)| {
            let [allocated, released, used] =
                [marks.allocated, marks.released, marks.used].map(|site| self.site(site));
            (self.sym(object), Marks { allocated, released, used, ..marks })
        };
        let marks = heap.marks.iter().map(marks).collect();
        let zeros = heap.zeros.iter().map(|zeros| Zeros { base: self.sym(zeros.base), ..*zeros }).collect();
        let is_condition =
            |sym| self.source.is_input(sym) && !matches!(self.source.get(sym), Term::Applied(..));
        let wanted: Vec<_> = heap
            .ranges
            .iter()
            .filter(|&(sym, _)| is_condition(sym) || self.names.contains_key(&sym))
            .collect();
        let ranges = wanted.into_iter().map(|(sym, range)| (self.sym(sym), range)).collect();
        Heap { cells, zeros, marks, ranges, ..*heap }
    }
}
