//! A summary in the terms of the function's own parameters, for people.

use crate::ir::{FuncId, Function, Type};
use crate::ownership::domain::{Address, Flags, PrePost, Range, Status, Summary, Sym, Term};
use crate::ownership::driver::solution::Solution;
use crate::ownership::layout::Layout;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub effect: OwnershipEffect,
    pub when: When,
}

/// The strings are C expressions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OwnershipEffect {
    NeverReturns,
    ReturnsFresh {
        or_null: bool,
    },
    Fills(String),
    Frees(String),
    Resizes(String),
    Keeps(String),
    /// Passes it to code that cannot be followed.
    MayKeep(String),
    Borrows(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Always,
    Sometimes,
    Returns(i64),
    ReturnsNonZero,
}

struct Reader<'a> {
    function: &'a Function,
    layout: Layout<'a>,
    summary: &'a Summary,
}

impl Solution {
    /// Empty when nothing is known.
    pub fn contract(&self, id: FuncId) -> Vec<Clause> {
        let Some(summary) = self.analysis(id).and_then(|analysis| analysis.summary.as_deref()) else {
            return Vec::new();
        };
        Reader {
            function: self.program.function(id),
            layout: Layout::of_function(&self.program, id),
            summary,
        }
        .clauses()
    }
}

impl Reader<'_> {
    fn clauses(&self) -> Vec<Clause> {
        if self.summary.cases.is_empty() {
            return vec![Clause { effect: OwnershipEffect::NeverReturns, when: When::Always }];
        }
        let by_case: Vec<Vec<(OwnershipEffect, Sym)>> =
            self.summary.cases.iter().map(|case| self.effects(case)).collect();
        let mut effects: Vec<&(OwnershipEffect, Sym)> = by_case.iter().flatten().collect();
        effects.sort();
        effects.dedup_by_key(|(effect, _)| effect.clone());
        let clause = |(effect, subject): &(OwnershipEffect, Sym)| {
            let has_it =
                |effects: &Vec<(OwnershipEffect, Sym)>| effects.iter().any(|(other, _)| other == effect);
            let cases =
                self.summary.cases.iter().zip(&by_case).filter(|(case, _)| !self.lacks(case, *subject));
            let (with, without): (Vec<_>, Vec<_>) = cases.partition(|(_, effects)| has_it(effects));
            let results = |cases: Vec<(&PrePost, _)>| {
                cases.into_iter().map(|(case, _)| case.result_range).reduce(Range::join)
            };
            let when = match (results(with), results(without)) {
                (_, None) => When::Always,
                (_, Some(Range::ZERO)) if matches!(effect, OwnershipEffect::ReturnsFresh { .. }) => {
                    When::Always
                }
                (Some(with), Some(without)) if with.meet(without).is_none() => match with.constant() {
                    Some(result) => When::Returns(result),
                    None if without == Range::ZERO => When::ReturnsNonZero,
                    None => When::Sometimes,
                },
                _ => When::Sometimes,
            };
            Clause { effect: effect.clone(), when }
        };
        let mut clauses: Vec<Clause> = effects.into_iter().map(clause).collect();
        clauses.extend(
            self.borrowed().map(|name| Clause { effect: OwnershipEffect::Borrows(name), when: When::Always }),
        );
        clauses
    }

    /// Each with the input that it is about, or `Sym::ZERO`.
    fn effects(&self, case: &PrePost) -> Vec<(OwnershipEffect, Sym)> {
        let mut effects = Vec::new();
        if self.summary.returns_fresh(case) {
            let or_null = self.summary.cases.iter().any(|case| case.result_range.contains(0));
            effects.push((OwnershipEffect::ReturnsFresh { or_null }, Sym::ZERO));
        }
        for (address, value) in case.heap.pointers() {
            let object = self.summary.object(value.sym);
            if case.heap.owns(object) {
                effects.extend(
                    self.spell_cell(address).map(|(text, _)| (OwnershipEffect::Fills(text), address.sym)),
                );
            } else if self.summary.param(object).is_some() && self.summary.object(address.sym) != object {
                effects.extend(self.spell(object).map(|(text, _)| (OwnershipEffect::Keeps(text), object)));
            }
        }
        for (object, marks) in case.heap.marks().iter() {
            let effect = match marks.status {
                Status::Released if marks.flags.contains(Flags::MOVED) => OwnershipEffect::Resizes,
                Status::Released => OwnershipEffect::Frees,
                _ if marks.flags.contains(Flags::ESCAPED) && self.summary.param(object).is_some() => {
                    OwnershipEffect::MayKeep
                }
                _ => continue,
            };
            effects.extend(self.spell(object).map(|(text, _)| (effect(text), object)));
        }
        effects
    }

    /// Whether a case is the one in which an input, or the way to it, is null.
    fn lacks(&self, case: &PrePost, input: Sym) -> bool {
        case.heap.ranges().get(input) == Some(Range::ZERO)
            || matches!(self.summary.terms[input], Term::Loaded { base, .. } if self.lacks(case, base))
    }

    fn borrowed(&self) -> impl Iterator<Item = String> {
        let is_taken = move |position| {
            let mut syms =
                self.summary.terms.ids().filter(move |&sym| self.summary.param(sym) == Some(position));
            syms.any(|sym| self.summary.cases.iter().any(|case| self.summary.takes(case, sym)))
        };
        let params = self.function.params.iter().map(|&param| &self.function.vars[param]).zip(0..);
        params
            .filter(move |&(var, position)| {
                var.ty.pointee().is_some_and(|to| !matches!(to, Type::Function(_))) && !is_taken(position)
            })
            .filter_map(|(var, _)| Some(var.name?.to_string()))
    }

    fn spell(&self, sym: Sym) -> Option<(String, Type)> {
        match self.summary.terms[sym] {
            Term::Param(position) => {
                let var = &self.function.vars[self.function.params[position as usize]];
                Some((var.name?.to_string(), var.ty.clone()))
            }
            Term::Loaded { base, offset, .. } => self.spell_cell(Address { sym: base, offset }),
            _ => None,
        }
    }

    fn spell_cell(&self, address: Address) -> Option<(String, Type)> {
        let (pointer, ty) = self.spell(address.sym)?;
        let selection = self.layout.select(ty.pointee()?, address.offset)?;
        Some((selection.through(&pointer, 0), selection.ty?))
    }
}
