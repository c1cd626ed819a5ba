//! Records why and where each block stops being followed.

use crate::ownership::analysis::GivenUp;
use crate::ownership::symex::{Event, Observer, PathView, Reason};

#[derive(Default)]
pub struct GiveUps(Vec<GivenUp>);

impl GiveUps {
    /// Sorted by allocation.
    pub fn finish(mut self) -> Vec<GivenUp> {
        self.0.sort_by_key(|block| (block.allocated.span, block.span));
        self.0
    }
}

impl Observer for GiveUps {
    fn observe(&mut self, event: Event, path: PathView) {
        let (allocated, reason) = match event {
            Event::Escaped { object, reason } if reason != Reason::Lost => (path.allocation(object), reason),
            Event::Diverged { allocated, .. } => {
                (allocated.map(|site| path.history.site(site)), Reason::Join)
            }
            _ => return,
        };
        let Some(allocated) = allocated else { return };
        // One place for each reason is enough, and bounds the list.
        if self.0.iter().all(|known| (known.allocated.span, known.reason) != (allocated.span, reason)) {
            tracing::debug!(allocator = allocated.callee.map(|name| name.as_str()), %reason, "gave up a block");
            self.0.push(GivenUp { allocated, span: path.history.span(), reason });
        }
    }
}
