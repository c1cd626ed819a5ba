//! Where a function is done with a block: it frees it, has it kept, returns it or loses it.

use super::origin::{Origin, Owner, Source, name_of};
use crate::ide::Analysis;
use crate::ir::{Base, FuncId, Position, Storage};
use crate::liveness::reads::{Edge, Reads, State, Step, Use};
use crate::ownership::{Claim, DefectKind, Effect};
use crate::source::{Location, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    Freed,
    Kept,
    Returned,
    Leaks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub how: Ending,
    pub location: Location,
    /// The callee does it only under a condition.
    pub is_conditional: bool,
    /// The callee that frees or keeps it.
    pub by: Option<Name>,
    /// `None` for a leak.
    pub(super) at: Option<Position>,
}

impl Ending {
    pub fn code(self) -> &'static str {
        match self {
            Self::Freed => "freed",
            Self::Kept => "kept",
            Self::Returned => "returned",
            Self::Leaks => "leaks",
        }
    }
}

/// What a function does with the values that some origins give.
#[derive(Default)]
pub(super) struct Fate {
    pub state: State,
    /// Those that need the block.
    pub uses: Vec<Edge>,
    /// In the order of the text.
    pub ends: Vec<End>,
}

impl Analysis {
    pub(super) fn fate(&self, id: FuncId, origins: &[Origin], reads: &mut Reads) -> Fate {
        let function = self.program().function(id).described();
        let mut fate = Fate::default();
        for origin in origins.iter().filter(|origin| !origin.is_nothing()) {
            if function.vars[origin.holder].storage == Storage::Register {
                fate.state.add(State::of(id, origin.from, Base::Pointer(origin.holder)));
                continue;
            }
            let mut variable = reads.expand(&State::of(id, origin.from, Base::Local(origin.holder)));
            fate.state.add(variable.links.swap_remove(&Step::default()).unwrap_or_default().below);
            for edge in variable.uses.into_iter().filter(|edge| matches!(edge.kind, Use::Pass { .. })) {
                fate.add(self.end_through_address(id, &edge), edge);
            }
        }
        for edge in reads.own_uses(&fate.state) {
            if !matches!(edge.kind, Use::Test) {
                fate.add(self.end(id, &edge), edge);
            }
        }
        // What is borrowed in the end was only kept for a while, as a context is by a local buffer.
        let is_lent = |it: &Origin| it.owner == Owner::Borrowed && matches!(it.source, Source::Parameter(_));
        if origins.iter().all(is_lent) {
            fate.ends.retain(|end| end.how != Ending::Kept);
        }
        fate.ends.extend(self.leaks(id, origins));
        fate.ends.sort_by_key(|end| (end.location, end.how));
        fate.ends.dedup();
        fate
    }

    fn end(&self, id: FuncId, edge: &Edge) -> Option<End> {
        let (definition, function) = (self.program().definition(id), self.program().function(id).described());
        let plain = |how| End {
            how,
            location: definition.locate(edge.span),
            is_conditional: false,
            by: None,
            at: Some(edge.at),
        };
        match edge.kind {
            Use::Return { shift } if shift.is_empty() => Some(plain(Ending::Returned)),
            Use::Store { holder: Base::Local(_), .. } => None,
            Use::Store { shift, .. } if shift.is_empty() => Some(plain(Ending::Kept)),
            Use::Pass { position, shift, .. } => {
                let call = function.statement(edge.at)?.kind.call()?;
                let claim = self.callee(id, call.callee)?.1.parameter(position).cloned()?;
                // A node is kept by the link that is embedded in it.
                self.end_by_call(id, edge, &claim)
                    .filter(|end| shift.is_empty() || end.how == Ending::Kept && !shift.has_subscript())
            }
            _ => None,
        }
    }

    /// As in `destroy(&pointer)`.
    fn end_through_address(&self, id: FuncId, edge: &Edge) -> Option<End> {
        let call = self.program().function(id).described().statement(edge.at)?.kind.call()?;
        let Use::Pass { position, .. } = edge.kind else { return None };
        let members = self.callee(id, call.callee)?.1.members;
        self.end_by_call(id, edge, &members.iter().find(|member| member.target_of == Some(position))?.claim)
    }

    fn end_by_call(&self, id: FuncId, edge: &Edge, claim: &Claim) -> Option<End> {
        let definition = self.program().definition(id);
        let how = match claim.effect {
            Effect::Frees | Effect::Resizes => Ending::Freed,
            Effect::Keeps => Ending::Kept,
            _ => return None,
        };
        let by = name_of(definition.function.described().statement(edge.at)?.kind.call()?);
        let is_conditional = !claim.when.is_unconditional() || claim.effect == Effect::Resizes;
        Some(End { how, location: definition.locate(edge.span), is_conditional, by, at: Some(edge.at) })
    }

    fn leaks(&self, id: FuncId, origins: &[Origin]) -> Vec<End> {
        let analysis = self.ownership.as_ref().and_then(|ownership| ownership.solution().analysis(id));
        let leaks = analysis.iter().flat_map(|it| &it.defects).filter(|defect| {
            // A member's block is allocated by the same call as its holder's.
            let is_member = defect.pointer.as_ref().is_some_and(|pointer| pointer.arrows > 0);
            let is_ours =
                defect.allocated.is_some_and(|site| origins.iter().any(|origin| origin.span == site.span));
            matches!(defect.kind, DefectKind::Leak(_)) && is_ours && !is_member
        });
        let locate = |span| self.program().definition(id).locate(span);
        leaks
            .map(|leak| End {
                how: Ending::Leaks,
                location: locate(leak.site.span),
                is_conditional: false,
                by: None,
                at: None,
            })
            .collect()
    }
}

impl Fate {
    fn add(&mut self, end: Option<End>, edge: Edge) {
        if end.is_none_or(|end| end.how != Ending::Freed || end.is_conditional) {
            self.uses.push(edge);
        }
        self.ends.extend(end);
    }
}
