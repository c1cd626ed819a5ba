//! Turns the states at a function's exit into its summary.

use rustc_hash::FxHashMap;

use crate::ir::{IdxVec, Type};
use crate::ownership::analysis::Site;
use crate::ownership::domain::{
    Birth, Cell, Heap, Marks, PrePost, Range, SiteId, State, Summary, Sym, Term, Terms, Value, Zeros,
};
use crate::ownership::heuristics::stub_result;
use crate::ownership::symex::Memory;
use crate::ownership::symex::{Exploration, shrink};

/// Numbers the symbols in the order that they are met, so that equal behaviour gives equal summaries.
struct Exporter<'a> {
    source: &'a Terms,
    terms: IdxVec<Sym, Term>,
    names: FxHashMap<Sym, Sym>,
    sites: Vec<SiteId>,
}

/// The summary, and the sites that it names. `size_of` gives the size of what a site allocates.
pub fn export(
    memory: &mut Memory,
    exploration: Exploration,
    size_of: impl Fn(Site) -> Option<Value>,
) -> (Summary, IdxVec<SiteId, Site>) {
    let Exploration { exits: mut states, may_abort, may_jump, .. } = exploration;
    for state in &mut states {
        memory.begin_step();
        shrink::exit(memory, state);
    }
    stub_result::doubt(memory, &mut states);
    let mut sites: Vec<SiteId> = states.iter().flat_map(|state| sites_in(state.heap())).collect();
    sites.sort();
    sites.dedup();
    let names = [Sym::ZERO, Sym::STATIC].into_iter().map(|sym| (sym, sym)).collect();
    let mut exporter =
        Exporter { source: memory.terms(), terms: vec![Term::Zero, Term::Static].into(), names, sites };
    let function = memory.context.function;
    let result = |state: &State| state.registers().get(function.result?);
    let cases = (states.iter())
        .map(|state| PrePost {
            result: result(state).map(|value| exporter.value(memory.values.resolve(state, value))),
            result_range: result(state).map_or(Range::ANY, |value| memory.values.range(state, value)),
            heap: exporter.heap(state.heap()),
        })
        .collect();
    let size = |state: &State| {
        let block = result(state).filter(|block| state.heap().cells_at(block.sym).next().is_none())?;
        size_of(memory.history.site(state.heap().marks_of(block.sym).allocated?))
            .filter(|size| size.offset == 0)
    };
    let size_param = states.iter().filter_map(size).find_map(|size| match memory.terms().get(size.sym) {
        Term::Param(position) => Some(position),
        _ => None,
    });
    let is_untyped = |ty: &Type| !matches!(ty.pointee(), Some(Type::Record(_) | Type::Unknown));
    let summary = Summary {
        terms: exporter.terms,
        cases,
        may_abort,
        may_jump,
        sites: exporter.sites.len() as u32,
        untyped_params: function.params.iter().map(|&param| is_untyped(&function.vars[param].ty)).collect(),
        size_param,
    };
    (summary, exporter.sites.into_iter().map(|id| memory.history.site(id)).collect())
}

fn sites_in(heap: &Heap) -> impl Iterator<Item = SiteId> {
    let marked = heap.marks().iter().flat_map(|(_, marks)| [marks.allocated, marks.released, marks.used]);
    marked.chain(heap.cells().iter().map(|(_, cell)| cell.site)).flatten()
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
        let cells = heap.cells().iter().map(cell).collect();
        let marks = |(object, marks): (Sym, Marks)| {
            let [allocated, released, used] =
                [marks.allocated, marks.released, marks.used].map(|site| self.site(site));
            (self.sym(object), Marks { allocated, released, used, ..marks })
        };
        let marks = heap.marks().iter().map(marks).collect();
        let zeros = heap.zeros().iter().map(|zeros| Zeros { base: self.sym(zeros.base), ..*zeros }).collect();
        let is_condition =
            |sym| self.source.is_input(sym) && !matches!(self.source.get(sym), Term::Applied(..));
        let wanted: Vec<_> = heap
            .ranges()
            .iter()
            .filter(|&(sym, _)| is_condition(sym) || self.names.contains_key(&sym))
            .collect();
        let ranges = wanted.into_iter().map(|(sym, range)| (self.sym(sym), range)).collect();
        let mut exported = Heap::new(cells, zeros, marks, ranges);
        exported.inherit_conditions(heap, heap);
        exported
    }
}
