//! Records where each released pointer came from, so that rules can tell whether its releaser can take it.

use rustc_hash::FxHashSet;

use super::{Allocations, decisions_since};
use crate::ir::Type;
use crate::ownership::analysis::{Disposal, Origin, Site};
use crate::ownership::domain::{Flags, Status, Term};
use crate::ownership::symex::{Event, PathView};

#[derive(Default)]
pub struct Disposals {
    seen: FxHashSet<(Site, Origin)>,
    pub all: Vec<Disposal>,
}

impl Disposals {
    pub fn observe(&mut self, event: Event, path: PathView, allocations: &Allocations) {
        let Event::Releasing { pointer, site } = event else { return };
        let object = path.terms().object(pointer.sym);
        let marks = path.state.heap().marks_of(object);
        let (origin, name) = match (path.terms().get(object), marks.allocated) {
            (Term::Block(_), Some(allocated))
                if marks.status != Status::Released && !marks.flags.contains(Flags::NOT_MOVED) =>
            {
                let allocated = path.history.site(allocated);
                let offset = if pointer.sym == object { pointer.offset } else { 0 };
                (Origin::Block { allocated, offset }, allocations.get(allocated).and_then(|it| it.variable))
            }
            // A join may have paired the pointer with the flag of another path.
            _ if path.state.heap().is_approximate() => return,
            (Term::Local(var), _) if path.context.function.vars[var].ty != Type::Unknown => {
                (Origin::Local, path.context.function.vars[var].name)
            }
            (Term::Global(global), _)
                if let (name, Some(ty)) = path.context.describe_global(global)
                    && *ty != Type::Unknown =>
            {
                (Origin::Global, Some(name))
            }
            (Term::Static, _) => (Origin::Literal, None),
            _ => return,
        };
        let site = path.history.site(site);
        if self.seen.insert((site, origin)) {
            let is_ordinary = matches!(origin, Origin::Block { offset: 0, .. });
            let turns = if is_ordinary { Vec::new() } else { decisions_since(path, None) };
            self.all.push(Disposal { site, origin, name, turns });
        }
    }
}
