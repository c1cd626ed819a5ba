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
