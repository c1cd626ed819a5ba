use super::{check, function, lowered};
use crate::ir::StatementKind;

const NODE: &str = "typedef struct node { int n; struct node *next; char name[8]; void *slots[4]; } Node;";

fn check_body(body: &str, runs: &[&str]) {
    check(&format!("{NODE} void use(void *); void f(Node *p, void *v, int i) {{ {body} }}"), runs);
}

#[test]
fn a_path_is_one_load_for_each_link() {
    check_body("p = p->next->next;", &["%1 = [p+8 .next]; p = [%1+8 .next]"]);
    check_body("(*p).next = (&*p)->next;", &["%1 = [p+8 .next]; [p+8 .next] = %1"]);
}

#[test]
fn the_typedef_table_decides_what_the_grammar_cannot() {
    check(
        "typedef long T; long f(long *p, long x) { return (T)*p + (T)(x) + (x)*x; }",
        &["%2 = [p]:raw8; %3 = Add %2, x; %4 = Multiply x, x"],
    );
    check("typedef int T, U; void f(void) { T (*fp)(U); fp(1); }", &["enter fp; %1 = (*fp)(1)"]);
    check(
        "typedef int T; void f(int a) { int T = 2; T * a; { typedef char T; T * a; } }",
        &["%1 = Multiply T, a; enter a'2"],
    );
    check("typedef int T; int f(int T) { return (T) - 1; } T after;", &["%1 = Subtract T, 1"]);
}

#[test]
fn a_postfix_operator_binds_tighter_than_a_prefix_one() {
    check("int f(int n) { return !n--; }", &["%2 = n; n = Subtract %2, 1; %1 = %2 == 0"]);
}

#[test]
fn subscripts_of_declared_arrays_know_their_length() {
    check_body("v = p->slots[2];", &["v = [p+40 .slots]"]);
    check_body("v = p->slots[i];", &["%1 = address [p+24 .slots]; %2 = %1 + i * 8 of any; v = [%2 .slots]"]);
    check_body("i = p->name[i];", &["%1 = bytes [p+16 .name]; %2 = %1 + i * 1 of 8; %3 = [%2 .name]:raw1"]);
    check_body("use(&p->name[2]);", &["%1 = bytes [p+16 .name]; %2 = %1 + 2 * 1 of 8; use(%2)"]);
    check_body("p = &p[3]; p -= i;", &["p = p + 3 * 56; p = p + i * -56"]);
    check_body(
        "i = i[p].n; i = p[i++, 1].n;",
        &["%1 = p + i * 56; i = [%1 .n]:4; i = Add i, 1; %2 = p + 1 * 56"],
    );
}

#[test]
fn container_of_is_an_address_and_other_byte_arithmetic_is_not() {
    check_body("p = (Node *)((char *)v - __builtin_offsetof(Node, slots[1]));", &["p = address [v-32]"]);
    check_body("v = (char *)v + 8;", &["v = v + 8 * 1"]);
}

#[test]
fn numbers_that_may_be_bytes_of_a_pointer_are_raw() {
    check_body("i = *(long *)v; i = *(int *)v;", &["%1 = [v]:raw8; i = convert %1; i = [v]:4"]);
    check(
        "union u { struct { int tag; void *p; } a; struct { int tag; double d; } b; short all[8]; };
         void f(union u *u, int i) { u->b.tag = 1; u->b.d = 1; u->all[0] = 1; u->all[4] = 1; u->all[i] = 1; }",
        &["[u .tag]:4 = 1; [u+8 .d]:raw8 = ?; [u .all]:2 = 1; [u+8 .all]:raw2 = 1", "[%2 .all]:raw2 = 1"],
    );
}

#[test]
fn casts_between_pointers_and_numbers_are_explicit() {
    check_body("v = (void *)((unsigned long)p | 1);", &["%1 = to-int p; %2 = Or %1, 1; v = to-pointer %2"]);
    check_body("v = (void *)-1; _Bool b = p;", &["v = -1; enter b; b = p != 0"]);
}

#[test]
fn structs_travel_by_address() {
    check(
        "struct s { void *a, *b; }; struct s id(struct s x) { return x; } void *f(struct s *p) { return id(*p).b; }",
        &[
            "fn id(%1: *s, %2: *s); b0:; enter x; [&x] = copy 16 [%2]; [%1] = copy 16 [&x]; return; leave x",
            "%3 = address [&%2]; [&%4] = copy 16 [p]; %5 = address [&%4]; id(%3, %5); %1 = [&%2+8 .b]",
        ],
    );
}

#[test]
fn a_variable_moves_to_memory_when_its_address_is_taken_later() {
    check_body("v = p; use(&p);", &["enter p; [&p] = %1; v = [&p]; %2 = address [&p]; use(%2)"]);
    check_body("v = p; i = sizeof &p;", &["v = p; i = 8"]);
    check_body("void *volatile w = v;", &["enter w; [&w] = v"]);
}

#[test]
fn conditions_become_guards() {
    check_body(
        "if (!p || __builtin_expect(i < 3, 0)) use(0);",
        &["goto b1 if p != 0; goto b2 if p == 0; b1:; goto b2 if i < 3; goto b3 if i >= 3"],
    );
    check_body("if (0 && i) use(p); while (sizeof i != 4) use(v);", &["b0:; return"]);
    check_body("v = v ?: p;", &["goto b1 if v != 0; goto b2 if v == 0; b1:; %1 = v; goto b3; b2:; %1 = p"]);
}

#[test]
fn a_statement_expression_keeps_its_value_past_its_scope() {
    check_body(
        "v = ({ __auto_type q = p->next; __typeof__(q->next) r = q; r; });",
        &["r = q; %2 = r; leave r; leave q; v = %2"],
    );
}

#[test]
fn generic_selects_one_association_or_any_that_it_cannot_tell_apart() {
    check_body("_Generic(i, long: use(p), int: use(v), default: use(0));", &["b0:; use(v); return"]);
    check_body(
        "_Generic(p, Node *: use(p), const Node *: use(v), int: use(0));",
        &["b1:; use(p)", "b2:; use(v)"],
    );
}

#[test]
fn variable_arguments() {
    check(
        "#include <stdarg.h>\nstruct s { void *p; };
         void *f(int n, ...) { va_list a, b; va_start(a, n); va_copy(b, a); va_arg(a, char *); return va_arg(b, struct s).p; }",
        &["a = va_start; b = a; %2 = va_arg a; %3 = va_arg b; %1 = [%3 .p]"],
    );
}

#[test]
fn atomics_are_loads_and_stores_that_synchronise() {
    check_body(
        "v = __atomic_exchange_n(&p->next, p, 5);",
        &["synchronise; %1 = [p+8 .next]; [p+8 .next] = p; synchronise; v = %1"],
    );
    check_body("__sync_fetch_and_sub(&p->n, 1);", &["%1 = [p .n]:4; %2 = Subtract %1, 1; [p .n]:4 = %2"]);
    check_body("__sync_bool_compare_and_swap(&p->next, 0, p);", &["b1:; [p+8 .next] = p"]);
    check("_Atomic(int *) g; int *f(void) { return g; }", &["synchronise; %2 = [@g]; synchronise"]);
}

#[test]
fn builtins() {
    check_body("v = __builtin_alloca(i);", &["v = alloca"]);
    check_body("i = __builtin_popcount(i) + __builtin_object_size(p++, 0);", &["b0:; i = ?"]);
    check_body("v = __builtin_memcpy(v, p, 4);", &["%1 = __builtin_memcpy(v, p, 4); v = %1"]);
    check_body("__builtin_choose_expr(__builtin_types_compatible_p(int, Node), i, v) = 0;", &["b0:; v = 0"]);
    check_body("__builtin_add_overflow(i, 1, &p->n);", &["[p .n]:4 = ?"]);
    check_body("if (i) __builtin_unreachable();", &["goto b1 if i != 0; goto b2 if i == 0; b1:; b2:"]);
}

#[test]
fn variable_length_arrays_evaluate_their_lengths() {
    check_body(
        "void *rows[p->n][i]; v = rows[1][2];",
        &["%1 = [p .n]:4; enter rows; %2 = address [&rows]; %3 = %2 + 1 * 1 of any; v = [%3+16]"],
    );
}

#[test]
fn a_call_says_when_it_may_overtake_other_operands() {
    let unordered = |expression| {
        let unit = lowered(&format!("int g(); void f(int **p, int n) {{ {expression}; }}"));
        let calls = function(&unit, "f").statements().filter_map(|statement| match &statement.kind {
            StatementKind::Call(call) => Some(call.is_unordered),
            _ => None,
        });
        calls.collect::<Vec<_>>()
    };
    assert_eq!(unordered("g(g(), g())"), [false, true, false]);
    assert_eq!(unordered("**p + g()"), [true]);
    assert_eq!(unordered("g(p, n + 1, g()) && g(), g()"), [false; 4]);
    check("int g(void); void f(int **p) { **p = g(); }", &["%1 = g(); %2 = [p]; [%2]:4 = %1"]);
}
