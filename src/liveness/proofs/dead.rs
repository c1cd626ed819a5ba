//! `dead`: the link is never read before it is overwritten, so it may be set to null.

use super::{Candidate, Claim, ClaimKind, Truth, route};
use crate::alias::{AbstractLocation, AliasesAt};
use crate::liveness::{Fate, FunctionQuery, Uses};

pub(super) fn judge(query: &FunctionQuery, candidate: &Candidate) -> Option<Claim> {
    if let Some(claim) = candidate.by_fate(ClaimKind::Dead, |fate| fate == Fate::Overwritten) {
        return Some(claim);
    }
    let (Candidate { at, live, .. }, path) = (candidate, &query.paths[candidate.at.path]);
    let uses = match path.offset {
        Some(_) => live.link_uses(&at.links),
        None => live.state.get(path.root.into()).map_or(Uses::empty(), |graph| live.graphs[graph].uses()),
    };
    if !uses.is_empty() {
        return Some(candidate.claim(ClaimKind::Dead, Truth::Fails, None));
    }
    let dangles = at.value.valid().all(|block| block.object.is_private() && live.may_be_freed(block.object));
    (!dangles && !route::is_cut(query, at.path, live))
        .then(|| candidate.claim(ClaimKind::Dead, Truth::Holds, None))
}

/// Whether the bytes are a link in every object that the path may lead into, and can be written.
pub(super) fn can_be_assigned(claim: &Claim, aliases: AliasesAt) -> bool {
    // A global that nothing writes may lie in memory that cannot be written.
    let is_read_only = |link: AbstractLocation| {
        aliases.alias.global_name(link.object).is_some()
            && !aliases.alias.points_to.objects[link.object].written
    };
    claim.at.links.valid().all(|link| !is_read_only(link) && (claim.fate.is_some() || aliases.is_link(link)))
}
