//! How the blocks of each allocation site are named, sized and released, on any path.

use rustc_hash::FxHashMap;

use crate::models::Releaser;
use crate::ownership::analysis::Site;
use crate::ownership::domain::{Sym, Term, Value};
use crate::ownership::layout::pointed_record;
use crate::ownership::symex::{Event, Observer, PathView};
use crate::source::Name;

#[derive(Default)]
pub struct Allocations(FxHashMap<Site, Allocation>);

#[derive(Default)]
pub struct Allocation {
    /// The variable that first holds the block.
    pub variable: Option<Name>,
    pub record: Option<Name>,
    pub size: Option<Value>,
    /// The functions that it is passed to, to release it.
    pub releasers: Vec<Name>,
    pub library_releaser: Option<Releaser>,
    pub is_released: bool,
}

impl Allocations {
    pub fn get(&self, site: Site) -> Option<&Allocation> {
        self.0.get(&site)
    }

    fn of_block(&mut self, path: PathView, block: Sym) -> Option<&mut Allocation> {
        Some(self.0.entry(path.allocation(block)?).or_default())
    }
}

impl Observer for Allocations {
    fn observe(&mut self, event: Event, path: PathView) {
        match event {
            Event::Sized { block, size } => {
                if let Some(allocation) = self.of_block(path, block) {
                    allocation.size = Some(path.values.resolve(path.state, size));
                }
            }
            Event::Released { object } => {
                if let Some(allocation) = self.of_block(path, object) {
                    allocation.is_released = true;
                }
            }
            Event::Paired { site, releaser } => {
                self.0.entry(path.history.site(site)).or_default().library_releaser = Some(releaser)
            }
            Event::Assigned { var, value } if matches!(path.terms().get(value.sym), Term::Block(_)) => {
                if let Some(allocation) = self.of_block(path, value.sym) {
                    let variable = &path.context.function.vars[var];
                    allocation.variable = allocation.variable.or(variable.name);
                    allocation.record =
                        allocation.record.or(pointed_record(&variable.ty).filter(|_| value.offset == 0));
                }
            }
            Event::PassedToReleaser { invocation, pointer, .. } if invocation.args.len() == 1 => {
                if let Some(callee) = invocation.callee
                    && let Some(allocation) = self.of_block(path, path.terms().object(pointer.sym))
                    && !allocation.releasers.contains(&callee)
                {
                    allocation.releasers.push(callee);
                }
            }
            _ => {}
        }
    }
}
