//! Tries releases until one ends a leak, preferring one that is safe.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::candidates::{Candidate, candidates, release, status_tests};
use super::patch::Patched;
use super::proof::{Code, Premises, Prover, Verdict};
use super::releasers::{self, Releaser};
use super::subject::{Subject, subjects};
use super::validation::{Insertion, accepts_null, try_releases};
use super::{Condition, Doubt, InsertionPoint, Release, Repair};
use crate::budget::{Cancel, Cancelled};
use crate::cache::{Digest, Shareable};
use crate::ir::{Callee, FuncId, MemberRef, PointId};
use crate::ownership::analysis::{Defect, DefectKind, Route, Site};
use crate::ownership::domain::Role;
use crate::ownership::driver::function::analyse;
use crate::ownership::driver::link::role;
use crate::ownership::driver::solution::Solution;
use crate::ownership::layout::Layout;
use crate::ownership::outline::Outline;
use crate::ownership::symex::Context;
use crate::source::Span;

/// Each trial analyses the function again, and each candidate copies it.
const MAX_TRIALS: usize = 48;
const MAX_COPIED_VARS: usize = 400_000;

/// Those of one function.
#[derive(Default, Serialize, Deserialize)]
pub struct Repairs {
    /// By the span of the allocation.
    pub by_allocation: FxHashMap<Span, Repair>,
    premises: Premises,
}

pub fn find_repairs(
    solution: &mut Solution,
    wanted: &[FuncId],
    cancel: &Cancel,
) -> Result<FxHashMap<FuncId, Arc<Repairs>>, Cancelled> {
    let mut all = FxHashMap::default();
    for &id in wanted {
        let Some(analysis) = solution.analysis(id).filter(|analysis| !analysis.defects.is_empty()) else {
            continue;
        };
        let defects = analysis.defects.clone();
        let subjects: Vec<Vec<Subject>> =
            defects.iter().map(|defect| subjects(solution, id, defect, cancel)).collect::<Result<_, _>>()?;
        let (code, tests) = (Code::new(solution), status_tests(&solution.program, id));
        let (memo, inputs) =
            (&solution.entry(id).repairs, fingerprint(solution, id, &subjects, &tests, &code));
        let holds = |known: &Repairs| code.upholds(&known.premises);
        let stored = || {
            solution.shared.stored(inputs).find(holds).map(|known| memo.set(inputs.short(), Arc::new(known)))
        };
        if let Some(known) = memo.get(inputs.short()).filter(|known| holds(known)).or_else(stored) {
            all.insert(id, known);
            continue;
        }
        cancel.check()?;
        let search = |context: Context| Search::new(id, context, &code, &defects, &tests).run(&subjects);
        let by_allocation = isolated(solution, id, search);
        let repairs = Repairs { by_allocation, premises: code.into_premises() };
        solution.shared.store(inputs, &repairs);
        all.insert(id, memo.set(inputs.short(), Arc::new(repairs)));
    }
    Ok(all)
}

/// Of all that a search depends on, but for the premises of its proofs.
fn fingerprint(
    solution: &Solution,
    id: FuncId,
    subjects: &[Vec<Subject>],
    tests: &[Condition],
    code: &Code,
) -> Digest {
    let releasers = subjects.iter().flatten().flat_map(|subject| &subject.releasers);
    let releasers: Vec<_> = releasers
        .map(|it| {
            (it.name, it.fingerprint, it.is_declared_above, it.has_other_work, &it.pointee, it.qualifiers)
        })
        .collect();
    let function = (solution.program.function(id).digest(), solution.environment(id).digest());
    Digest::of(&(
        "repairs",
        function,
        solution.fingerprint_of_callees(id),
        code.obstacle(id),
        tests,
        releasers,
    ))
}

/// A member that is left when its record is released.
pub struct Forgotten<'a> {
    pub function: FuncId,
    /// Just before the record's release.
    pub point: PointId,
    pub member: MemberRef,
    pub text: &'a str,
    pub route: Route,
    /// Whether the record seems not to be null there.
    pub is_set: bool,
    /// The allocations that fill the member.
    pub fills: &'a [(FuncId, Site)],
}

pub fn member_repair(
    solution: &mut Solution,
    forgotten: Forgotten,
    cancel: &Cancel,
) -> Result<Option<Repair>, Cancelled> {
    let Forgotten { function: id, point, member, text, route, is_set, fills } = forgotten;
    let names = releasers::for_member(solution, fills);
    let is_wanted = |target: &_| role(target) == Some(Role::Releases(0)) && accepts_null(target);
    let releasers = releasers::resolve(solution, id, names, is_wanted, cancel)?;
    let (code, layout) = (Code::new(solution), Layout::of_function(&solution.program, id));
    let function = solution.program.function(id);
    let (offset, is_direct) = (route.loads.last().copied(), route.loads.len() == 1);
    let Some(subject) = Subject::new(function, layout, text.into(), route, Vec::new()) else {
        return Ok(None);
    };
    let repair = |releaser: &Releaser, condition| {
        let releases = vec![Release { condition, ..release(&subject, releaser, InsertionPoint::At(point))? }];
        match Prover::new(&code).member(&Patched::new(id, function, layout, &releases)?, member, offset?) {
            Verdict::Safe => Some(Repair { releases, doubt: None }),
            Verdict::Unproved(doubt) if !releaser.has_other_work => {
                Some(Repair { releases, doubt: Some(doubt) })
            }
            _ => None,
        }
    };
    let conditions = [is_set.then_some(Condition::Always), is_direct.then_some(Condition::RootNotNull)];
    let best = |releaser| {
        let mut repairs =
            conditions.into_iter().flatten().filter_map(|condition| repair(releaser, condition));
        let first = repairs.next()?;
        Some(if first.doubt.is_some() {
            repairs.find(|other| other.doubt.is_none()).unwrap_or(first)
        } else {
            first
        })
    };
    Ok(isolated(solution, id, |_| releasers.iter().find_map(best)))
}

/// A panic costs only the fixes of one function.
fn isolated<T: Default>(solution: &Solution, id: FuncId, search: impl FnOnce(Context) -> T) -> T {
    let found = solution.isolate(id, search);
    debug_assert!(found.is_ok(), "tests must see every panic");
    found.unwrap_or_default()
}

struct Search<'a> {
    id: FuncId,
    context: Context<'a>,
    prover: Prover<'a>,
    defects: &'a [Defect],
    tests: &'a [Condition],
    trials: usize,
    copied_vars: usize,
}

/// The releases of one allocation so far, and the defects that they leave.
struct Progress<'a> {
    accepted: Vec<Candidate<'a>>,
    doubt: Option<Doubt>,
    remaining: Vec<Defect>,
}

impl<'a> Search<'a> {
    fn new(
        id: FuncId,
        context: Context<'a>,
        code: &'a Code<'a>,
        defects: &'a [Defect],
        tests: &'a [Condition],
    ) -> Self {
        Self { id, context, prover: Prover::new(code), defects, tests, trials: 0, copied_vars: 0 }
    }

    fn run(mut self, subjects: &'a [Vec<Subject>]) -> FxHashMap<Span, Repair> {
        let mut all: FxHashMap<Span, Progress> = FxHashMap::default();
        for (defect, subjects) in self.defects.iter().zip(subjects) {
            let Some(allocated) = defect.allocated else { continue };
            let earlier = all.get(&allocated.span);
            if earlier
                .is_none_or(|earlier| earlier.remaining.iter().any(|it| identity(it) == identity(defect)))
                && let Some(progress) = self.mend(defect, subjects, earlier)
            {
                all.insert(allocated.span, progress);
            }
        }
        let repair = |Progress { accepted, doubt, .. }| Repair {
            releases: accepted.into_iter().map(|candidate: Candidate| candidate.release).collect(),
            doubt,
        };
        all.into_iter().map(|(span, progress)| (span, repair(progress))).collect()
    }

    /// The best releaser is taken even if it needs review, rather than one that bypasses it. A safe fix
    /// is extended only by what is safe too.
    fn mend(
        &mut self,
        defect: &Defect,
        subjects: &'a [Subject],
        earlier: Option<&Progress<'a>>,
    ) -> Option<Progress<'a>> {
        let may_be_unproved = earlier.is_none_or(|earlier| earlier.doubt.is_some());
        for (subject, releaser) in
            subjects.iter().flat_map(|it| it.releasers.iter().map(move |releaser| (it, releaser)))
        {
            let mut unproved = None;
            for candidate in candidates(self.context.function, self.tests, subject, releaser) {
                let may_be_offered = may_be_unproved && unproved.is_none() && candidate.is_plain;
                if !may_be_offered && !self.prover.may_prove(self.id) {
                    continue;
                }
                let mut accepted = earlier.map_or_else(Vec::new, |earlier| earlier.accepted.clone());
                accepted.push(candidate);
                let Some(patched) = self.patch(&accepted) else { continue };
                let (doubt, remaining) = match self.prover.own_blocks(&patched) {
                    Verdict::Safe => (None, self.analyse(&patched, &accepted)),
                    Verdict::Unproved(doubt) if may_be_offered => (Some(doubt), self.try_plainly(&accepted)),
                    _ => continue,
                };
                let Some(remaining) = remaining.filter(|remaining| self.is_mended(defect, remaining)) else {
                    continue;
                };
                if doubt.is_none() {
                    return Some(Progress { accepted, doubt, remaining });
                }
                unproved = Some(Progress { accepted, doubt, remaining });
            }
            if unproved.is_some() {
                return unproved;
            }
        }
        None
    }

    fn patch(&mut self, candidates: &[Candidate]) -> Option<Patched> {
        self.copied_vars += self.context.function.vars.len();
        if self.trials >= MAX_TRIALS || self.copied_vars > MAX_COPIED_VARS {
            return None;
        }
        let releases: Vec<Release> = candidates.iter().map(|candidate| candidate.release.clone()).collect();
        Patched::new(self.id, self.context.function, self.context.layout, &releases)
    }

    /// Whether a defect is gone, and no new one has come.
    fn is_mended(&self, defect: &Defect, remaining: &[Defect]) -> bool {
        let is_old = |it| it != identity(defect) && self.defects.iter().any(|old| identity(old) == it);
        remaining.iter().map(identity).all(is_old)
    }

    /// The defects of a patched function.
    fn analyse(&mut self, patched: &Patched, candidates: &[Candidate]) -> Option<Vec<Defect>> {
        self.trials += 1;
        let (original, outline) = (self.context, Outline::new(&patched.function));
        let resolve = |&callee: &Callee| match original.outline.link(callee) {
            Some(link) => Some((original.targets[link as usize].clone(), original.specs[link as usize])),
            None => {
                let added = candidates.iter().find(|it| Callee::Named(it.releaser.name) == callee)?;
                Some((added.releaser.target.clone(), Default::default()))
            }
        };
        let (targets, specs): (Vec<_>, Vec<_>) =
            outline.callees.iter().map(resolve).collect::<Option<_>>()?;
        let function = &patched.function;
        let analysis =
            analyse(Context { function, outline: &outline, targets: &targets, specs: &specs, ..original });
        analysis.shortfall.is_none().then_some(analysis.defects)
    }

    /// The defects that remain, if the search for defects sees no path on which the releases do harm.
    fn try_plainly(&mut self, candidates: &[Candidate]) -> Option<Vec<Defect>> {
        self.trials += 1;
        let insertion = |Candidate { release, releaser, is_plain }: &Candidate| {
            is_plain.then(|| Insertion {
                spot: release.spot,
                pointer: release.route.clone(),
                releaser: releaser.name,
                target: releaser.target.clone(),
                is_guarded: release.condition == Condition::NotNull,
            })
        };
        try_releases(self.context, &candidates.iter().map(insertion).collect::<Option<Vec<_>>>()?)
    }
}

fn identity(defect: &Defect) -> (Span, Option<Span>, bool) {
    (defect.site.span, defect.allocated.map(|site| site.span), matches!(defect.kind, DefectKind::Leak(_)))
}
