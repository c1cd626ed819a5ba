//! Reads a contract off a summary, case by case.

use super::{Claim, Contract, Effect, MemberClaim, When};
use crate::ir::{Definition, IdxVec, Type};
use crate::ownership::analysis::Site;
use crate::ownership::domain::{Address, Flags, PrePost, Range, SiteId, Status, Summary, Sym, Term, Value};
use crate::ownership::layout::{Layout, bracketed, pointed_record};
use crate::source::Name;

pub(super) struct Reader<'a> {
    pub definition: &'a Definition,
    pub layout: Layout<'a>,
    pub summary: &'a Summary,
    pub sites: &'a IdxVec<SiteId, Site>,
    /// The allocator that may recycle what a site allocates or frees.
    pub recycler: &'a dyn Fn(Site) -> Option<Name>,
    /// Whether a site lies in a function that is named as a release. What that stores goes to a pool.
    pub is_in_releaser: &'a dyn Fn(Site) -> bool,
    /// Its callers take its result to be theirs.
    pub is_released_by_callers: bool,
}

/// What one case does with something, and where.
type Outcome = (Effect, Option<SiteId>);

impl Reader<'_> {
    pub fn contract(&self) -> Contract {
        let function = &self.definition.function;
        if self.summary.cases.is_empty() {
            return Contract { never_returns: true, ..Contract::default() };
        }
        let parameter = |position: usize| {
            let var = &function.vars[function.parameter(position)?];
            var.ty.is_data_pointer().then(|| self.parameter(position))
        };
        Contract {
            never_returns: false,
            result: self.returns_pointer().then(|| self.result()),
            parameters: (0..function.params.len()).map(parameter).collect(),
            members: self.members(),
        }
    }

    pub(super) fn returns_pointer(&self) -> bool {
        let function = &self.definition.function;
        function.result.is_some_and(|result| matches!(function.vars[result].ty, Type::Pointer(_)))
    }

    /// The strongest outcome among the cases that have one, with its condition.
    fn claim(&self, outcome: impl Fn(&PrePost) -> Option<Outcome>) -> Option<Claim> {
        let outcomes: Vec<_> =
            self.summary.cases.iter().filter_map(|case| Some((case, outcome(case)?))).collect();
        let &(_, (effect, site)) = outcomes.iter().rev().max_by_key(|(_, (effect, _))| *effect)?;
        let cases = |has_it| {
            outcomes.iter().filter(move |(_, (it, _))| (*it == effect) == has_it).map(|(case, _)| *case)
        };
        let when = match effect {
            Effect::Unknown | Effect::Borrowed | Effect::Borrows | Effect::Resizes => When::Always,
            _ => self.condition(&cases(true).collect::<Vec<_>>(), &cases(false).collect::<Vec<_>>()),
        };
        let sites = outcomes.iter().filter(|(_, (it, _))| *it == effect).filter_map(|(_, (_, site))| *site);
        let mut recyclers = sites
            .filter(|_| matches!(effect, Effect::New | Effect::Frees))
            .filter_map(|site| (self.recycler)(self.sites[site]));
        let when = if when == When::Always { recyclers.next().map_or(when, When::NotRecycled) } else { when };
        Some(Claim { effect, when, site: site.map(|site| self.definition.locate(self.sites[site].span)) })
    }

    fn result(&self) -> Claim {
        let outcome = |case: &PrePost| {
            let result = case.result.filter(|_| case.result_range != Range::ZERO)?;
            let block = self.summary.object(result.sym);
            Some(match self.summary.terms[block] {
                _ if case.heap.owns(block) && self.is_held_by_caller(case, block, None) => {
                    (Effect::Unknown, None)
                }
                _ if case.heap.owns(block) => (Effect::New, case.heap.marks_of(block).allocated),
                _ if self.is_released_by_callers && self.summary.is_obscure(case, block) => {
                    (Effect::New, case.heap.marks_of(block).allocated)
                }
                // A constant stands for an error, as `(void *)-1` does.
                Term::Zero => return None,
                Term::Static | Term::Global(_) => (Effect::Borrowed, None),
                Term::Param(_) | Term::Loaded { .. } if self.is_left_alone(case, block) => {
                    (Effect::Borrowed, None)
                }
                _ => (Effect::Unknown, None),
            })
        };
        self.claim(outcome).unwrap_or(Claim::always(Effect::Unknown))
    }

    /// Whether an input stays where it was, with no link cut and no reference counted.
    fn is_left_alone(&self, case: &PrePost, input: Sym) -> bool {
        let is_changed = |sym| case.heap.marks_of(sym).flags.intersects(Flags::CLOBBERED | Flags::SPILLED);
        let mut way = std::iter::successors(Some(input), |&sym| {
            self.holder(sym).map(|cell| self.summary.object(cell.sym))
        });
        case.heap.cells_at(input).next().is_none()
            && !case.heap.ran_unknown_code()
            && way.all(|sym| {
                !is_changed(sym) && self.holder(sym).is_none_or(|cell| case.heap.cells().get(cell).is_none())
            })
    }

    /// The cell that an input was read from.
    fn holder(&self, input: Sym) -> Option<Address> {
        match self.summary.terms[input] {
            Term::Loaded { base, offset, .. } => Some(Address { sym: base, offset }),
            _ => None,
        }
    }

    /// Whether memory that the caller had before leads to a new block, other than through one cell.
    fn is_held_by_caller(&self, case: &PrePost, block: Sym, except: Option<Address>) -> bool {
        let mut held = vec![block];
        let mut next = 0;
        while let Some(&block) = held.get(next) {
            next += 1;
            for (address, _) in case
                .heap
                .pointers()
                .filter(|(at, it)| self.summary.object(it.sym) == block && Some(*at) != except)
            {
                let holder = self.summary.object(address.sym);
                // Another out-parameter may point into the block, as one to its end does.
                if !case.heap.owns(holder) && !self.is_out_parameter(address) {
                    return true;
                }
                if !held.contains(&holder) {
                    held.push(holder);
                }
            }
        }
        false
    }

    fn is_out_parameter(&self, cell: Address) -> bool {
        let is_pointer = |(_, ty): (String, Type)| ty.pointee().is_some_and(|it| it.pointee().is_some());
        cell.offset == 0
            && self.summary.param(cell.sym).is_some()
            && self.spell(cell.sym).is_some_and(is_pointer)
    }

    fn parameter(&self, position: usize) -> Claim {
        let mut syms = self.summary.terms.ids();
        let Some(input) = syms.find(|&sym| self.summary.param(sym) == Some(position as u32)) else {
            return Claim::always(Effect::Borrows);
        };
        let outcome = |case: &PrePost| (!self.lacks(case, input)).then(|| self.treatment(case, input));
        self.claim(outcome).unwrap_or(Claim::always(Effect::Borrows))
    }

    fn treatment(&self, case: &PrePost, input: Sym) -> Outcome {
        let marks = case.heap.marks_of(input);
        if marks.status == Status::Released {
            return (
                if marks.flags.contains(Flags::MOVED) { Effect::Resizes } else { Effect::Frees },
                marks.released,
            );
        }
        let mut stores = case.heap.cells().iter().filter(|(address, cell)| {
            cell.is_pointer
                && self.summary.object(cell.value.sym) == input
                && self.is_kept_in(case, input, *address, cell.value)
        });
        if let Some((_, cell)) = stores.next() {
            let is_pooled = cell.site.is_some_and(|site| (self.is_in_releaser)(self.sites[site]));
            return if is_pooled { (Effect::Unknown, None) } else { (Effect::Keeps, cell.site) };
        }
        let slot = Address::from(input);
        if let Some(cell) = case.heap.cells().get(slot).filter(|_| self.is_out_parameter(slot)) {
            let block = self.summary.object(cell.value.sym);
            // A pointer into the result, as one to its end is, hands nothing over.
            let is_result = case.result.is_some_and(|result| self.summary.object(result.sym) == block);
            if case.heap.owns(block) && !is_result && !self.is_held_by_caller(case, block, Some(slot)) {
                return (Effect::Fills, case.heap.marks_of(block).allocated);
            }
        }
        (if self.summary.takes(case, input) { Effect::Unknown } else { Effect::Borrows }, None)
    }

    /// Whether a store keeps an argument, rather than link its parts to each other or point back to it.
    fn is_kept_in(&self, case: &PrePost, input: Sym, address: Address, value: Value) -> bool {
        let holder = self.summary.object(address.sym);
        let mut way = std::iter::successors(Some(holder), |&sym| {
            self.holder(sym).map(|cell| self.summary.object(cell.sym))
        });
        let holds_holder = || {
            let is_in_input = |cell: Address| self.summary.object(cell.sym) == input;
            case.heap
                .pointers()
                .any(|(cell, held)| is_in_input(cell) && self.summary.object(held.sym) == holder)
        };
        // Of two arguments that are linked both ways, the first is the container.
        let is_container = self.summary.param(holder).is_some_and(|it| Some(it) < self.summary.param(input));
        let is_cursor = self.is_out_parameter(address) && value != input.into();
        !way.any(|sym| sym == input) && (is_container || !holds_holder()) && !is_cursor
    }

    fn members(&self) -> Vec<MemberClaim> {
        let mut members = Vec::new();
        let mut add = |cell: Address, outcome: &dyn Fn(&PrePost) -> Option<Outcome>| {
            let Some((path, _)) = self.spell_cell(cell) else { return };
            let target_of =
                self.summary.param(cell.sym).filter(|_| self.is_out_parameter(cell)).map(|it| it as usize);
            let claim = self.claim(outcome).filter(|claim| claim.effect != Effect::Borrows);
            let is_new = |claim: &Claim| {
                !members.iter().any(|it: &MemberClaim| (&it.path, it.claim.effect) == (&path, claim.effect))
            };
            if let Some(claim) = claim.filter(is_new) {
                let depth = std::iter::successors(Some(cell), |cell| self.holder(cell.sym)).count();
                members.push(MemberClaim { path, depth, target_of, claim });
            }
        };
        for input in self.summary.released() {
            let Some(cell) = self.holder(input) else { continue };
            add(cell, &|case| match self.treatment(case, input) {
                _ if self.lacks(case, input) => None,
                outcome @ (Effect::Frees | Effect::Resizes, _) => Some(outcome),
                _ => Some((Effect::Borrows, None)),
            });
        }
        let new_block = |case: &PrePost, cell| {
            let block = self.summary.object(case.heap.cells().get(cell)?.value.sym);
            case.heap
                .owns(block)
                .then(|| case.heap.marks_of(block))
                .filter(|marks| !marks.flags.contains(Flags::GROWN))
        };
        for case in &self.summary.cases {
            let filled = case.heap.pointers().filter(|&(cell, _)| new_block(case, cell).is_some());
            for (cell, _) in filled.filter(|&(cell, _)| !self.is_out_parameter(cell)) {
                add(cell, &|case| match new_block(case, cell) {
                    _ if self.lacks(case, cell.sym) => None,
                    Some(marks) => Some((Effect::Fills, marks.allocated)),
                    None => Some((Effect::Borrows, None)),
                });
            }
        }
        members.sort_by(|a, b| (b.claim.effect, &a.path).cmp(&(a.claim.effect, &b.path)));
        members
    }

    /// Whether a case is the one in which an input, or the way to it, is null.
    fn lacks(&self, case: &PrePost, input: Sym) -> bool {
        case.heap.ranges().get(input) == Some(Range::ZERO)
            || self.holder(input).is_some_and(|cell| self.lacks(case, cell.sym))
    }

    /// An input as C spells it, and whether it is a pointer.
    pub(super) fn spell_input(&self, input: Sym) -> Option<(String, bool)> {
        let Term::Loaded { base, offset, is_pointer: false, .. } = self.summary.terms[input] else {
            return self.spell(input).map(|(text, ty)| (text, ty.may_be_pointer()));
        };
        let (pointer, ty) = self.spell(base)?;
        let record = self.layout.record(pointed_record(&ty)?).filter(|record| !record.is_union)?;
        let is_number = |ty: &Type| matches!(ty, Type::Int { .. } | Type::Bool);
        let member = record.members.iter().find(|it| it.offset as i64 == offset && is_number(&it.ty))?;
        Some((format!("{}->{}", bracketed(&pointer), member.name?), false))
    }

    fn spell(&self, sym: Sym) -> Option<(String, Type)> {
        let function = &self.definition.function;
        match self.summary.terms[sym] {
            Term::Param(position) => {
                let var = &function.vars[function.parameter(position as usize)?];
                Some((var.name?.to_string(), var.ty.clone()))
            }
            _ => self.spell_cell(self.holder(sym)?),
        }
    }

    fn spell_cell(&self, address: Address) -> Option<(String, Type)> {
        let (pointer, ty) = self.spell(address.sym)?;
        let selection = self.layout.select(ty.pointee()?, address.offset)?;
        Some((selection.through(&pointer, 0), selection.ty?))
    }
}
