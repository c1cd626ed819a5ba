//! Random programs must do the same as IR and as compiled by `cc`.

use fastrand::Rng;

use super::interpreter::{self, Ending};
use super::{lowered, output_of_cc};

const PRELUDE: &str = "
void show(long);
struct in { short s; int a[2]; };
struct node { char c; struct node *next; struct in in; union { unsigned u; unsigned char bytes[4]; }; };
struct node g;
static int twice(int n) { return n * 2; }
static int (*pick(void))(int) { return twice; }
static struct in turn(struct in in, short s) { in.s += s; return (struct in){ in.a[0], { in.s, in.a[1] } }; }
static void done(int *n) { show(*n); }
";

const LOCALS: &str =
    "int i = 1, fuel = 30; unsigned u = 2; char c = 3; long l = 4; _Bool b = 0; int m = 5, *q = &m;
struct node x = { 1, &g, 2, 3, 4, 5 }, y[2] = { [1].in.a = { 6, 7 }, [0] = { .next = &x } }, *p = &x;
g.next = y; y[1].next = &x;";

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "i", "u", "c", "l", "b", "m", "(*q)", "P->c", "P->in.s", "P->u", "P->bytes[E & 3]", "P->in.a[E & 1]", "(*P).in.a[1]",
    "(*(P->in.a + 1))", "1[P->in.a]", "(*((char *)&P->u + 2))",
];
#[rustfmt::skip]
const POINTERS: &[&str] = &[
    "p", "p", "(&x)", "(&g)", "y", "(&y[E & 1])", "(y + 1)", "P->next", "(E ? P : P)", "(P ?: p)",
    "((struct node *)((char *)&P->in - __builtin_offsetof(struct node, in)))", "((struct node *)(long)P)",
];
/// None has a side effect, so that the order of evaluation does not matter.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "N", "N", "N", "N", "0", "7", "-3", "200u", "(E + E)", "(E - E * E)", "(E & E | E ^ E)", "(E / 3 % 5)", "(E << 2 >> 1)",
    "(E < E)", "(E >= E == E)", "(E && E || E)", "(E || E && E)", "!E", "~E", "(- E)", "(E ? E : E)", "(E, E)",
    "(char)E", "(unsigned short)E", "(unsigned)E", "(_Bool)E", "(P == P)", "twice(E)", "(*pick())(E)",
    "turn(P->in, E).a[0]", "(E ? P->in : g.in).s", "({ int t = E; t + 1; })", "(int[]){ E, E }[E & 1]",
];
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "N = E;", "N += E;", "N ^= E;", "N++;", "show(N--);", "show(++N);", "show(N = E);", "show(!N++);", "show(E);",
    "show(E);", "p = P;", "P->next = P;", "P->in = P->in;", "g.in = turn(P->in, E);", "q = &P->in.a[1];",
    "P->in = (struct in){ .a[1] = E };", "E && (N = E) || N--;", "E ? (void)N++ : show(E);", "{ S S }", "{ S S S }",
    "if (E) S", "if (E) S else S", "while (fuel-- > 0 && E) { S J S }", "do { S J S } while (--fuel > 0 && E);",
    "do { J S } while (0);", "for (int k = 0; k < 3; k++) { S J show(k); }",
    "switch (E & 7) { case 0: S case 2 ... 4: S break; default: S case 7: S }", "switch (3) { case 1: S case 3: S }",
    "switch (E & 1) { case 0: if (E) case 1: S S }", "{ __attribute__((cleanup(done))) int d = E; S d++; }",
    "{ __label__ out; { int i = u; if (E) goto out; S show(i); } S out:; }",
    "{ __label__ again; again: S { __attribute__((cleanup(done))) int d = E; if (fuel-- > 0 && E) goto again; } }",
    "if (E == 1) return E;",
];
const JUMPS: &[&str] =
    &["if (E) break;", "if (E) continue;", "{ __attribute__((cleanup(done))) int d = 9; if (E) break; }"];

/// Replaces each capital letter by one of its forms; at depth zero, by one without letters.
fn expand(random: &mut Rng, form: &str, depth: u8) -> String {
    let expand_letter = |letter| {
        let (forms, plainest) = match letter {
            'N' => (NUMBERS, "i"),
            'P' => (POINTERS, "p"),
            'E' => (EXPRESSIONS, "u"),
            'S' => (STATEMENTS, "show(i++);"),
            'J' => (JUMPS, ""),
            other => return other.to_string(),
        };
        let Some(depth) = depth.checked_sub(1) else { return plainest.into() };
        let form = random.choice(forms).unwrap();
        expand(random, form, depth)
    };
    form.chars().map(expand_letter).collect()
}

#[test]
fn random_programs_do_what_they_do_when_compiled() {
    const FUNCTIONS: usize = 150;
    let mut random = Rng::with_seed(1);
    let body = "S S S S show(i); show(u); show(c); show(l); show(b); show(m); show(p->u); return g.in.s;";
    let functions: Vec<_> = (0..FUNCTIONS)
        .map(|n| format!("short f{n}(void) {{ {LOCALS}\n{} }}\n", expand(&mut random, body, 5)))
        .collect();
    let calls: String = (0..FUNCTIONS).map(|n| format!("show({}); show(f{n}());", MARK + n as i64)).collect();
    let source = format!("{PRELUDE}{}int main(void) {{ {calls} return 0; }}\n", functions.concat());

    let run = interpreter::run(&lowered(&source), 0, u64::MAX);
    assert_eq!(run.ending, Ending::Exit);
    let ours = run.shown;
    let theirs = output_of_cc(&format!(
        "{source}int printf(const char *, ...); void show(long n) {{ printf(\"%ld\\n\", n); }}"
    ));
    let theirs: Vec<i64> = theirs.lines().map(|line| line.parse().unwrap()).collect();
    let agreed = ours.iter().zip(&theirs).take_while(|(ours, theirs)| ours == theirs).count();
    let last_entered = ours[..agreed]
        .iter()
        .rev()
        .find_map(|&shown| functions.get(usize::try_from(shown.checked_sub(MARK)?).ok()?));
    assert!(
        ours == theirs,
        "{:?} is not {:?} in\n{}",
        ours.get(agreed),
        theirs.get(agreed),
        last_entered.unwrap()
    );
}

/// Shown before each function, with its number added.
const MARK: i64 = 987_654_321_000;
