//! Finds destructors that forget a member, from how the whole program treats that member.
//!
//! A member owns its block when the program only ever fills it with a new block that nothing else
//! holds. Releasing the record without doing anything about such a member loses the block, unless
//! some other function that empties the member may have been called first.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Cancel, Cancelled};
use crate::ir::{Callee, FuncId, MemberRef, Record, Type};
use crate::ownership::analysis::{MemberUse, RecordRelease, ReleaseKind, Site};
use crate::ownership::driver::analyser::distinct_definitions;
use crate::ownership::driver::solution::Solution;
use crate::ownership::fix::{Forgotten, Repair, member_repair};
use crate::ownership::heuristics::names::suggests_release;
use crate::ownership::layout::{Layout, bracketed};
use crate::ownership::outline::Outline;
use crate::source::Name;

/// A destructor that leaves so many members which other code releases is the last phase of a teardown.
const MIN_PHASE_MEMBERS: usize = 3;

#[derive(Debug)]
pub struct MemberLeak {
    pub function: FuncId,
    /// Where the record is released, or else the name of the function that releases its other members.
    pub site: Site,
    pub kind: ReleaseKind,
    /// How the source names the record's address, and the member.
    pub record: String,
    pub member: String,
    /// The allocations that fill the member.
    pub fills: Vec<(FuncId, Site)>,
    pub repair: Option<Repair>,
}

#[derive(Default)]
struct MemberOwnership {
    fills: Vec<(FuncId, Site)>,
    /// It may hold what it does not own.
    is_doubtful: bool,
    /// The functions that release its block and leave it empty.
    emptiers: Vec<FuncId>,
    /// Its block is released or passed on somewhere.
    is_handled: bool,
}

impl MemberOwnership {
    fn is_owner(&self) -> bool {
        !self.fills.is_empty() && !self.is_doubtful
    }
}

pub fn find_member_leaks(
    solution: &mut Solution,
    wanted: &[FuncId],
    cancel: &Cancel,
) -> Result<Vec<MemberLeak>, Cancelled> {
    let releases_in = |&id: &FuncId| {
        solution.analysis(id).into_iter().flat_map(move |analysis| {
            analysis.members.releases.iter().map(move |release| (id, release.clone()))
        })
    };
    let mut releases: Vec<(FuncId, RecordRelease)> = wanted.iter().flat_map(releases_in).collect();
    releases.sort_by_key(|(_, release)| release.kind == ReleaseKind::Members);
    let suspects: FxHashSet<MemberRef> =
        releases.iter().flat_map(|(_, release)| release.neglected.iter().copied()).collect();
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let mut users = cover_users(solution, cancel, |outline| {
        outline.members.iter().any(|member| suspects.contains(member))
    })?;
    let uses =
        users.iter().filter_map(|&id| solution.analysis(id)).flat_map(|analysis| &analysis.members.uses);
    let twin = |&(member, kind): &(MemberRef, MemberUse)| match kind {
        MemberUse::Mirrored(twin) if suspects.contains(&member) => Some(twin),
        _ => None,
    };
    let twins: FxHashSet<MemberRef> = uses.filter_map(twin).collect();
    if !twins.is_empty() {
        let is_wanted = |member: &MemberRef| suspects.contains(member) || twins.contains(member);
        users = cover_users(solution, cancel, |outline| outline.members.iter().any(is_wanted))?;
    }
    let ownership = ownership(solution, &users, &suspects);
    let mut found = Vec::new();
    for (function, release) in releases {
        let is_handled =
            |member: &&MemberRef| ownership.get(member).is_some_and(|it| it.is_owner() && it.is_handled);
        let is_last_phase = release.neglected.iter().filter(is_handled).count() >= MIN_PHASE_MEMBERS;
        for member in &release.neglected {
            let Some(ownership) = ownership.get(member).filter(|ownership| ownership.is_owner()) else {
                continue;
            };
            let is_excused = match release.kind {
                // A record that is another's member may be a special one, or an array.
                ReleaseKind::Whole
                    if ownership.is_handled && (is_last_phase || release.pointer.arrows > 0) =>
                {
                    true
                }
                // The member is another file's, which has records of its own and releases it in them.
                ReleaseKind::Whole
                    if ownership.is_handled && !is_named_beside(solution, function, *member) =>
                {
                    true
                }
                ReleaseKind::Whole => {
                    let mut emptiers = ownership.emptiers.clone();
                    emptiers.retain(|&emptier| !repeats(solution, function, emptier, member.record));
                    may_follow(solution, function, &emptiers)
                }
                ReleaseKind::Parsed { parser, position, callback } => {
                    let is_filler =
                        |&(id, _): &(FuncId, Site)| solution.program.function(id).name == callback;
                    !(ownership.is_handled
                        && ownership.fills.iter().any(is_filler)
                        && calls_argument(solution, function, parser, position))
                }
                ReleaseKind::Shallow => ownership.is_handled,
                ReleaseKind::Replaced => !ownership.is_handled || !ownership.emptiers.is_empty(),
                ReleaseKind::Members => {
                    ownership.is_handled
                        || found.iter().any(|other: &MemberLeak| other.fills == ownership.fills)
                }
            };
            if is_excused || may_be_header(solution, function, *member) {
                continue;
            }
            let record = &release.pointer.text;
            let pointer = format!("{}->{}", bracketed(record), member.name);
            let repair = repair(solution, function, &release, *member, &pointer, ownership, cancel)?;
            found.push(MemberLeak {
                function,
                site: release.site,
                kind: release.kind,
                record: record.clone(),
                member: pointer,
                fills: ownership.fills.clone(),
                repair,
            });
        }
    }
    Ok(found)
}

/// A function whose address is taken counts as called, if only later.
fn calls(solution: &Solution, caller: FuncId, callee: FuncId) -> bool {
    solution.entry(caller).outline.names(solution.program.function(callee).name)
}

/// Whether any function in the same unit names a member.
fn is_named_beside(solution: &Solution, id: FuncId, member: MemberRef) -> bool {
    let mut neighbours = solution.cache.functions(solution.program.unit_id(id));
    neighbours.any(|other| solution.entry(other).outline.members.contains(&member))
}

/// Whether a function calls what it is given at a position, and so does not only register it.
fn calls_argument(solution: &Solution, caller: FuncId, name: Name, position: u8) -> bool {
    let program = &solution.program;
    program.functions_named(program.unit_id(caller), name).iter().any(|&id| {
        let parameter = program.function(id).params.get(usize::from(position));
        parameter.is_some_and(|&var| solution.entry(id).outline.link(Callee::Pointer(var)).is_some())
    })
}

/// Whether a function that takes a `void *` may be given another record, which only starts as this one does.
fn may_be_header(solution: &Solution, id: FuncId, member: MemberRef) -> bool {
    let (program, function) = (&solution.program, solution.program.function(id));
    let Some(record) = program.record(id, member.record) else { return false };
    let length = record.members.iter().position(|it| it.name == Some(member.name)).map_or(0, |at| at + 1);
    let starts_alike = |(&key, other): (&Name, &Arc<Record>)| {
        key != member.record && other.members.get(..length) == Some(&record.members[..length])
    };
    function.params.iter().any(|&param| function.vars[param].ty.pointee() == Some(&Type::Void))
        && program.unit(id).records.iter().any(starts_alike)
}

/// Whether a function releases several members that an emptier does too, and so does not rely on it.
fn repeats(solution: &Solution, function: FuncId, emptier: FuncId, record: Name) -> bool {
    let released = |id| {
        let uses = solution.analysis(id).into_iter().flat_map(|analysis| &analysis.members.uses);
        uses.filter(move |(member, kind)| {
            member.record == record && matches!(kind, MemberUse::Emptied | MemberUse::Managed)
        })
        .map(|&(member, _)| member)
    };

    function != emptier
        && !calls(solution, function, emptier)
        && released(function).filter(|&member| released(emptier).any(|other| other == member)).count() >= 2
}

/// Whether a function may be meant to run after one of these: it calls one, something calls both,
/// or one is a destructor too.
fn may_follow(solution: &Solution, function: FuncId, emptiers: &[FuncId]) -> bool {
    let name = |id| solution.program.function(id).name;

    let calls_emptier =
        |caller| emptiers.iter().any(|&emptier| caller == emptier || calls(solution, caller, emptier));
    !emptiers.is_empty()
        && (!suggests_release(&name(function))
            || emptiers.iter().any(|&emptier| suggests_release(&name(emptier)))
            || calls_emptier(function)
            || solution
                .program
                .function_ids()
                .any(|caller| calls(solution, caller, function) && calls_emptier(caller)))
}

/// Analyses the functions whose outline passes a test.
pub(super) fn cover_users(
    solution: &mut Solution,
    cancel: &Cancel,
    test: impl Fn(&Outline) -> bool,
) -> Result<Vec<FuncId>, Cancelled> {
    let users: Vec<FuncId> = distinct_definitions(&solution.program, |_| true)
        .filter(|&id| test(&solution.entry(id).outline))
        .collect();
    solution.cover(users.iter().copied(), cancel, &|_, _| {})?;
    Ok(users)
}

fn ownership(
    solution: &Solution,
    users: &[FuncId],
    suspects: &FxHashSet<MemberRef>,
) -> FxHashMap<MemberRef, MemberOwnership> {
    let mut all: FxHashMap<MemberRef, MemberOwnership> = FxHashMap::default();
    let (mut mirrors, mut released) = (Vec::new(), FxHashSet::default());
    for (id, analysis) in users.iter().filter_map(|&id| Some((id, solution.analysis(id)?))) {
        if analysis.shortfall.is_some() {
            for &member in &solution.entry(id).outline.members {
                all.entry(member).or_default().is_doubtful = true;
            }
        }
        let uses = &analysis.members.uses;
        let releases =
            uses.iter().filter(|(_, kind)| matches!(kind, MemberUse::Managed | MemberUse::Emptied));
        released.extend(releases.map(|&(member, _)| member));
        for &(member, kind) in uses.iter().filter(|(member, _)| suspects.contains(member)) {
            let ownership = all.entry(member).or_default();
            match kind {
                MemberUse::Filled(site) => ownership.fills.push((id, site)),
                MemberUse::Born => {}
                MemberUse::Mirrored(twin) => mirrors.push((member, twin)),
                MemberUse::Borrowed => ownership.is_doubtful = true,
                MemberUse::Shared | MemberUse::Managed => ownership.is_handled = true,
                MemberUse::Emptied => {
                    let also_fills = uses
                        .iter()
                        .any(|&(other, kind)| other == member && matches!(kind, MemberUse::Filled(_)));
                    ownership.is_handled = true;
                    ownership.emptiers.extend((!also_fills).then_some(id));
                }
            }
        }
    }
    // Of two members that share a block, the owner is the one through which it is always released.
    for (member, twin) in mirrors {
        let is_owner = released.contains(&member) && !released.contains(&twin);
        all.entry(member).or_default().is_doubtful |= !is_owner;
    }
    all
}

/// The release of the member, which the source calls `text`, if that is proved safe, or if the member
/// seems always to hold null or a block that nothing else deals with.
fn repair(
    solution: &mut Solution,
    function: FuncId,
    release: &RecordRelease,
    member: MemberRef,
    text: &str,
    ownership: &MemberOwnership,
    cancel: &Cancel,
) -> Result<Option<Repair>, Cancelled> {
    let offset = Layout::of_function(&solution.program, function).member(member).map(|it| it.offset as i64);
    let (Some(point), Some(mut route), Some(offset)) = (release.point, release.pointer.route.clone(), offset)
    else {
        return Ok(None);
    };
    route.loads.push(offset);
    let forgotten =
        Forgotten { function, point, member, text, route, is_set: release.is_set, fills: &ownership.fills };
    let Some(repair) = member_repair(solution, forgotten, cancel)? else { return Ok(None) };
    let is_likely = repair.doubt.is_none()
        || (!ownership.is_handled && is_always_set(solution, member.record, offset, cancel)?);
    Ok(is_likely.then_some(repair))
}

/// Whether every new record has the member at this offset set before other code sees it.
fn is_always_set(
    solution: &mut Solution,
    record: Name,
    offset: i64,
    cancel: &Cancel,
) -> Result<bool, Cancelled> {
    let users = cover_users(solution, cancel, |outline| outline.records.contains(&record))?;
    let sets_it = |&id: &FuncId| {
        let is_read = solution.program.function(id).flaw.is_none();
        solution.analysis(id).is_some_and(|analysis| {
            is_read && analysis.shortfall.is_none() && !analysis.members.unset.contains(&(record, offset))
        })
    };
    Ok(users.iter().all(sets_it))
}
