//! Finds for each aside of a function the least part of the body that another build may have otherwise.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Excerpt, Features, Scan};
use crate::lower::lowerer::{Outcome, refuse, span_within};
use crate::preprocess::{AsideKind, Token, TokenKind};
use crate::source::{Location, Name, Span};
use crate::syntax::{Kind, Node, Tokens, deeper};

/// How many tokens the regions of one function may hold together. They can nest.
const MAX_SCANNED_TOKENS: usize = 20_000_000;

/// The words after which an OpenMP or OpenACC construct may still run when its statement is done.
const DEFERRING_CLAUSES: [&str; 6] = ["task", "taskloop", "nowait", "target", "async", "data"];

/// Tokens count from the body's `{`.
#[derive(Default)]
pub struct Plan {
    pub regions: Vec<Region>,
    /// For runs of statements, by the token before which control crosses into or out of them.
    pub crossings: FxHashMap<usize, Vec<Crossing>>,
    /// For single statements and conditions, by their tokens.
    pub wrapped: FxHashMap<Range<usize>, usize>,
}

/// In the order in which they happen at one place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Crossing {
    Leave(usize),
    /// A region in which this build has no tokens.
    Pass(usize),
    Enter(usize),
}

/// Statements or a condition, and what another build has there.
pub struct Region {
    /// That of its tokens and its asides together.
    pub span: Span,
    /// What may run before this build's code.
    pub before: Option<Scan>,
    /// What may run in its place.
    pub instead: Option<Scan>,
    /// What may run after it.
    pub after: Option<Scan>,
    /// It is one branch of a conditional, and so runs as it is written if it runs at all.
    pub is_exact: bool,
    /// Something that belongs to it stands before its first token.
    pub starts_early: bool,
}

/// An aside, and the tokens that its region must cover.
#[derive(Clone)]
struct Claim<'a> {
    excerpt: &'a Excerpt,
    tokens: Range<usize>,
    features: Features,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Site {
    /// Whole statements of one block, with the number of the conditional if they are exactly its branch.
    Run(Range<usize>, Option<usize>),
    Wrapped(Range<usize>),
}

#[derive(Default)]
struct Planner<'a> {
    sites: IndexMap<Site, Vec<Claim<'a>>, FxBuildHasher>,
}

impl Plan {
    /// `start` is the place of the body among the item's tokens. `is_inert` tells the names that are
    /// neither variables nor functions.
    pub fn new(
        body: Node,
        start: usize,
        origin: Location,
        excerpts: &[Excerpt],
        is_inert: &dyn Fn(Name) -> bool,
    ) -> Outcome<Self> {
        let tokens = body.all_tokens().0;
        let claims =
            excerpts.iter().filter_map(|excerpt| Claim::new(excerpt, tokens, start, is_inert)).collect();
        let mut planner = Planner::default();
        let outermost = planner.block(body, claims);
        if !outermost.is_empty() {
            planner.sites.entry(Site::Run(1..tokens.len() - 1, None)).or_default().extend(outermost);
        }
        if planner.sites.keys().map(|site| site.tokens().len()).sum::<usize>() > MAX_SCANNED_TOKENS {
            return refuse(
                Span::empty(0),
                format!("its conditionals hold more than {MAX_SCANNED_TOKENS} tokens, the limit"),
            );
        }
        let mut plan = Self::default();
        for (site, claims) in planner.sites {
            let index = plan.regions.len();
            plan.regions.push(Region::new(&site, &claims, tokens, start, origin));
            let mut cross = |at, crossing| plan.crossings.entry(at).or_default().push(crossing);
            match site {
                Site::Wrapped(tokens) => _ = plan.wrapped.insert(tokens, index),
                Site::Run(tokens, _) if tokens.is_empty() => cross(tokens.start, Crossing::Pass(index)),
                Site::Run(tokens, _) => {
                    cross(tokens.start, Crossing::Enter(index));
                    cross(tokens.end, Crossing::Leave(index));
                }
            }
        }
        for crossings in plan.crossings.values_mut() {
            crossings.sort_unstable();
        }
        Ok(plan)
    }
}

impl Site {
    fn tokens(&self) -> Range<usize> {
        let (Self::Run(tokens, _) | Self::Wrapped(tokens)) = self;
        tokens.clone()
    }
}

impl<'a> Claim<'a> {
    /// `None` for an aside that cannot change what the body does with pointers.
    fn new(
        excerpt: &'a Excerpt,
        body: &[Token],
        start: usize,
        is_inert: &dyn Fn(Name) -> bool,
    ) -> Option<Self> {
        if matches!(excerpt.kind, AsideKind::Settled | AsideKind::Linkage) || excerpt.tokens.end <= start {
            return None;
        }
        let inside = 1..body.len().max(2) - 1;
        let within = |at: usize| at.saturating_sub(start).clamp(inside.start, inside.end);
        let mut tokens = within(excerpt.tokens.start)..within(excerpt.tokens.end);
        let scan = &excerpt.scan;
        if let AsideKind::Contested(name) = excerpt.kind {
            let is_harmless = |scan: &Scan| {
                scan.features.is_empty()
                    && scan.gotos.is_empty()
                    && scan.names.iter().all(|&name| scan.macros.contains(&name) || is_inert(name))
            };
            let is_renamed_library = excerpt.reach.tokens.len() == 2 && crate::models::model(name).is_some();
            if is_renamed_library || (is_harmless(scan) && is_harmless(&Scan::new(body.get(tokens.clone())?)))
            {
                return None;
            }
        }
        let mut claim = Self { excerpt, tokens: tokens.clone(), features: scan.features };
        if excerpt.kind == AsideKind::Parallel {
            claim.features |= Features::PARALLEL;
        }
        let is_conditional = excerpt.kind == AsideKind::Conditional;
        let leads_on = claim.is_parallel() || (tokens.is_empty() && !is_conditional && !claim.is_whole());
        if is_conditional && (excerpt.tokens.start <= start || !claim.is_balanced()) {
            tokens = inside;
            claim.features |= Features::BRANCHES | Features::CHANGES;
        } else if leads_on && Tokens(body).text(tokens.end) != "}" {
            tokens.end = within(start + tokens.end + 1);
        }
        Some(Self { tokens, ..claim })
    }

    fn is_parallel(&self) -> bool {
        self.features.contains(Features::PARALLEL)
    }

    fn is_conditional(&self) -> bool {
        self.excerpt.kind == AsideKind::Conditional
    }

    fn branches(&self) -> impl Iterator<Item = &'a [Token]> {
        let reach = &self.excerpt.reach;
        reach.tokens[..reach.written].split(|token| token.text == "#")
    }

    /// Whether its braces pair up, but for those of a `} else ... {` that adds an arm to an `if`.
    fn is_balanced(&self) -> bool {
        self.branches().all(|branch| {
            let step = |depth: isize, (at, token): (usize, &Token)| match token.text.as_str() {
                "{" => Some(depth + 1),
                "}" => {
                    (depth > 0 || (depth == 0 && Tokens(branch).text(at + 1) == "else")).then_some(depth - 1)
                }
                _ => Some(depth),
            };
            branch.iter().enumerate().try_fold(0, step) == Some(0)
        })
    }

    /// Whether its text closes the block that it stands in.
    fn leaves_block(&self) -> bool {
        let leaves = |branch: &[Token]| {
            let tokens = Tokens(branch);
            tokens.outermost(0..branch.len()).any(|at| tokens.text(at) == "}")
        };
        self.is_conditional() && self.branches().any(leaves)
    }

    fn starts_with_else(&self) -> bool {
        self.branches().any(|branch| Tokens(branch).text(0) == "else")
    }

    /// Whether its text is nothing but whole statements and labels.
    fn is_whole(&self) -> bool {
        let is_closed =
            |branch: &[Token]| branch.last().is_none_or(|last| matches!(last.text.as_str(), ";" | "}" | ":"));
        !matches!(self.excerpt.kind, AsideKind::Contested(_))
            && self.branches().all(is_closed)
            && !self.starts_with_else()
    }

    /// Whether no build has any of it outside a node. A conditional at the edge may have.
    fn lies_in(&self, node: Range<usize>) -> bool {
        let Range { start, end } = self.tokens;
        match self.is_conditional() || start == end {
            true => node.start < start && end < node.end,
            false => node.start <= start && end <= node.end,
        }
    }
}

impl<'a> Planner<'a> {
    /// Gives back the claims that need a larger region.
    fn block(&mut self, block: Node, claims: Vec<Claim<'a>>) -> Vec<Claim<'a>> {
        if claims.is_empty() {
            return claims;
        }
        // Each label and each statement, with its first token.
        let mut slots = Vec::new();
        for mut statement in block.children() {
            while let Some(labelled) = after_label(statement) {
                slots.push((statement.range().start, None));
                statement = labelled;
            }
            slots.push((statement.range().start, Some(statement)));
        }
        slots.push((block.range().end - 1, None));
        let mut inner: IndexMap<usize, Vec<Claim>, FxBuildHasher> = IndexMap::default();
        let mut own = Vec::new();
        for claim in claims {
            let slot = slots.partition_point(|&(start, _)| start <= claim.tokens.start).saturating_sub(1);
            match slots[slot].1 {
                Some(statement) if claim.lies_in(statement.range()) => {
                    inner.entry(slot).or_default().push(claim)
                }
                _ => own.push(claim),
            }
        }
        for (slot, claims) in inner {
            own.extend(slots[slot].1.map(|it| deeper(|| self.statement(it, claims))).unwrap_or_default());
        }
        for claim in own.extract_if(.., |claim| !claim.leaves_block()) {
            let site = run_for(&claim, &slots, self.sites.len());
            self.sites.entry(site).or_default().push(claim);
        }
        own
    }

    /// Gives back the claims that need a larger region.
    fn statement(&mut self, statement: Node, mut claims: Vec<Claim<'a>>) -> Vec<Claim<'a>> {
        if statement.kind() == Kind::Block {
            let Range { start, end } = statement.range();
            let inside = claims.extract_if(.., |it| start < it.tokens.start && it.tokens.end < end).collect();
            claims.extend(self.block(statement, inside));
            return claims;
        }
        for (part, is_statement) in parts(statement) {
            let inside: Vec<_> = claims.extract_if(.., |claim| claim.lies_in(part.range())).collect();
            if inside.is_empty() {
                continue;
            }
            match is_statement {
                true => claims.extend(deeper(|| self.statement(part, inside))),
                false if inside.iter().any(Claim::is_parallel) => claims.extend(inside),
                false => self.sites.entry(Site::Wrapped(part.range())).or_default().extend(inside),
            }
        }
        if !claims.is_empty() && after_label(statement).is_none() {
            self.sites.entry(Site::Wrapped(statement.range())).or_default().append(&mut claims);
        }
        claims
    }
}

/// The run of a block's statements that covers a claim.
fn run_for(claim: &Claim, slots: &[(usize, Option<Node>)], number: usize) -> Site {
    let Range { start, end } = claim.tokens;
    let last = slots.len() - 1;
    let mut from = slots.partition_point(|&(at, _)| at <= start).saturating_sub(1);
    let mut to = slots.partition_point(|&(at, _)| at < end).clamp(from, last);
    if claim.is_conditional() {
        let (starts_between, ends_between) = (slots[from].0 == start, slots[to].0 == end);
        let is_alone = claim.excerpt.replaces && claim.tokens.len() == claim.excerpt.tokens.len();
        if starts_between && ends_between && is_alone && claim.is_whole() && !claim.is_parallel() {
            return Site::Run(start..end, Some(number));
        }
        if starts_between && claim.starts_with_else() {
            from = from.saturating_sub(1);
        }
        if ends_between && !(starts_between && claim.is_whole()) {
            to = (to..last).find(|&slot| slots[slot].1.is_some()).map_or(last, |slot| slot + 1);
        }
    }
    Site::Run(slots[from].0..slots[to].0, None)
}

fn after_label(statement: Node) -> Option<Node> {
    let is_label = statement.kind() == Kind::Labelled
        || (statement.kind() == Kind::While && matches!(statement.text(), "case" | "default"));
    statement.child(1).filter(|_| is_label)
}

/// The statements and the whole expressions that a statement is made of, and whether each is a statement.
fn parts(statement: Node) -> Vec<(Node, bool)> {
    if let Some(labelled) = after_label(statement) {
        return vec![(labelled, true)];
    }
    let is_statement: &[bool] = match statement.kind() {
        Kind::While if statement.token().is_none() => {
            return statement.child(1).map(|it| (it, true)).into_iter().collect();
        }
        Kind::If | Kind::While => &[false, true, true],
        Kind::Do => &[true, false],
        Kind::For => &[false, false, false, true],
        _ => &[],
    };
    let children =
        statement.children().filter_map(|it| if it.kind() == Kind::Else { it.child(0) } else { Some(it) });
    children.zip(is_statement.iter().copied()).collect()
}

impl Region {
    fn new(site: &Site, claims: &[Claim], body: &[Token], start: usize, origin: Location) -> Self {
        let tokens = site.tokens();
        let replaced = match claims {
            [only] if only.excerpt.replaces && !only.is_parallel() => {
                let own = |at: usize| at.saturating_sub(start).clamp(tokens.start, tokens.end);
                own(only.excerpt.tokens.start)..own(only.excerpt.tokens.end)
            }
            _ => tokens.end..tokens.end,
        };
        let separator = Token { text: Name::from("#"), kind: TokenKind::Punctuator, ..body[0] };
        let pieces = claims.iter().map(|claim| &claim.excerpt.reach.tokens[..]);
        let text = pieces.collect::<Vec<_>>().join(&separator);
        let whole =
            [&body[tokens.start..replaced.start], &text, &body[replaced.end..tokens.end]].join(&separator);
        let mut whole = Scan::new(&whole);
        whole.features |= claims.iter().map(|claim| claim.features).collect();

        let own = (!tokens.is_empty()).then(|| span_within(origin, &body[tokens.clone()]));
        let spans = claims.iter().map(|claim| claim.excerpt.span).chain(own);
        let mut region = Self {
            span: spans
                .reduce(|all, span| Span::new(all.start.min(span.start), all.end.max(span.end)))
                .unwrap_or_default(),
            before: None,
            instead: None,
            after: None,
            is_exact: matches!(site, Site::Run(_, Some(_))),
            starts_early: claims
                .iter()
                .any(|it| it.excerpt.tokens.is_empty() && it.tokens.start == tokens.start),
        };
        if whole.has(Features::PARALLEL) {
            whole.features |= Features::CHANGES;
            if whole.names.iter().any(|name| DEFERRING_CLAUSES.contains(&name.as_str())) {
                whole.features |= Features::ADDRESSES;
            }
            (region.before, region.instead) = (Some(whole.clone()), Some(whole.clone()));
            region.after = Some(whole);
        } else if claims.iter().all(|claim| claim.excerpt.kind == AsideKind::Dropped) {
            // The statement may first have given its variables any of the values that it names.
            let dropped = if let [only] = claims { only.excerpt.scan.clone() } else { Scan::new(&text) };
            let mut before = dropped.clone();
            before.names = whole.names;
            region.before = Some(before);
            region.after = Some(dropped);
        } else {
            region.instead = Some(whole);
        }
        region
    }
}
