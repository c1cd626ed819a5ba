//! What holds of an owning member or static between calls: it is null or valid, it is released before it is
//! overwritten, and nothing else owns its block.
//!
//! No one path need show the harm. One function breaks the invariant, and another is seen to rely on it.

use heck::ToSnakeCase;
use rustc_hash::{FxHashMap, FxHashSet};

use super::members::cover_users;
use crate::budget::{Cancel, Cancelled};
use crate::ir::{Callee, FuncId};
use crate::ownership::analysis::{Breach, BreachKind, Home, MemberUse, Reliance, RelianceKind};
use crate::ownership::driver::solution::Solution;
use crate::ownership::outline::Outline;
use crate::workspace::Purpose;

/// A function that is named so runs once for each record, before any other.
const SETUP_WORDS: [&str; 12] = [
    "alloc",
    "begin",
    "copy",
    "create",
    "dup",
    "init",
    "initialise",
    "initialize",
    "new",
    "open",
    "setup",
    "start",
];

#[derive(Debug)]
pub struct BrokenInvariant {
    pub function: FuncId,
    pub breach: Breach,
    /// For twins, one for each.
    pub reliances: Vec<(FuncId, Reliance)>,
}

type Reliances = FxHashMap<Home, Vec<(FuncId, Reliance)>>;

pub fn find_broken_invariants(
    solution: &mut Solution,
    wanted: &[FuncId],
    cancel: &Cancel,
) -> Result<Vec<BrokenInvariant>, Cancelled> {
    let breaches_in = |&id: &FuncId| {
        solution
            .analysis(id)
            .into_iter()
            .flat_map(move |it| it.members.breaches.iter().map(move |breach| (id, breach.clone())))
    };
    let mut breaches: Vec<(FuncId, Breach)> = wanted.iter().flat_map(breaches_in).collect();
    breaches.retain(|(id, breach)| breach.kind != BreachKind::Overwritten || !is_setup(solution, *id));
    breaches.sort_by_key(|(id, breach)| (*id, breach.lacks_memory));
    if breaches.is_empty() {
        return Ok(Vec::new());
    }
    let mut reliances: Reliances =
        breaches.iter().flat_map(|(_, breach)| homes(breach)).map(|home| (home, Vec::new())).collect();
    let users = cover_users(solution, cancel, |outline| {
        outline.members.iter().any(|&member| reliances.contains_key(&Home::Member(member)))
            || (!outline.statics.is_empty() && reliances.keys().any(|&home| names(outline, home)))
    })?;
    for (id, analysis) in users.iter().filter_map(|&id| Some((id, solution.analysis(id)?))) {
        for &reliance in analysis.members.reliances.iter().filter(|_| solution.purpose(id) != Purpose::Aside)
        {
            reliances.entry(reliance.home).and_modify(|all| all.push((id, reliance)));
        }
    }
    // What is ever given a block that something else owns is a cursor or a view.
    let uses =
        users.iter().filter_map(|&id| solution.analysis(id)).flat_map(|analysis| &analysis.members.uses);
    let views: FxHashSet<Home> = uses
        .filter(|(_, kind)| *kind == MemberUse::Borrowed)
        .map(|&(member, _)| Home::Member(member))
        .collect();
    breaches.retain(|(_, breach)| breach.kind != BreachKind::Overwritten || !views.contains(&breach.home));
    let mut found: Vec<BrokenInvariant> = Vec::new();
    for (function, breach) in breaches {
        let is_known = found.iter().any(|it| (it.function, it.breach.home) == (function, breach.home));
        let relied_on: Option<Vec<_>> =
            homes(&breach).map(|home| witness(solution, function, &breach, &reliances[&home])).collect();
        if let (Some(reliances), false) = (relied_on, is_known)
            && reliances.windows(2).all(|pair| are_neighbours(solution, pair[0].0, pair[1].0))
            && !may_be_mended(solution, function, &breach)
        {
            found.push(BrokenInvariant { function, breach, reliances });
        }
    }
    Ok(found)
}

fn homes(breach: &Breach) -> impl Iterator<Item = Home> {
    let twin = if let BreachKind::Twin(other, _) = breach.kind { Some(other) } else { None };
    twin.into_iter().chain([breach.home])
}

/// A function that comes to harm. There is none if the program has a flag for what the home holds.
fn witness(
    solution: &Solution,
    function: FuncId,
    breach: &Breach,
    all: &[(FuncId, Reliance)],
) -> Option<(FuncId, Reliance)> {
    let releases = |(_, it): &&(FuncId, Reliance)| matches!(it.kind, RelianceKind::Releases { .. });
    let only_may_release = |(id, it): &(FuncId, Reliance)| {
        it.kind == RelianceKind::MayRelease && !all.iter().filter(releases).any(|(other, _)| other == id)
    };
    let mut others = all.iter().filter(|(id, _)| *id != function);
    match breach.kind {
        BreachKind::Dangling(_) => others.find(releases).or_else(|| all.iter().find(releases)),
        BreachKind::Twin(..) if all.iter().any(only_may_release) => None,
        BreachKind::Twin(..) => others.find(releases),
        BreachKind::Overwritten => others
            .find(|&&(id, it)| it.kind == RelianceKind::FillsOnce && are_neighbours(solution, function, id)),
    }
    .copied()
}

/// A record such as a buffer or a string serves many ends, and each file has its own rules for it.
fn are_neighbours(solution: &Solution, one: FuncId, other: FuncId) -> bool {
    solution.program.definition(one).location.file == solution.program.definition(other).location.file
}

/// Whether a caller names the home, and so may see to it. The paths through that caller are followed anyway.
fn may_be_mended(solution: &Solution, function: FuncId, breach: &Breach) -> bool {
    let callee = Callee::Named(solution.program.function(function).name);
    let outlines = solution.program.function_ids().map(|id| &solution.entry(id).outline);
    let mut callers = outlines.filter(|outline| outline.link(callee).is_some());
    match breach.kind {
        BreachKind::Overwritten => callers.next().is_some(),
        BreachKind::Dangling(_) => callers.any(|outline| names(outline, breach.home)),
        BreachKind::Twin(..) => callers.any(|outline| {
            homes(breach).any(|home| match home {
                Home::Member(member) => outline.written_members.contains(&member),
                Home::Static(_) => names(outline, home),
            })
        }),
    }
}

fn names(outline: &Outline, home: Home) -> bool {
    match home {
        Home::Member(member) => outline.members.contains(&member),
        Home::Static(global) => outline.statics.contains(&global.name),
    }
}

fn is_setup(solution: &Solution, id: FuncId) -> bool {
    let name = solution.program.function(id).name;
    name == "main" || name.to_snake_case().split('_').any(|word| SETUP_WORDS.contains(&word))
}
