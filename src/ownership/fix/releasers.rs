//! The functions that a fix might call.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::budget::{Cancel, Cancelled};
use crate::ir::{Access, Base, Callee, FuncId, Function, Qualifiers, StatementKind, Storage, Type};
use crate::models::{self, Model, Returns, Traits};
use crate::ownership::analysis::{Leak, Site};
use crate::ownership::driver::solution::Solution;
use crate::ownership::heuristics::names::suggests_release;
use crate::ownership::layout::pointed_record;
use crate::ownership::symex::Target;
use crate::source::Name;

const MAX_RELEASERS: usize = 4;
/// How many of a releaser's callees are searched for other work.
const MAX_CALLEES: usize = 32;

/// A function of one pointer that can be called by its name.
#[derive(Clone)]
pub struct Releaser {
    pub name: Name,
    pub target: Target,
    /// Of the target.
    pub fingerprint: u64,
    pub is_declared_above: bool,
    /// What its parameter points to, unless that is anything.
    pub pointee: Option<Type>,
    pub qualifiers: Qualifiers,
    /// Whether it plainly does more than release, so that only a proof can justify a call of it.
    pub has_other_work: bool,
}

/// Best first: what other paths use, a destructor of the type, the partner of the allocator.
pub fn for_block(
    solution: &Solution,
    id: FuncId,
    leak: &Leak,
    allocated: Site,
    record: Option<Name>,
) -> Vec<Name> {
    let mut names = leak.releasers.clone();
    if record.is_some() && leak.library_releaser.is_none() {
        for frame in solution.frames(id, allocated).iter().skip(1) {
            names.extend(destructors(solution, frame.function, |ty| pointed_record(ty) == record));
        }
    }
    names.extend(
        leak.library_releaser
            .map_or_else(|| raw_releasers(solution, id, allocated), |name| vec![name.into()]),
    );
    names
}

/// What might empty the holder of a block, given a pointer of this type: the function's own callees,
/// and the destructors beside those that filled it.
pub fn for_holder(solution: &Solution, id: FuncId, allocated: Site, holder: &Type) -> Vec<Name> {
    let (program, unit) = (&solution.program, solution.program.unit_id(id));
    let takes_holder = |name: &Name| {
        matches!(program.prototype(unit, *name).map(|prototype| &prototype.ty), Some(Type::Function(signature))
            if signature.params.as_deref() == Some(std::slice::from_ref(holder)))
    };
    let neighbours = solution.frames(id, allocated).into_iter().map(|frame| program.unit_id(frame.function));
    let beside =
        neighbours.flat_map(|unit| solution.cache.functions(unit)).map(|id| program.function(id).name);
    solution.entry(id).outline.callee_names().chain(beside).filter(takes_holder).collect()
}

/// What releases the result of each of these allocations.
pub fn for_member(solution: &Solution, fills: &[(FuncId, Site)]) -> Vec<Name> {
    let mut choices = fills.iter().map(|&(filler, site)| raw_releasers(solution, filler, site));
    choices.next().filter(|first| choices.all(|other| other == *first)).unwrap_or_default()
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
    let target = link.filter(|_| !is_hooked).map(|link| solution.resolve(&link).target);
    let model = target.as_ref().and_then(Target::model).filter(|model| model.returns != Returns::Fresh(""));
    names.extend(model.map(|model| Name::from(model.partner().unwrap_or("free"))));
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
            && suggests_release(&function.name)
    };
    let functions =
        solution.cache.functions(solution.program.unit_id(neighbour)).map(|id| solution.program.function(id));
    let mut names: Vec<Name> = functions.filter(is_destructor).map(|function| function.name).collect();
    names.sort_by_key(|name| name.len());
    names.into_iter()
}

/// The first few of the names that a function can call, and whose effect is as wanted.
pub fn resolve(
    solution: &mut Solution,
    id: FuncId,
    names: Vec<Name>,
    is_wanted: impl Fn(&Target) -> bool,
    cancel: &Cancel,
) -> Result<Vec<Releaser>, Cancelled> {
    let (mut releasers, mut seen) = (Vec::new(), FxHashSet::default());
    let unit = solution.program.unit_id(id);
    for name in names.into_iter().filter(|&name| seen.insert(name)) {
        if releasers.len() == MAX_RELEASERS {
            break;
        }
        let Some(is_declared_above) = declaration(solution, id, name) else { continue };
        let link = solution.linker.link_name(&solution.program, unit, name);
        solution.cover(link.functions(), cancel, &|_, _| {})?;
        let resolved = solution.resolve(&link);
        let prototype = solution.program.prototype(unit, name);
        let parameters = prototype.and_then(|prototype| match &prototype.ty {
            Type::Function(signature) => signature.params.as_deref(),
            _ => None,
        });
        if is_wanted(&resolved.target) && parameters.is_none_or(|parameters| parameters.len() == 1) {
            releasers.push(Releaser {
                name,
                target: resolved.target,
                fingerprint: resolved.fingerprint,
                is_declared_above,
                pointee: parameters.and_then(|all| all[0].pointee()).filter(|&ty| *ty != Type::Void).cloned(),
                qualifiers: prototype
                    .and_then(|it| it.parameters.first())
                    .map_or(Qualifiers::NONE, |it| it.pointee()),
                has_other_work: link.functions().any(|function| has_other_work(solution, function)),
            });
        }
    }
    Ok(releasers)
}

/// `None` if the name cannot be called in the function, or would mean something else there. Otherwise,
/// whether it is certain to be declared by then.
fn declaration(solution: &Solution, id: FuncId, name: Name) -> Option<bool> {
    let (program, unit) = (&solution.program, solution.program.unit_id(id));
    let mut functions = solution.cache.functions(unit);
    let declares_it = |other: FuncId| {
        let mut vars = program.function(other).vars.iter();
        vars.any(|var| var.name == Some(name) && (other == id || var.storage == Storage::Hidden))
    };
    if program.function(id).name == name || program.unit(id).macro_names.defines(name) || declares_it(id) {
        return None;
    }
    if program.prototype(unit, name).is_none() {
        return has_header_of(solution, id, name).then_some(false);
    }
    let calls_it = |other: FuncId| solution.entry(other).outline.link(Callee::Named(name)).is_some();
    let first = functions.find(|&other| program.function(other).name == name || calls_it(other));
    (!first.is_some_and(declares_it)).then(|| first.is_some_and(|first| first <= id))
}

/// Whether a unit includes the header of a library function that it does not mention.
fn has_header_of(solution: &Solution, id: FuncId, releaser: Name) -> bool {
    let unit = solution.program.unit(id);
    if releaser == "free" {
        return unit.macro_names.contains(&"EXIT_FAILURE".into());
    }
    let mut declared = unit.prototypes.iter().filter(|(_, prototype)| prototype.system);
    declared.any(|(&name, _)| models::model(name).and_then(Model::partner) == Some(releaser.as_str()))
}

/// Whether a function, on its way to returning, does input or output, or changes a global although its
/// name does not say that it is a destructor. Locks, and the counters of an allocator, do not count.
fn has_other_work(solution: &Solution, releaser: FuncId) -> bool {
    let program = &solution.program;
    let is_named_so = suggests_release(&program.function(releaser).name);
    let (mut functions, mut next) = (vec![releaser], 0);
    while let Some(&id) = functions.get(next).filter(|_| next < MAX_CALLEES) {
        next += 1;
        let changes_state = |statement: &StatementKind| {
            matches!(statement, StatementKind::Store { place, access, .. }
                if matches!(place.base, Base::Global(_)) || *access != Access::Pointer)
        };
        if !is_named_so && program.function(id).statements().any(|statement| changes_state(&statement.kind)) {
            return true;
        }
        let fatal = &solution.entry(id).outline.fatal_callees;
        for name in
            solution.entry(id).outline.callee_names().filter(|&name| !fatal.contains(&Callee::Named(name)))
        {
            let link = solution.linker.link_name(program, program.unit_id(id), name);
            let new: Vec<_> = link.functions().filter(|callee| !functions.contains(callee)).collect();
            functions.extend(new);
            let is_other_work = match models::model(name) {
                _ if link.functions().next().is_some() => false,
                Some(model) => {
                    !model.quiet && !model.traits.contains(Traits::BOOKKEEPING) && !model.releases()
                }
                None => !is_named_so && !suggests_release(&name),
            };
            if is_other_work {
                return true;
            }
        }
    }
    false
}
