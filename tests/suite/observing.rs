//! `heaplive dump`, the reasons in `stats`, and `HEAPLIVE_LOG`.

use serde_json::json;

use crate::support::Folder;

const PINNED: &str = "\
#include <stdlib.h>
void keep(void *);
struct pair { char *first, *second; };
static struct pair *pair(void)
{
    struct pair *made = malloc(sizeof *made);
    made->first = malloc(1);
    return made;
}
int main(void)
{
    char *own = malloc(2), *hashed = malloc(3);
    struct pair *shared = pair();
    keep(shared);
    own[0] = shared->first[0];
    return (long)hashed % 7;
}
";

#[test]
fn dumps_show_the_state_of_each_heap_analysis() {
    let folder = Folder::new(&[("a.c", PINNED)]);
    for kind in ["points-to", "pins", "graphs"] {
        insta::assert_snapshot!(kind, folder.run(&format!("dump {kind} --function main")).stdout);
    }
    let missing = folder.run("dump pins --function absent");
    assert!(missing.status == 2 && missing.stderr.contains("absent: no function"), "{}", missing.stderr);
}

#[test]
fn statistics_count_pinned_sites_by_reason() {
    let folder = Folder::new(&[("a.c", PINNED)]);
    assert_eq!(folder.json("stats")["pinned"], json!({"integer": 1, "unknown-code": 2}));
    assert!(folder.run("stats").stdout.contains("Pinned, and so always live: unknown-code 2, integer 1."));
}

#[test]
fn decisions_are_traced_only_on_request() {
    let folder = Folder::new(&[("a.c", PINNED)]);
    let log = |setting| {
        String::from_utf8(folder.command("hints").env("HEAPLIVE_LOG", setting).output().unwrap().stderr)
            .unwrap()
    };
    assert!(log("heaplive::alias=debug").contains("function=keep"));
    assert!(log("heaplive=loud").contains("HEAPLIVE_LOG is ignored"));
    assert_eq!(log(""), "");
}

const GIVEN_UP: &str = "\
#include <stdlib.h>
void keep(void *);
struct pair { char *first, *second; };
int fill(struct pair *pair, int wanted)
{
    keep(malloc(1));
    if (!wanted)
        return 0;
    free(pair->first);
    pair->first = malloc(2);
    return 1;
}
int main(void)
{
    char *line = malloc(80);
    return line == NULL;
}
";

#[test]
fn summaries_are_dumped_with_the_blocks_that_were_given_up() {
    let folder = Folder::new(&[("a.c", GIVEN_UP)]);
    insta::assert_snapshot!("summaries", folder.run("dump summaries").stdout);
}

#[test]
fn a_heuristic_can_be_counted_and_switched_off() {
    let folder = Folder::new(&[("a.c", GIVEN_UP)]);
    assert!(folder.run("dump heuristics").stdout.contains(" 1  held-by-main "));
    let status =
        |names| folder.command("check").env("HEAPLIVE_DISABLE", names).output().unwrap().status.code();
    assert_eq!(status(""), Some(0));
    assert_eq!(status("pure-call, held-by-main"), Some(1));
    assert_eq!(status("no-such-guess"), Some(2));
}

#[test]
fn a_rule_is_explained_and_an_unknown_one_lists_the_others() {
    let folder = Folder::new(&[]);
    let known = folder.run("explain double-free");
    assert!(known.status == 0 && known.stdout.starts_with("# double-free\n\nA block is released twice."));
    let unknown = folder.run("explain leek");
    assert!(unknown.status == 2 && unknown.stderr.contains("leak, use-after-free"), "{}", unknown.stderr);
}
