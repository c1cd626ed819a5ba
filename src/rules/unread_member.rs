//! `unread-member`.

use super::support::facts::Facts;
use super::{Check, Finding, Kind, Place, Rule, RuleDefinition};
use crate::def_use::DefUse;
use crate::members::{Role, UnreadMember, unread_members};
use crate::workspace::Snapshot;

pub const RULE: RuleDefinition = RuleDefinition {
    code: "unread-member",
    kind: Kind::Advice,
    summary: "A struct's member is written and never read",
    explanation: "Nothing in the project reads the member, so it only costs memory and upkeep. Remove it \
        with the statements that name it, or look for the read that was meant to be there.",
    page: PAGE,
    check: Check::Project(check),
};

const PAGE: &str = r#"
```c
struct ticket {
    char *label;
    char *dialect;              // set, copied to a clone and freed, but never read
};
```

The member is a number or a pointer that some statement names. Releasing it, testing it for null before a
release or after an allocation, copying it to the same member, `++`, and passing its address to a
setter are not reads. Remove it with those
statements, or look for the read that was meant to be there.

It is not reported when:

- its name is written anywhere that was not analysed, and may mean this struct there: in inactive code, a
  function with a syntax error, `offsetof`, a macro's body, or a file in C++ or a grammar;
- its struct is read or filled as bytes, is cast to or from another type, lies in a union, is packed, or is
  passed to a function with no source that is told its type or its size;
- a quarter of its struct's members, and at least four, are unread, as in one that spells out a file's header;
- it may be the only owner of a handle, or of a block that is used under another name;
- it comes first in a struct that is given to a callback or to unknown code as `void *`;
- it is `volatile` or `_Atomic`, or is named as padding or as a magic number;
- its struct is in a public header. That is one with `extern "C"`, one in a library's `include` folder, and
  all that those include. In a library with neither, it is every header that is not named as private.

A library's users are taken not to include its other headers. In an editor, a project of over 100 functions
is searched when it is loaded and when a file is saved; meanwhile, typing a member's name withdraws its advice.
"#;

/// Statements that a trace lists.
const MAX_STEPS: usize = 6;

fn check(facts: &Facts, def_use: &DefUse, snapshot: &Snapshot) -> Vec<Finding> {
    let finding = |UnreadMember { name, record, declared, uses }| {
        let has = |roles: &[Role]| uses.iter().any(|(.., role)| roles.contains(role));
        let done = match (has(&[Role::Set, Role::Shared]), has(&[Role::Released])) {
            (true, true) => "set and freed",
            (true, false) => "set",
            (false, true) => "freed",
            (false, false) => return None,
        };
        let message = format!("`{name}` of `{record}` is {done}, but never read");
        let mut finding =
            Finding::new(Rule::UnreadMember, Place { location: declared, function: record }, message);
        let shown = uses.iter().filter(|(.., role)| *role != Role::Carried).take(MAX_STEPS);
        finding.trace.extend(shown.map(|&(id, span, role)| {
            facts.narrator.step(
                id,
                span,
                if role == Role::Released { "freed here" } else { "set here" }.into(),
            )
        }));
        Some(finding)
    };
    unread_members(def_use, snapshot).into_iter().filter_map(finding).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    /// `note` is set and freed, and `rest` may do more with it.
    fn job(marker: &str, rest: &str) {
        check(&format!(
            "struct job {{
                int id;
                char *note; //@ {marker}
            }};
            struct other {{ char *note; }};
            static void job_free(struct job *job) {{ if (job->note) free(job->note); free(job); }}
            static void replace(char **slot, const char *text) {{ free(*slot); *slot = strdup(text); }}
            int first(struct other *other) {{ return other->note[0]; }}
            int run(struct job *job, struct job *twin, int id, const char *note) {{
                job->id = twin->id = id;
                job->note = strdup(note);
                if (!job->note) abort();
                {rest}
                id = job->id;
                job_free(job);
                job_free(twin);
                return id;
            }}"
        ));
    }

    #[test]
    fn releasing_cloning_and_their_tests_are_no_reads() {
        let message = "advice: unread-member //@ message: `note` of `job` is set and freed, but never read";
        job(message, "");
        job(message, "if (job->note) twin->note = strdup(job->note);");
        job(message, "replace(&twin->note, note); if (!twin->note) abort();");
        job(message, "\n#ifdef DEBUG\nstruct other *peer = 0; puts(peer->note);\n#endif\n");
    }

    #[test]
    fn any_other_way_to_it_is_a_read() {
        for read in [
            "puts(job->note);",
            "if (twin->note) puts(\"noted\");",
            "twin->note = id ? strdup(note) : NULL; if (!twin->note) puts(\"none\");",
            "char **slot = &job->note; puts(*slot);",
            "int write(int, const void *, size_t); write(1, job, sizeof *job);",
            "struct view { long a, b; } *view = (struct view *)job; id = view->b; job->id = id;",
            "puts(*(char **)((char *)job + __builtin_offsetof(struct job, note)));",
            "void save(const void *); save(job);",
            "\n#ifdef DEBUG\nputs(job->note);\n#endif\n",
            "char *text = strdup(note); twin->note = text; puts(text);",
        ] {
            job("no-advice", read);
        }
    }

    #[test]
    fn a_counter_that_nothing_consults_is_unread() {
        check(
            "typedef struct {
                long left;
                long taken; //@ advice: unread-member
                //@ message: `taken` of `reader` is set, but never read
                int padding;
            } reader;
            long take(reader *r) { r->taken++; r->taken += 2; r->padding = 0; return r->left--; }",
        );
    }

    #[test]
    fn a_handle_that_is_held_for_its_effect_is_not() {
        check(
            "struct timer { struct timer *next; };
            static struct timer *timers;
            static struct timer *start(void) { struct timer *t = xcalloc(8); t->next = timers; return timers = t; }
            static void stop(struct timer *t) { timers = t->next; free(t); }
            struct view { struct timer *blink; };
            void show(struct view *view) { view->blink = start(); }
            void hide(struct view *view) { stop(view->blink); } //@ no-advice",
        );
    }
}
