//! A small project whose files each have several versions.

use std::collections::BTreeMap;

use fastrand::Rng;

/// Each file, with the forms of its parts. `«a|b»` is either. A file that comes out as `absent`
/// does not exist.
const FILES: [(&str, &str); 8] = [
    ("compile_flags.txt", "-Ifirst\n-Isecond\n«|-DEAGER»\n"),
    ("heaplive.toml", "«absent|closed = false|arenas = [\"make_name\"]|»\n"),
    ("optional.h", "«absent|#define OPTIONAL 1|#define OPTIONAL 0»\n"),
    ("first/policy.h", "«absent|#define DROP(p) (void)(p)»\n"),
    ("second/policy.h", "«#define DROP(p) free(p)|#define DROP(p) do { free(p); } while (0)»\n"),
    (
        "list.h",
        "#include <stdlib.h>
#include <string.h>
#include <policy.h>
#if __has_include(\"optional.h\")
#include \"optional.h\"
#endif
«|/* A list. */»
#define JOIN2(a, b) a##b
#define JOIN(a, b) JOIN2(a, b)
#define TWICE2(x, t) ({ int t = (x); t + t; })
#define TWICE(x) TWICE2(x, JOIN(copy, __COUNTER__))
struct node {
    «|long key;|char *label;»
    char *name;
    struct node *next;
};
«|struct other { int n; };»
«static|extern» char *spare;
char *make_name(int n);
void drop_node(struct node *node);
static inline struct node *new_node(int n)
{
    struct node *node = calloc(TWICE(n), sizeof *node);
    «if (!node) return 0;|if (!node) abort();»
    node->name = make_name(n);
    «|spare = node->name;|if (n > 9) return 0;»
    return node;
}
",
    ),
    (
        "list.c",
        "#include \"list.h\"
«|int count;|char *spare;»
char *make_name(int n)
{
    char *name = malloc(«8|16|n»);
    «|n += TWICE(n);|{ char *own = malloc(4); free(own); }|{ char *own = malloc(4); }»
    «|spare = name;|if (n < 0) return 0;»
    return name;
}
«|// Releases a node.»
void drop_node(struct node *node)
{
    «|int total = 0; for (int i = 0; i < 3; i++) total += i;|oops(»
    «DROP(node->name);|DROP(node->name);|free(node->name); free(node->name);|»
    free(node);
}
",
    ),
    (
        "main.c",
        "#include <stdio.h>
#include \"list.h\"
static int measure(int n)
{
    «|char *scratch = strdup(\"a\"); if (scratch) n += *scratch; free(scratch);|n++;»
    char *text = make_name(n);
    int length = text ? strlen(text) : «0|1»;
    «|if (n == 3) return 0;|puts(\"measured\");»
    for (int i = 0; i < n; i++)
        printf(\"%d\", length);
#if OPTIONAL || defined EAGER
    free(text);
#endif
    DROP(text);
    return length;
}
int main(int argc, char **argv)
{
    «|argc *= 2;|struct node own = { 0 }; own.name = malloc(2); free(own.name);»
    struct node *node = new_node(argc);
    if (!node)
        return 1;
    «puts(node->name);|»
    measure(argc);
    «drop_node(node);|drop_node(node);|free(node);|»
    return 0;
}
",
    ),
];

/// Which form each part of each file has.
#[derive(Clone, Default)]
pub struct Version(BTreeMap<(&'static str, usize), usize>);

impl Version {
    pub fn files() -> impl Iterator<Item = &'static str> {
        FILES.iter().map(|&(name, _)| name)
    }

    /// Draws one part anew, and gives its file. Every part is as likely as any other.
    pub fn change(&mut self, rng: &mut Rng) -> &'static str {
        let parts =
            FILES.iter().flat_map(|&(name, text)| (0..text.matches('«').count()).map(move |at| (name, at)));
        let part = rng.choice(Vec::from_iter(parts)).unwrap();
        *self.0.entry(part).or_default() += 1 + rng.usize(..2);
        part.0
    }

    pub fn text(&self, file: &'static str) -> Option<String> {
        let (_, template) = FILES.iter().find(|&&(name, _)| name == file).unwrap();
        let mut pieces = template.split('«');
        let mut text = pieces.next().unwrap().to_owned();
        for (at, piece) in pieces.enumerate() {
            let (forms, rest) = piece.split_once('»').unwrap();
            text += forms.split('|').cycle().nth(self.0.get(&(file, at)).copied().unwrap_or(0)).unwrap();
            text += rest;
        }
        (!text.starts_with("absent")).then_some(text)
    }
}
