//! `dead-store`.

use super::{Check, Finding, Kind, Rule, RuleDefinition};
use crate::alias::{AbstractLocation, Op, OpId, Root};
use crate::ir::PointKind;
use crate::liveness::FunctionQuery;

pub const RULE: RuleDefinition = RuleDefinition {
    code: "dead-store",
    kind: Kind::Advice,
    summary: "A pointer is stored in the heap and never read",
    explanation: "Nothing reads the link before it is overwritten or its block is released. Remove the \
        store, or look for the read that was meant to follow it.",
    page: PAGE,
    check: Check::Liveness(check),
};

const PAGE: &str = r#"
```c
node->parent = tree;            // never read
```

Nothing reads the link before it is overwritten or its block is released. Remove the store, or look
for the read that was meant to follow it. This is a proof from the [liveness analysis](analysis.md),
and rests on the same assumptions as a hint.
"#;

fn check(query: &mut FunctionQuery) -> Vec<Finding> {
    let mut findings: Vec<_> = query.body.ops.ids().filter_map(|op| dead_store(query, op)).collect();
    findings.sort_unstable();
    findings.dedup_by_key(|finding| finding.location);
    findings
}

fn dead_store(query: &mut FunctionQuery, op: OpId) -> Option<Finding> {
    let Op::Store { base, offset, value: Some(value @ Root::Reg(_)) } = query.body.ops[op] else {
        return None;
    };
    let live = query.liveness.live_after(query.body_id, op)?;
    let (aliases, objects) = (live.aliases, &query.alias.points_to.objects);
    let links = aliases.targets(base).plus(offset);
    let is_heap =
        |&link: &AbstractLocation| aliases.shared_names(link).all(|name| objects[name.object].is_heap());
    if links.is_empty()
        || aliases.targets(value).is_empty()
        || !links.iter().all(is_heap)
        || !live.link_uses(&links).is_empty()
    {
        return None;
    }
    let span = query.body.spans[op];
    // A store that is not a whole statement may be one that a macro makes for its other users.
    let statement = query
        .points()
        .filter(|point| point.source.is_provable)
        .find(|point| point.source.kind == PointKind::Before && point.source.span.start == span.start)?;
    let names: Vec<_> = aliases.must_aliases(base).filter_map(|path| path.then(offset.as_exact()?)).collect();
    let mut candidates = query.paths.in_scope(statement.id).to_vec();
    let mut next = 0;
    let path = loop {
        let path = *candidates.get(next)?;
        next += 1;
        let Some(exact) = query.paths.exact(path) else { continue };
        if names.contains(&exact) {
            break &query.paths[path].text;
        }
        if names.iter().any(|name| name.root == exact.root && name.links.starts_with(&exact.links)) {
            candidates.extend(query.paths.children(path, false).iter());
        }
    };
    let place = super::Place { location: query.locate(span), function: query.function.name };
    Some(Finding::new(Rule::DeadStore, place, format!("the pointer stored in `{path}` is never read")))
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_link_that_nothing_reads_is_advice() {
        check(
            "struct node { char *note; };
            static char *note_of(struct node *node) { return node->note; }
            int main(int count, char **words) {
                char *note = xcalloc(count);
                struct node *node = xcalloc(count * sizeof *node);
                node->note = note; //@ advice: dead-store
                //@ message: the pointer stored in `node->note` is never read
                free(node);
                free(note);
            }",
        );
    }

    #[test]
    fn a_link_that_is_read_is_not() {
        check(
            "struct node { char *note; };
            static char *note_of(struct node *node) { return node->note; }
            int main(int count, char **words) {
                struct node *node = xcalloc(count * sizeof *node);
                node->note = xcalloc(count);
                free(node->note);
                free(node);
            } //@ no-advice",
        );
    }
}
