//! Advice about pointers that are stored in the heap and never read.

use super::Heap;
use super::subject::Subject;
use crate::alias::{Op, OpId, Root, Target};
use crate::ir::PointKind;
use crate::report::{Finding, Rule};
use crate::source::Location;

impl Heap {
    /// Sorted. Suppression comments are not applied.
    pub fn dead_stores(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Finding> {
        self.ask_each(wanted, |copies| {
            let of_copy =
                copies.iter().map(|&id| self.ask(id, |subject| subject.dead_stores()).unwrap_or_default());
            of_copy
                .reduce(|all, others| all.into_iter().filter(|finding| others.contains(finding)).collect())
                .unwrap_or_default()
        })
    }
}

impl Subject<'_> {
    fn dead_stores(&mut self) -> Vec<Finding> {
        let mut findings: Vec<_> = self.body.ops.ids().filter_map(|op| self.dead_store(op)).collect();
        findings.sort_unstable();
        findings.dedup_by_key(|finding| finding.location);
        findings
    }

    fn dead_store(&mut self, op: OpId) -> Option<Finding> {
        let Op::Store { base, offset, value: Some(value @ Root::Reg(_)) } = self.body.ops[op] else {
            return None;
        };
        let live = self.reader.live_after(self.body_id, op)?;
        let (view, objects) = (live.view, &self.world.points_to.objects);
        let links = view.targets(base).plus(offset);
        let is_heap = |&link: &Target| view.shared_names(link).all(|name| objects[name.object].is_heap());
        if links.is_empty()
            || view.targets(value).is_empty()
            || !links.iter().all(is_heap)
            || !live.link_uses(&links).is_empty()
        {
            return None;
        }
        let span = self.body.spans[op];
        // A store that is not a whole statement may be one that a macro makes for its other users.
        let statement = self
            .spots()
            .filter(|spot| spot.point.is_provable)
            .find(|spot| spot.point.kind == PointKind::Before && spot.point.span.start == span.start)?;
        let names: Vec<_> =
            view.must_aliases(base).filter_map(|path| path.then(offset.as_exact()?)).collect();
        let mut candidates = self.paths.in_scope(statement.id).to_vec();
        let mut next = 0;
        let path = loop {
            let path = *candidates.get(next)?;
            next += 1;
            let Some(exact) = self.paths.exact(path) else { continue };
            if names.contains(&exact) {
                break &self.paths[path].text;
            }
            if names.iter().any(|name| name.root == exact.root && name.links.starts_with(&exact.links)) {
                candidates.extend(self.paths.children(path, false).iter());
            }
        };
        Some(Finding {
            location: self.locate(span),
            rule: Rule::DeadStore,
            function: self.function.name,
            message: format!("the pointer stored in `{path}` is never read"),
            trace: Vec::new(),
            fix: None,
        })
    }
}
