//! `stack-candidate`.

use std::collections::BTreeMap;

use super::{Check, Kind, RuleDefinition};
use crate::ownership::domain::{Status, Sym, Term, Value};
use crate::ownership::{Checker, Event, Observer, PathView, Report, Site};
use crate::source::{Name, Span};

pub const RULE: RuleDefinition = RuleDefinition {
    code: "stack-candidate",
    kind: Kind::Advice,
    summary: "A small block of fixed size never outlives its function",
    explanation: "The block has a small constant size, and every path releases it before the function \
        returns. A local variable would do the same with no allocation that can fail or leak.",
    page: PAGE,
    check: Check::Events(|| Box::new(Candidates::default())),
};

const PAGE: &str = r#"
```c
char *line = malloc(64);        // `line` (64 bytes) never outlives its function
format(line);
puts(line);
free(line);
```

The size is a constant of at most 1,024 bytes, every path releases the block, and it is never
returned, stored outside the function, resized or passed to an unknown function. Declare a local
variable instead. Weigh that against the depth of the stack in a recursive function.
"#;

/// The largest block that is suggested for the stack.
const MAX_BYTES: i64 = 1024;

/// What all the paths through a function do with the blocks of each allocation.
#[derive(Default)]
struct Candidates(BTreeMap<Site, Candidate>);

#[derive(Default)]
struct Candidate {
    /// The variable that first holds the block.
    variable: Option<Name>,
    size: Option<Value>,
    released: Option<Span>,
    /// Its size varies, or it may be needed after its function returns, or while another from the same site is.
    needs_heap: bool,
}

impl Candidates {
    fn update(&mut self, path: PathView, block: Sym, change: impl FnOnce(&mut Candidate)) {
        if let Some(site) = path.allocation(block) {
            change(self.0.entry(site).or_default());
        }
    }

    fn rule_out(&mut self, site: Option<Site>) {
        if let Some(site) = site {
            self.0.entry(site).or_default().needs_heap = true;
        }
    }
}

impl Observer for Candidates {
    fn observe(&mut self, event: Event, path: PathView) {
        let (terms, heap) = (path.terms(), path.state.heap());
        match event {
            Event::Allocated { site } => {
                let new = Some(path.history.site(site));
                if heap.with_status(Status::Owned).any(|earlier| path.allocation(earlier) == new) {
                    self.rule_out(new);
                }
            }
            Event::Sized { block, size } => self.update(path, block, |candidate| {
                let size = path.values.resolve(path.state, size);
                candidate.needs_heap |= candidate.size.replace(size).is_some_and(|other| other != size);
            }),
            Event::Assigned { var, value } if matches!(terms.get(value.sym), Term::Block(_)) => {
                let name = path.context.function.vars[var].name;
                self.update(path, value.sym, |candidate| candidate.variable = candidate.variable.or(name));
            }
            Event::Released { object, site, is_moved } => self.update(path, object, |candidate| {
                candidate.released.get_or_insert(path.history.site(site).span);
                candidate.needs_heap |= is_moved;
            }),
            Event::Stored { address, value } if !terms.is_local(address.sym) && !path.is_null(value) => {
                self.rule_out(path.allocation(terms.object(value.sym)))
            }
            Event::Escaped { object, .. } => self.rule_out(path.allocation(object)),
            Event::Diverged { allocated, .. } => self.rule_out(allocated.map(|site| path.history.site(site))),
            Event::Returned => {
                for block in heap.with_status(Status::Owned) {
                    self.rule_out(path.allocation(block));
                }
            }
            _ => {}
        }
    }
}

impl Checker for Candidates {
    fn finish(&mut self) -> Vec<Report> {
        let mut reports: Vec<_> =
            self.0.iter().filter_map(|(site, candidate)| candidate.report(site.span)).collect();
        reports.dedup_by_key(|report| report.span);
        reports
    }
}

impl Candidate {
    fn report(&self, allocated: Span) -> Option<Report> {
        let size = self.size?.constant().filter(|size| (1..=MAX_BYTES).contains(size) && !self.needs_heap)?;
        let (variable, bytes) = (self.variable?, if size == 1 { "byte" } else { "bytes" });
        let message =
            format!("`{variable}` ({size} {bytes}) never outlives its function, and could be on the stack");
        let trace = vec![(allocated, "allocated here".into()), (self.released?, "released here".into())];
        Some(Report { span: allocated, message, trace })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_small_local_block_is_a_candidate() {
        check(
            "void f(void) {
                char *line = malloc(64); //@ advice: stack-candidate
                //@ message: `line` (64 bytes) never outlives its function, and could be on the stack
                free(line);
            }",
        );
    }

    #[test]
    fn a_large_or_returned_block_is_not() {
        check(
            "void large(void) { char *p = malloc(1025); free(p); }
            char *returned(int keep) {
                char *p = malloc(8);
                if (keep) return p;
                free(p);
                return NULL;
            } //@ no-advice",
        );
    }
}
