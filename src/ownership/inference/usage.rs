//! Learns what a function does with blocks from what its callers do next.
//!
//! A caller that goes on to release a block, on every path, believes that it was given the block and
//! that no call since has taken it. That is evidence where a callee is unknown, or hard to follow.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::ir::{Prototype, Type};
use crate::ownership::heuristics::inferred_allocator;
use crate::ownership::heuristics::names::says_lookup;
use crate::ownership::inference::call_sites::{CallSiteObservation, Fate, Role};
use crate::ownership::outline::Outline;
use crate::source::Name;

/// How many callers that always release a block outweigh one that never does, for a caller that
/// releases it somewhere itself, and for one that does not.
const AGREEING_VOTES: u32 = 3;
const OVERRULING_VOTES: u32 = 6;

/// What a caller may take for granted about a callee, whatever is known of its body.
#[derive(Clone, Copy, Debug, Default, Hash, Serialize)]
pub struct InferredSpec {
    /// The position of its `printf` format.
    pub format: Option<u8>,
    /// A bit for each argument that it does not keep.
    borrowed: u16,
    /// A bit for each argument through which it hands over a block.
    filled: u16,
    /// Its result is the caller's to release.
    pub allocates: bool,
    /// A bit for each argument that its declaration takes as a pointer to constant data.
    constant: u16,
    /// A bit for each argument that its declaration takes as a pointer to something that it can read.
    typed: u16,
    /// It has no definition, and is not named as a macro is.
    pub is_outside: bool,
}

impl InferredSpec {
    /// For a function with no definition. A `void *` may be a key or a cookie, so it says nothing.
    pub fn add_declaration(&mut self, name: Name, prototype: Option<&Prototype>) {
        self.is_outside = name.bytes().any(|byte| byte.is_ascii_lowercase());
        let Some(Prototype { ty: Type::Function(signature), parameters, .. }) = prototype else { return };
        let first = usize::from(matches!(signature.result, Type::Record(_)));
        for (index, ty) in signature.params.iter().flatten().enumerate().take(u16::BITS as usize - first) {
            if ty.pointee().is_some_and(|to| !matches!(to, Type::Void | Type::Unknown | Type::Function(_))) {
                let is_constant = parameters.get(index).is_some_and(|it| it.pointee().is_const());
                self.typed |= 1 << (first + index);
                self.constant |= u16::from(is_constant) << (first + index);
            }
        }
    }

    pub fn is_constant(self, position: usize) -> bool {
        position < u16::BITS as usize && self.constant & 1 << position != 0
    }

    pub fn is_typed(self, position: usize) -> bool {
        position < u16::BITS as usize && self.typed & 1 << position != 0
    }

    pub fn borrows(self, position: usize) -> bool {
        position < u16::BITS as usize && self.borrowed & 1 << position != 0
    }

    pub fn outputs(self) -> impl Iterator<Item = usize> {
        (0..(u16::BITS - self.filled.leading_zeros()) as usize)
            .filter(move |position| self.filled & 1 << position != 0)
    }

    pub fn prints(self, position: usize) -> bool {
        self.format.is_some_and(|format| position >= format.into())
    }
}

/// The evidence of a whole program.
#[derive(Default)]
pub struct UsageStatistics {
    formats: FxHashMap<Name, u8>,
    /// For each callee and position, the number of calls with each fate.
    fates: FxHashMap<Name, FxHashMap<Role, [u32; 3]>>,
    /// Only for callees whose result some caller passes to `free`.
    callers: FxHashMap<Name, Callers>,
    /// The releasers that callers name for what a callee hands over, each with its argument's position.
    releasers: FxHashMap<(Name, Role), Vec<(Name, u8)>>,
}

/// How many functions call one, and how many of them pass its result to `free`.
#[derive(Clone, Copy, Default)]
struct Callers {
    all: u32,
    freeing: u32,
}

impl UsageStatistics {
    pub fn new<'a>(outlines: impl Iterator<Item = &'a Outline> + Clone) -> Self {
        let mut usage = Self::default();
        usage.formats.extend(outlines.clone().flat_map(|outline| outline.formatters.iter().copied()));
        for &callee in outlines.clone().flat_map(|outline| &outline.freed_results) {
            usage.callers.entry(callee).or_default().freeing += 1;
        }
        for callee in outlines.clone().flat_map(Outline::callee_names) {
            usage.callers.entry(callee).and_modify(|callers| callers.all += 1);
        }
        for pairing in outlines.clone().flat_map(|outline| &outline.pairings) {
            usage.releasers.entry(pairing.origin).or_default().push((pairing.releaser, pairing.position));
        }
        let call_sites = outlines.flat_map(|outline| &outline.call_sites);
        let is_argument = |observation: &&CallSiteObservation| matches!(observation.role, Role::Argument(_));
        for observation in call_sites.clone().filter(|observation| !is_argument(observation)) {
            usage.count(observation);
        }
        for observation in call_sites.filter(is_argument) {
            // Nobody releases what a getter returns, which says nothing of those that it is passed to.
            let [always, sometimes, never] = usage.tally(observation.origin);
            if 3 * (always + sometimes) >= never {
                usage.count(observation);
            }
        }
        usage
    }

    fn tally(&self, (callee, role): (Name, Role)) -> [u32; 3] {
        self.fates.get(&callee).and_then(|roles| roles.get(&role)).copied().unwrap_or_default()
    }

    fn count(&mut self, observation: &CallSiteObservation) {
        self.fates.entry(observation.callee).or_default().entry(observation.role).or_default()
            [observation.fate as usize] += 1;
    }

    /// Whether a function's result is passed to `free` by half of its callers, or by most of those that
    /// hold it. A few callers prove nothing: the name may be a getter, or a macro such as `container_of`
    /// from a missing header.
    pub fn is_paired_with_free(&self, callee: Name) -> bool {
        let Some(&Callers { all, freeing }) = self.callers.get(&callee) else { return false };
        let [always, sometimes, never] = self.tally((callee, Role::Result));
        ((2 * freeing >= all && !says_lookup(&callee)) || always + sometimes >= 2.max(2 * never))
            && inferred_allocator::HEURISTIC.is_enabled()
    }

    /// What callers release a function's result with, or what it stores through a parameter. The most used first.
    pub fn releasers(&self, callee: Name, parameter: Option<usize>) -> Vec<(Name, usize)> {
        let role = parameter.map_or(Role::Result, |position| Role::Output(position as u8));
        let mut named = self.releasers.get(&(callee, role)).cloned().unwrap_or_default();
        named.sort_unstable();
        let mut groups: Vec<_> = named.chunk_by(|a, b| a == b).collect();
        groups.sort_by_key(|group| Reverse(group.len()));
        groups.iter().map(|group| (group[0].0, group[0].1.into())).collect()
    }

    /// Whether those who hold a function's result release it, but for a few.
    pub fn is_released_by_callers(&self, callee: Name) -> bool {
        let [always, sometimes, never] = self.tally((callee, Role::Result));
        always + sometimes >= 1.max(AGREEING_VOTES * never)
    }

    pub fn spec(&self, callee: Name, caller: &Outline) -> InferredSpec {
        let mut spec = InferredSpec { format: self.formats.get(&callee).copied(), ..InferredSpec::default() };
        for (&role, &[always, sometimes, never]) in self.fates.get(&callee).into_iter().flatten() {
            let own = caller
                .call_sites
                .iter()
                .filter(|observation| (observation.callee, observation.role) == (callee, role));
            let agrees = own.clone().next().is_some()
                && own.clone().all(|observation| observation.fate != Fate::Never);
            let needed = if agrees { 1.max(AGREEING_VOTES * never) } else { OVERRULING_VOTES * never.max(1) };

            match role {
                // A function that takes its argument on success has callers that release it sometimes.
                Role::Argument(position) => {
                    spec.borrowed |= u16::from(always >= needed.max(sometimes)) << position
                }
                Role::Result => spec.allocates = agrees && always >= needed.max(2),
                // Its callers release nothing when it fails.
                Role::Output(position) => {
                    spec.filled |= u16::from(agrees && always + sometimes >= needed.max(3)) << position
                }
            }
        }
        spec
    }
}
