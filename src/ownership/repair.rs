//! Finds releases that end a leak: which function to call, and where that is safe on every path.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::analysis::{Defect, DefectKind, Expression, Leak, Route, Site};
use super::domain::{Loss, Role};
use super::layout::pointed_record;
use super::link::{Link, role};
use super::outline::sounds_like_destructor;
use super::paths::{Context, Insertion, Spot, Target, accepts_null, try_releases};
use super::solution::Solution;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{Callee, FuncId, Function, PointId, PointKind, Type, VarId};
use crate::library::{self, Effect, Returns};
use crate::source::{Name, Span};

const MAX_RELEASERS: usize = 4;
/// Each trial analyses the function again.
const MAX_TRIALS: usize = 48;

/// `releaser(pointer);`.
#[derive(Clone, Debug)]
pub struct Release {
    pub spot: Spot,
    pub releaser: Name,
    pub pointer: String,
    /// Whether it must stand under `if (pointer)`.
    pub is_guarded: bool,
}

/// By the span of the allocation.
pub type Repairs = FxHashMap<Span, Vec<Release>>;

type Releasers = Vec<(Name, Target)>;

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
        let mut inputs = vec![solution.fingerprint_of_callees(id)];
        let mut releasers: Vec<Releasers> = Vec::new();
        for defect in &defects {
            let names = releaser_names(solution, id, defect);
            releasers.push(resolve_releasers(solution, id, names, cancel, &mut inputs)?);
        }
        let (memo, inputs) = (&solution.dossier(id).repairs, FxBuildHasher.hash_one(inputs));
        let search =
            || solution.isolate(id, |context| search(context, &defects, &releasers)).unwrap_or_default();
        all.insert(id, memo.get(inputs).unwrap_or_else(|| memo.set(inputs, search())));
    }
    Ok(all)
}

/// The function that releases what all of these allocations return, and that accepts null.
pub fn member_releaser(
    solution: &mut Solution,
    function: FuncId,
    fills: &[(FuncId, Site)],
    cancel: &Cancel,
) -> Result<Option<Name>, Cancelled> {
    let mut choices = fills.iter().map(|&(filler, site)| raw_releasers(solution, filler, site));
    let names = choices.next().filter(|first| choices.all(|other| other == *first)).unwrap_or_default();
    let releasers = resolve_releasers(solution, function, names, cancel, &mut Vec::new())?;
    Ok(releasers.into_iter().find(|(_, target)| accepts_null(target)).map(|(name, _)| name))
}

/// Best first: what other paths use, a destructor of the type, the partner of the allocator.
fn releaser_names(solution: &Solution, id: FuncId, defect: &Defect) -> Vec<Name> {
    let (DefectKind::Leak(leak), Some(allocated)) = (&defect.kind, defect.allocated) else {
        return Vec::new();
    };
    let Some(pointer) = pointer(solution.program.function(id), defect, leak) else { return Vec::new() };
    let mut names = leak.releasers.clone();
    if pointer.record.is_some() && leak.library_releaser.is_none() {
        for frame in solution.frames(id, allocated).iter().skip(1) {
            names.extend(destructors(solution, frame.function, |ty| pointed_record(ty) == pointer.record));
        }
    }
    names.extend(
        leak.library_releaser
            .map_or_else(|| raw_releasers(solution, id, allocated), |name| vec![name.into()]),
    );
    names
}

/// The partner of the outermost `malloc`-like function on the way to an allocation.
fn raw_releasers(solution: &Solution, id: FuncId, allocated: Site) -> Vec<Name> {
    let frames = solution.frames(id, allocated);
    let is_wrapper = |function| {
        solution.analysis(function).and_then(|analysis| analysis.summary.as_ref()?.size_param).is_some()
    };
    let is_untyped = |ty: &Type| ty.pointee() == Some(&Type::Void);
    let Some(last) = frames.last() else { return Vec::new() };
    let wrappers = frames.iter().skip(1).map(|frame| frame.function).filter(|&function| is_wrapper(function));
    let mut names: Vec<Name> = wrappers
        .chain(last.callee.is_none().then_some(last.function))
        .flat_map(|wrapper| destructors(solution, wrapper, is_untyped))
        .collect();
    let link = last.callee.map(|callee| {
        solution.linker.link_name(&solution.program, solution.program.unit_id(last.function), callee)
    });
    // What came from a hook must go back through its partner, whatever the hook calls in turn.
    let is_hooked = frames.iter().any(|frame| frame.callee.is_none());
    if let Some(model) = link
        .filter(|_| !is_hooked)
        .map(|link| solution.resolve(&link).target)
        .as_ref()
        .and_then(Target::model)
    {
        let stored = model.params.iter().flatten().find_map(|effect| {
            if let Effect::StoreFresh(releaser) = effect { Some(*releaser) } else { None }
        });
        names.push(
            if let Returns::Fresh(releaser) = model.returns { releaser } else { stored.unwrap_or("free") }
                .into(),
        );
    }
    names
}

/// The functions beside `neighbour` that look like destructors of a type.
fn destructors(
    solution: &Solution,
    neighbour: FuncId,
    accepts: impl Fn(&Type) -> bool,
) -> impl Iterator<Item = Name> {
    let is_destructor = move |function: &&Arc<Function>| {
        matches!(function.params[..], [param] if accepts(&function.vars[param].ty))
            && sounds_like_destructor(function.name)
    };
    let functions = solution
        .inventory
        .functions(solution.program.unit_id(neighbour))
        .map(|id| solution.program.function(id));
    let mut names: Vec<Name> = functions.filter(is_destructor).map(|function| function.name).collect();
    names.sort_by_key(|name| name.len());
    names.into_iter()
}

/// Those of the names that a function can call, and that do release their argument.
fn resolve_releasers(
    solution: &mut Solution,
    id: FuncId,
    names: Vec<Name>,
    cancel: &Cancel,
    fingerprints: &mut Vec<u64>,
) -> Result<Releasers, Cancelled> {
    let mut releasers = Releasers::new();
    for name in names {
        if releasers.len() == MAX_RELEASERS
            || releasers.iter().any(|(known, _)| *known == name)
            || !is_visible(solution, id, name)
        {
            continue;
        }
        let link: Link = solution.linker.link_name(&solution.program, solution.program.unit_id(id), name);
        solution.cover(link.functions(), cancel, &|_, _| {})?;
        let resolved = solution.resolve(&link);
        if role(&resolved.target) == Some(Role::Releases(0)) {
            fingerprints.push(FxBuildHasher.hash_one((name, resolved.fingerprint)));
            releasers.push((name, resolved.target));
        }
    }
    Ok(releasers)
}

/// Whether a call of this name would compile in the function.
fn is_visible(solution: &Solution, id: FuncId, name: Name) -> bool {
    let (program, unit) = (&solution.program, solution.program.unit_id(id));
    if program.function(id).name == name || program.function(id).vars.iter().any(|var| var.name == Some(name))
    {
        return false;
    }
    let mut up_to_here = solution.inventory.functions(unit).take_while(|&other| other <= id);
    let is_met = up_to_here.any(|other| {
        program.function(other).name == name
            || solution.dossier(other).outline.link(Callee::Named(name)).is_some()
    });
    let is_defined_below =
        program.functions_named(unit, name).iter().any(|&other| program.unit_id(other) == unit);
    let is_library = library::model(name).is_some();
    is_met
        || (!is_defined_below
            && (program.prototype(unit, name).is_some()
                || (is_library && program.unit(id).macro_names.contains(&"EXIT_FAILURE".into()))))
}

fn search(context: Context, defects: &[Defect], releasers: &[Releasers]) -> Repairs {
    let mut repairs = Repairs::default();
    let mut accepted: FxHashMap<Span, Vec<Insertion>> = FxHashMap::default();
    let mut trials = 0;
    for (defect, releasers) in defects.iter().zip(releasers) {
        let (DefectKind::Leak(leak), Some(allocated)) = (&defect.kind, defect.allocated) else { continue };
        let Some(Expression { text, route: Some(route), .. }) = pointer(context.function, defect, leak)
        else {
            continue;
        };
        let insertions = accepted.entry(allocated.span).or_default();
        for insertion in candidates(spots(context.function, defect, leak, route.root), &route, releasers)
            .take(MAX_TRIALS.saturating_sub(trials))
        {
            trials += 1;
            let release = Release {
                spot: insertion.spot,
                releaser: insertion.releaser,
                pointer: text.clone(),
                is_guarded: insertion.is_guarded,
            };
            insertions.push(insertion);
            let is_old = |remaining: &Defect| {
                identity(remaining) != identity(defect)
                    && defects.iter().any(|old| identity(old) == identity(remaining))
            };
            if try_releases(context, insertions).is_some_and(|remaining| remaining.iter().all(is_old)) {
                repairs.entry(allocated.span).or_default().push(release);
                break;
            }
            insertions.pop();
        }
    }
    repairs
}

fn identity(defect: &Defect) -> (Span, Option<Span>, bool) {
    (defect.site.span, defect.allocated.map(|site| site.span), matches!(defect.kind, DefectKind::Leak(_)))
}

/// What to pass to the releaser. An ignored result has no text.
fn pointer(function: &Function, defect: &Defect, leak: &Leak) -> Option<Expression> {
    let result = |root| Expression {
        text: String::new(),
        route: Some(Route { root, loads: Vec::new() }),
        record: pointed_record(&function.vars[root].ty),
    };
    defect.pointer.clone().or_else(|| leak.result.map(result))
}

/// Latest first, since that changes least.
fn spots(function: &Function, defect: &Defect, leak: &Leak, root: VarId) -> Vec<Spot> {
    let starts_loss = |&point: &PointId| {
        function.points[point].kind == PointKind::Before
            && function.points[point].span.start == defect.site.span.start
    };
    if defect.pointer.is_none() {
        return function
            .points
            .ids()
            .filter(starts_loss)
            .map(|point| Spot::AroundCall(point, defect.site.span))
            .collect();
    }
    let points = leak.points.iter().copied().filter(|&point| is_in_scope(function, root, point));
    let in_return = points
        .clone()
        .take(1)
        .filter(|point| leak.loss == Loss::Returned && function.result.is_some() && starts_loss(point));
    points.map(Spot::At).chain(in_return.map(Spot::InReturn)).collect()
}

fn candidates(spots: Vec<Spot>, route: &Route, releasers: &Releasers) -> impl Iterator<Item = Insertion> {
    spots.into_iter().flat_map(move |spot| {
        releasers.iter().flat_map(move |(releaser, target)| {
            let needs_no_guard = accepts_null(target) || matches!(spot, Spot::AroundCall(..));
            let guards = if needs_no_guard { &[false][..] } else { &[false, true] };
            guards.iter().map(move |&is_guarded| Insertion {
                spot,
                pointer: route.clone(),
                releaser: *releaser,
                target: target.clone(),
                is_guarded,
            })
        })
    })
}

fn is_in_scope(function: &Function, var: VarId, point: PointId) -> bool {
    function.scope(point).find(|&other| function.vars[other].name == function.vars[var].name) == Some(var)
}
