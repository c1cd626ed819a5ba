//! An aside as one top-level item sees it.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::{Scan, member_names};
use crate::ir::{Unseen, UnseenCause};
use crate::preprocess::{Aside, AsideKind, Consultation, Reach};
use crate::source::{Location, Span};

/// Its places count from the start of the item.
pub struct Excerpt {
    pub kind: AsideKind,
    pub span: Span,
    /// The tokens that this build has there.
    pub tokens: Range<usize>,
    pub replaces: bool,
    pub reach: Reach,
    /// That of `reach`.
    pub scan: Scan,
}

/// The asides that lie inside an item, and not before, after or around it.
pub fn asides_within(asides: &[Aside], item: Range<usize>, origin: Location) -> impl Iterator<Item = &Aside> {
    let from = asides.partition_point(|aside| aside.tokens.start < item.start);
    let starting = asides[from..].iter().take_while(move |aside| aside.tokens.start < item.end);
    starting.filter(move |aside| {
        aside.tokens.start > item.start
            || (item.start + 1..item.end).contains(&aside.tokens.end)
            || is_inside(aside.location, origin)
    })
}

fn is_inside(location: Location, origin: Location) -> bool {
    location.file == origin.file
        && origin.span.start <= location.span.start
        && location.span.end <= origin.span.end
}

impl Excerpt {
    pub fn all_within(
        asides: &[Aside],
        definitions: &Consultation,
        item: Range<usize>,
        origin: Location,
    ) -> Vec<Self> {
        let excerpt = |aside: &Aside| {
            let relative = |offset: u32| offset.clamp(origin.span.start, origin.span.end) - origin.span.start;
            let Location { file, span } = aside.location;
            let span = if file == origin.file { span } else { Span::default() };
            let reach = definitions.reach(aside)?;
            Some(Self {
                kind: aside.kind,
                span: Span::new(relative(span.start), relative(span.end)),
                tokens: aside.tokens.start - item.start..aside.tokens.end.min(item.end) - item.start,
                replaces: aside.replaces,
                scan: Scan::new(&reach.tokens),
                reach,
            })
        };
        asides_within(asides, item.clone(), origin).filter_map(excerpt).collect()
    }

    pub fn unseen(&self) -> Option<Unseen> {
        let cause = match self.kind {
            AsideKind::Conditional => UnseenCause::Inactive,
            AsideKind::Dropped => UnseenCause::DroppedArgument,
            AsideKind::Contested(_) => UnseenCause::OtherDefinition,
            // A construct reaches beyond its pragma, as far as the plan finds.
            AsideKind::Parallel | AsideKind::Settled | AsideKind::Linkage | AsideKind::Opening => {
                return None;
            }
        };
        Some(Unseen {
            span: self.span,
            names: self.scan.names.clone(),
            members: member_names(&self.reach.tokens),
            cause,
        })
    }
}

impl Hash for Excerpt {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.kind, self.span, &self.tokens, self.replaces, self.reach.written).hash(hasher);
        for token in &self.reach.tokens {
            (token.text, token.flags).hash(hasher);
        }
    }
}
