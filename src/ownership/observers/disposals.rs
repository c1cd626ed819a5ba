//! Records where each released pointer came from, so that rules can tell whether its releaser can take it.

use rustc_hash::FxHashMap;

use super::{Allocations, decisions_since};
use crate::ir::Type;
use crate::ownership::analysis::{Disposal, Origin, Site};
use crate::ownership::domain::{Flags, Status, Term};
use crate::ownership::symex::{Event, PathView};

#[derive(Default)]
pub struct Disposals {
    seen: FxHashMap<(Site, Origin), usize>,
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
        let lacks_memory = path.state.heap().lacked_memory();
        if let Some(&known) = self.seen.get(&(site, origin)) {
            self.all[known].lacks_memory &= lacks_memory;
        } else {
            self.seen.insert((site, origin), self.all.len());
            let is_ordinary = matches!(origin, Origin::Block { offset: 0, .. });
            let turns = if is_ordinary { Vec::new() } else { decisions_since(path, None) };
            self.all.push(Disposal { site, origin, name, turns, lacks_memory });
        }
    }
}
