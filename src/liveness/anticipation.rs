//! What is certain to happen to a path before anything else does: on every way on, its link is
//! overwritten, its block is freed, or its structure is passed to a destructor.
//!
//! Liveness asks who may use a thing, and in shared memory the answer is often "anyone". This asks
//! only what lies between here and its end, so it proves things dead even there.

use rustc_hash::FxHashMap;

use crate::alias::{AliasesAt, BasicBlockId, Body, BodyId, Call, Foreign, Offset, Op, OpId, Path, Root};
use crate::budget::Budget;
use crate::liveness::graph::GraphId;
use crate::liveness::query::LivenessQuery;

/// Statements looked at for one path. Beyond them nothing is claimed.
const STEPS: u64 = 2_000;
/// Setters and wrappers of `free` are looked into, but no more.
const MAX_CALLEE_SIZE: usize = 150;
const MAX_CALLEE_DEPTH: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fate {
    Overwritten,
    Freed,
    /// By this function.
    Destroyed(BodyId),
}

/// For each point, the paths whose fates are certain there, and a statement that brings each about.
#[derive(Default)]
pub struct Anticipated {
    at_points: FxHashMap<OpId, Vec<(Fate, Path, OpId)>>,
    at_entry: Vec<(Fate, Path)>,
    /// The statements that bring each fate about. Sorted.
    ends: FxHashMap<(Fate, Path), Vec<OpId>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Event {
    /// The fate comes about.
    Meets,
    /// The program ends first, or the path turns out to be null, and nothing has been disturbed.
    /// That shows that nothing uses the thing, and not that it can be released.
    Ends,
    Disturbs,
}

struct Search<'r, 'a> {
    liveness: &'r mut LivenessQuery<'a>,
    id: BodyId,
    body: &'a Body,
    /// How many calls lie between this function and the one that was asked about.
    depth: usize,
}

/// One path and one fate.
struct Claim<'c> {
    fate: Fate,
    path: &'c Path,
    /// Sorted.
    ends: &'c [OpId],
    budget: Budget,
    /// For each basic block that has been looked at, its first event.
    first_events: FxHashMap<BasicBlockId, Option<Event>>,
    /// At the end of the entry block.
    holds_after_entry: bool,
}

impl Claim<'_> {
    /// On a path that never gets to the destructor, the structure may be one that it cannot take.
    fn may_end_first(&self) -> bool {
        !matches!(self.fate, Fate::Destroyed(_))
    }
}

impl Anticipated {
    pub fn find(liveness: &mut LivenessQuery, id: BodyId) -> Self {
        Self::at_depth(liveness, id, 0)
    }

    fn at_depth(liveness: &mut LivenessQuery, id: BodyId, depth: usize) -> Self {
        let body = liveness.alias.body(id);
        let mut search = Search { liveness, id, body, depth };
        let mut ends: Vec<_> = body.ops.ids().flat_map(|op| search.fates_of(op)).collect();
        ends.sort_unstable();
        ends.dedup();
        let mut found = Self::default();
        for group in ends.chunk_by(|a, b| (a.0, &a.1) == (b.0, &b.1)) {
            let (fate, path, ends) =
                (group[0].0, &group[0].1, group.iter().map(|end| end.2).collect::<Vec<_>>());
            let mut claim = Claim {
                fate,
                path,
                ends: &ends,
                budget: Budget::new(STEPS),
                first_events: FxHashMap::default(),
                holds_after_entry: false,
            };
            for point in search.points_where_certain(&mut claim) {
                let end = ends.iter().find(|&&end| end > point).unwrap_or(&ends[0]);
                found.at_points.entry(point).or_default().push((fate, path.clone(), *end));
            }
            if search
                .first_event(&mut claim, Body::ENTRY)
                .map_or(claim.holds_after_entry, |event| event == Event::Meets)
            {
                found.at_entry.push((fate, path.clone()));
            }
            found.ends.insert((fate, path.clone()), ends);
        }
        found
    }

    pub fn at(&self, point: OpId) -> &[(Fate, Path, OpId)] {
        self.at_points.get(&point).map_or(&[], |fates| fates)
    }

    /// Sorted.
    pub fn ends(&self, fate: Fate, path: &Path) -> &[OpId] {
        self.ends.get(&(fate, path.clone())).map_or(&[], |ends| ends)
    }
}

impl<'a> Search<'_, 'a> {
    fn fates_of(&mut self, op: OpId) -> Vec<(Fate, Path, OpId)> {
        let Some(aliases) = self.liveness.alias.before(self.id, op) else { return Vec::new() };
        let fates = match self.body.ops[op] {
            Op::Store { base, offset, .. } => offset
                .as_exact()
                .and_then(|link| Path::of(base).then(link))
                .map(|path| (Fate::Overwritten, path))
                .into_iter()
                .collect(),
            Op::Free(block) => vec![(Fate::Freed, Path::of(block))],
            Op::Call(ref call) => {
                let destruction = self
                    .liveness
                    .destruction(aliases, op, call)
                    .map(|(by, root)| (Fate::Destroyed(by), Path::of(root)));
                self.fates_in_callee(op, call).into_iter().chain(destruction).collect()
            }
            _ => return Vec::new(),
        };
        let is_named = |path: &Path| path.root.reg().is_none_or(|reg| self.body.regs[reg].var.is_some());
        let renamed = |(fate, path): (Fate, Path)| {
            let names = aliases.must_aliases(path.root).filter(is_named);
            let paths = names.filter_map(move |name| name.along(&path.links));
            paths.filter(|path| path.shift == 0).map(move |path| (fate, path, op))
        };
        fates.into_iter().flat_map(renamed).collect()
    }

    /// What is certain at the entry of a small callee, under the caller's names.
    fn fates_in_callee(&mut self, op: OpId, call: &Call) -> Vec<(Fate, Path)> {
        let alias = self.liveness.alias;
        let callees = alias.points_to.callees(self.id, op);
        let (&[id], false) = (&callees.bodies[..], callees.unknown) else { return Vec::new() };
        let callee = alias.body(id);
        if callee.ops.len() > MAX_CALLEE_SIZE || self.depth == MAX_CALLEE_DEPTH {
            return Vec::new();
        }
        if !self.liveness.fates_at_entry.contains_key(&id) {
            let fates = Anticipated::at_depth(self.liveness, id, self.depth + 1).at_entry;
            self.liveness.fates_at_entry.insert(id, fates);
        }
        let renamed = |(fate, path): &(Fate, Path)| {
            let root = match path.root {
                Root::Reg(reg) => {
                    (*call.args.get(callee.params.iter().position(|&param| param == Some(reg))?)?)?
                }
                global => global,
            };
            Some((*fate, Path { root, ..path.clone() }))
        };
        // Whether the call is a destructor's depends on all that it does.
        let fates =
            self.liveness.fates_at_entry[&id].iter().filter(|(fate, _)| !matches!(fate, Fate::Destroyed(_)));
        fates.filter_map(renamed).collect()
    }

    fn points_where_certain(&mut self, claim: &mut Claim) -> Vec<OpId> {
        let body = self.body;
        // The basic blocks from whose end the fate can be reached undisturbed.
        let mut leading: FxHashMap<BasicBlockId, bool> = FxHashMap::default();
        let mut with_ends: Vec<_> = claim.ends.iter().map(|&end| body.basic_block_of(end)).collect();
        with_ends.dedup();
        let mut pending: Vec<_> = with_ends
            .iter()
            .copied()
            .filter(|&bb| self.first_event(claim, bb) == Some(Event::Meets))
            .collect();
        while let Some(bb) = pending.pop() {
            for &earlier in &body.basic_blocks[bb].predecessors {
                if leading.insert(earlier, true).is_none() && self.first_event(claim, earlier).is_none() {
                    pending.push(earlier);
                }
            }
        }
        // Of those, the ones from which every way on is like that.
        let mut basic_blocks: Vec<_> = leading.keys().copied().collect();
        basic_blocks.sort_unstable();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &bb in basic_blocks.iter().rev() {
                if leading[&bb]
                    && !body.basic_blocks[bb]
                        .successors
                        .iter()
                        .all(|&next| self.holds_into(claim, bb, next, &leading))
                {
                    changed |= leading.insert(bb, false) == Some(true);
                }
            }
        }
        basic_blocks.retain(|bb| leading[bb]);
        claim.holds_after_entry = basic_blocks.first() == Some(&Body::ENTRY);
        basic_blocks.extend(with_ends.into_iter().filter(|bb| leading.get(bb) != Some(&true)));
        claim.budget = Budget::new(STEPS);
        basic_blocks
            .into_iter()
            .flat_map(|bb| self.points_in(claim, bb, leading.get(&bb) == Some(&true)))
            .collect()
    }

    fn holds_into(
        &mut self,
        claim: &mut Claim,
        from: BasicBlockId,
        bb: BasicBlockId,
        leading: &FxHashMap<BasicBlockId, bool>,
    ) -> bool {
        if bb <= from && self.is_exposed(claim, from) {
            return false;
        }
        match (self.first_event(claim, bb), leading.get(&bb)) {
            (Some(event), _) => event != Event::Disturbs,
            (None, Some(&holds)) => holds,
            // Basic blocks are followed only forward here, so this ends.
            (None, None) => {
                let successors = &self.body.basic_blocks[bb].successors;
                Some(bb) != self.body.exit
                    && (claim.may_end_first() || !successors.is_empty())
                    && claim.budget.spend(STEPS as usize / 100).is_ok()
                    && successors.iter().all(|&next| next > bb && self.holds_into(claim, bb, next, leading))
            }
        }
    }

    /// A loop may be waiting for a thread or a signal handler, which can see what is pinned.
    fn is_exposed(&self, claim: &Claim, bb: BasicBlockId) -> bool {
        let alias = self.liveness.alias;
        let last_op = self.body.basic_blocks[bb]
            .ops
            .end
            .checked_sub(1)
            .map(OpId)
            .filter(|op| self.body.basic_blocks[bb].ops.contains(&op.0));
        let is_pinned = |aliases: AliasesAt| {
            let (crossed, value) = aliases.follow(claim.path);
            alias.any_pinned(&crossed) || (claim.fate != Fate::Overwritten && alias.any_pinned(&value))
        };
        let aliases =
            last_op.and_then(|op| alias.after(self.id, op)).or_else(|| alias.before(self.id, claim.ends[0]));
        aliases.is_none_or(is_pinned)
    }

    fn points_in(&mut self, claim: &mut Claim, bb: BasicBlockId, mut holds: bool) -> Vec<OpId> {
        let mut points = Vec::new();
        for op in self.body.basic_blocks[bb].op_ids().rev() {
            if claim.ends.binary_search(&op).is_ok() || holds {
                holds = self.event(claim, op).map_or(holds, |event| event == Event::Meets);
            }
            points.extend((holds && matches!(self.body.ops[op], Op::Point(_))).then_some(op));
        }
        points
    }

    fn first_event(&mut self, claim: &mut Claim, bb: BasicBlockId) -> Option<Event> {
        if let Some(&known) = claim.first_events.get(&bb) {
            return known;
        }
        let event = match claim.budget.spend(1) {
            Ok(()) => self.body.basic_blocks[bb].op_ids().find_map(|op| self.event(claim, op)),
            Err(_) => Some(Event::Disturbs),
        };
        *claim.first_events.entry(bb).or_insert(event)
    }

    fn event(&mut self, claim: &mut Claim, id: OpId) -> Option<Event> {
        let (alias, op) = (self.liveness.alias, &self.body.ops[id]);
        if claim.ends.binary_search(&id).is_ok() {
            return Some(Event::Meets);
        }
        if op.assigned().is_some_and(|reg| Root::Reg(reg) == claim.path.root)
            || alias.may_jump(self.id, id)
            || (!claim.may_end_first() && (alias.may_stop(self.id, id) || !alias.may_continue(self.id, id)))
        {
            return Some(Event::Disturbs);
        }
        // A null pointer has no block to free.
        if let Op::Assume { reg, null: true } = *op
            && claim.fate != Fate::Overwritten
            && alias
                .before(self.id, id)
                .is_some_and(|aliases| aliases.must_aliases(Root::Reg(reg)).any(|path| path == *claim.path))
        {
            return Some(Event::Ends);
        }
        if op.bases().next().is_none() && !matches!(op, Op::Free(_) | Op::Call(_) | Op::Foreign(_)) {
            return None;
        }
        let Some(aliases) = alias.before(self.id, id) else { return Some(Event::Ends) };
        if claim.budget.spend(1).is_err() || self.disturbs(claim, aliases, id) {
            return Some(Event::Disturbs);
        }
        (!alias.may_continue(self.id, id)).then_some(Event::Ends)
    }

    fn disturbs(&mut self, claim: &Claim, aliases: AliasesAt, id: OpId) -> bool {
        let (alias, op) = (aliases.alias, &self.body.ops[id]);
        let (crossed, value) = aliases.follow(claim.path);
        let meets_crossed = |base, offset| {
            aliases.targets(base).plus(offset).iter().any(|&link| alias.may_be_among(link, &crossed))
        };
        let redirects = match *op {
            Op::Call(_) => alias.may_define(self.id, id, &aliases.shared(&crossed)),
            Op::Free(block) => meets_crossed(block, Offset::ANY),
            Op::Foreign(foreign) => foreign != Foreign::Quiet && alias.any_pinned(&crossed),
            _ => op.written().is_some_and(|(base, offset)| meets_crossed(base, offset)),
        };
        redirects
            || match claim.fate {
                Fate::Overwritten => {
                    let last = claim.path.links.len().checked_sub(1);
                    last.is_none_or(|last| {
                        !is_beside(aliases, op, claim.path, last)
                            && self.liveness.may_read(aliases, id, &aliases.links_at(claim.path, last))
                    })
                }
                Fate::Freed => self.liveness.may_touch(aliases, id, &value),
                Fate::Destroyed(destructor) => {
                    let graph = self.liveness.parameter_graph(destructor).unwrap_or(GraphId::EVERYTHING);
                    let structure = self.liveness.own_blocks(graph, value, aliases);
                    structure.is_none_or(|structure| self.liveness.may_touch(aliases, id, &structure))
                }
            }
    }
}

/// Whether a statement accesses a number that is certain to lie beside a path's link, in the same block.
fn is_beside(aliases: AliasesAt, op: &Op, path: &Path, position: usize) -> bool {
    let Op::Number { base, offset } = *op else { return false };
    let distance = aliases.distance_to(base, path, position);
    distance.is_some_and(|distance| !offset.meets(Offset::exact(distance.into())))
}
