//! The library functions at which a block's life really starts and ends, however many wrappers lie between.

use super::solution::Solution;
use crate::ir::FuncId;
use crate::models::Model;
use crate::ownership::analysis::Site;
use crate::source::Name;

impl Solution {
    /// The modelled function that a site comes down to. `None` if a hook lies on the way, since a user may
    /// put another allocator there.
    pub fn innermost_model(&self, id: FuncId, site: Site) -> Option<(Name, Model)> {
        let frames = self.frames(id, site);
        let last = frames.last().filter(|_| frames.iter().all(|frame| frame.callee.is_some()))?;
        let (name, unit) = (last.callee?, self.program.unit_id(last.function));
        let link = self.linker.link_name(&self.program, unit, name);
        if link.functions().next().is_some() || self.resolver().resolve(unit, name).configured.is_some() {
            return None;
        }
        let checked = crate::models::model(name).cloned();
        Some((name, checked.or_else(|| self.resolver().unchecked_model(unit, name))?))
    }
}
