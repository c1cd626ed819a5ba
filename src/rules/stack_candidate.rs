//! `stack-candidate`.

use super::support::facts::Facts;
use super::support::lines::{indentation, line_end};
use super::{Check, Finding, Kind, Remedy, Rule, RuleDefinition};
use crate::def_use::{Allocation, Chains, DefUse, Direction, Handling, Spread, reach};
use crate::ir::{Call, Callee, Operand, PointKind, Position, Type, VarId};
use crate::ownership::{Effect, Reached};
use crate::source::{Name, Span};

pub const RULE: RuleDefinition = RuleDefinition {
    code: "stack-candidate",
    kind: Kind::Advice,
    summary: "A small block of bounded size never outlives its function",
    explanation: "The block is small, and nothing needs it once the function returns. A local variable \
        would do the same with no allocation that can fail or leak.",
    page: PAGE,
    check: Check::Chains(check),
};

const PAGE: &str = r#"
```c
char *line = malloc(64);        // `line` (64 bytes) never outlives its function
format(line);
puts(line);
free(line);
```

The size is at most 1,024 bytes, by a constant, by the types that it is computed from, or by a test on the
way. One object of a type whose header is missing counts too. The block may come from a wrapper of `malloc`
or from a constructor with at most three calls. Either every path releases it, or it is never stored or passed to unknown code; a
local variable then also mends the leak.

Declare a local variable instead. Weigh that against the depth of the stack in a recursive function. The
message says when a constructor's or a destructor's other work must be kept. The fix, which needs review,
is offered for a buffer or a struct that needs neither. Where the block leaks, an editor offers it as another
fix of that leak.
"#;

/// The largest block that is suggested for the stack.
const MAX_BYTES: i128 = 1024;
const MAX_CONSTRUCTOR_CALLS: usize = 3;

struct Candidate<'c> {
    at: Position,
    call: &'c Call,
    allocation: Allocation,
    variable: VarId,
    size: Size,
    releases: Vec<Position>,
    /// A function that releases it, and does more.
    destructor: Option<Name>,
    leaks: bool,
    /// No variable outlives the first, or takes the block for another type.
    fits_declaration: bool,
}

#[derive(Clone, Copy)]
enum Size {
    Exact(i128),
    AtMost(i128),
    /// That of a type whose header is missing.
    Undeclared,
}

fn check(facts: &Facts, def_use: &DefUse, chains: &Chains) -> Vec<Finding> {
    let candidates = chains.calls().filter_map(|(at, call)| candidate(facts, def_use, chains, at, call));
    candidates.filter_map(|candidate| candidate.finding(facts, def_use, chains)).collect()
}

fn candidate<'c>(
    facts: &Facts,
    def_use: &DefUse,
    chains: &Chains,
    at: Position,
    call: &'c Call,
) -> Option<Candidate<'c>> {
    let (function, result) = (chains.function, call.result?);
    let allocation = def_use.allocation(chains, call)?;
    let copies = chains.copies_of(result);
    let variable = *copies.iter().find(|&&var| function.vars[var].name.is_some())?;
    let size = size(facts, chains, at, &allocation)?;
    if let Some(&Type::Record(record)) = function.vars[variable].ty.pointee() {
        // An opaque type cannot be declared here, and a longer block has a flexible member.
        let fits = match (size, facts.program().record(chains.id, record).map(|it| i128::from(it.size))) {
            (Size::Undeclared, one) => one.is_none_or(|guessed| guessed <= MAX_BYTES / 4),
            (Size::Exact(bytes), Some(one @ 1..)) => bytes % one == 0,
            (_, one) => one.is_some(),
        };
        if !fits {
            return None;
        }
    }
    // A constructor that many call is a type's interface, and one that returns a text computes it.
    let is_record = matches!(function.vars[variable].ty.pointee(), Some(Type::Record(_)));
    let calls =
        def_use.callee_name(chains, call).map_or(0, |name| facts.ownership.solution().call_count(name));
    if allocation.is_initialised && (!is_record || calls > MAX_CONSTRUCTOR_CALLS) {
        return None;
    }
    let spread = def_use.spread(chains, [result]);
    let (releases, destructor) = releases(facts, def_use, chains, &spread, &copies)?;
    let is_set = |at: &Position| copies.iter().any(|&copy| chains.definitions[copy].contains(at));
    let held = reach(function, [at], Direction::Outgoing, &copies, |it| it != at && !releases.contains(&it));
    // Another variable may carry the block into the next turn of a loop.
    let is_inner = |&var: &VarId| {
        std::iter::successors(Some(var), |&it| function.vars[it].outer).any(|it| it == variable)
    };
    let mut named = spread.holders.iter().filter(|&&var| function.vars[var].name.is_some());
    let has_other_name = named.clone().any(|&var| var != variable);
    let pointee = function.vars[variable].ty.pointee();
    let fits_declaration = named.all(|var| is_inner(var) && function.vars[*var].ty.pointee() == pointee);
    if has_other_name && reach(function, [at], Direction::Outgoing, &[], |_| true).contains(&at) {
        return None;
    }
    let is_cleared = |it: &Position| is_set(it) && !chains.uses[result].contains(it) && it.block != at.block;
    let leaks = held.contains(&Position::start_of(function.exit))
        || held.contains(&at)
        || held.iter().any(is_cleared);
    // Whoever has a pointer to a block that is then freed cannot use it afterwards.
    let may_outlive = spread.all.intersects(Handling::ESCAPES) || !spread.containers.is_empty();
    let is_used = spread.all.intersects(Handling::READ | Handling::WRITTEN | Handling::ESCAPES);
    let is_candidate = is_used || !releases.is_empty();
    let needs_heap = spread.all.contains(Handling::RETURNED) || may_outlive && (leaks || releases.is_empty());
    (is_candidate && !needs_heap).then_some(Candidate {
        at,
        call,
        allocation,
        variable,
        size,
        releases,
        destructor,
        leaks,
        fits_declaration,
    })
}

fn size(facts: &Facts, chains: &Chains, at: Position, allocation: &Allocation) -> Option<Size> {
    let factors = &allocation.factors;
    let others: Vec<_> = factors.iter().filter(|&&factor| factor != Operand::Int(1)).collect();
    if others == [&Operand::Opaque] && chains.function.flaw.is_some() {
        let written = facts.narrator.source(chains.id, chains.function.statement(at)?.span);
        return written.contains("sizeof").then_some(Size::Undeclared);
    }
    let bytes =
        factors.iter().try_fold(1, |all: i128, &it| all.checked_mul(chains.upper_bound(it, at).max(0)))?;
    let is_exact = factors.iter().all(|factor| matches!(factor, Operand::Int(_)));
    (1..=MAX_BYTES).contains(&bytes).then_some(if is_exact {
        Size::Exact(bytes)
    } else {
        Size::AtMost(bytes)
    })
}

/// The calls that surely release the block, and one that does more. `None` if another may release it.
fn releases(
    facts: &Facts,
    def_use: &DefUse,
    chains: &Chains,
    spread: &Spread,
    copies: &[VarId],
) -> Option<(Vec<Position>, Option<Name>)> {
    let (mut releases, mut destructor) = (Vec::new(), None);
    for at in spread.positions(Handling::ENDS) {
        let call = chains.at(at).call()?;
        let position = call.args.iter().position(|arg| arg.var().is_some_and(|var| copies.contains(&var)))?;
        if !def_use.only_frees(chains, call) {
            let solution = facts.ownership.solution();
            let Reached::Function(callee) = solution.reached(chains.id, call.callee)? else { return None };
            let frees = solution.contract(callee)?.parameter(position)?.is_certain(Effect::Frees);
            destructor = Some(def_use.callee_name(chains, call).filter(|_| frees)?);
        }
        releases.push(at);
    }
    releases.sort_unstable();
    Some((releases, destructor))
}

impl Candidate<'_> {
    fn finding(&self, facts: &Facts, def_use: &DefUse, chains: &Chains) -> Option<Finding> {
        let (function, id) = (chains.function, chains.id);
        let (variable, span) = (function.vars[self.variable].name?, function.statement(self.at)?.span);
        // A variable that a macro declares is not the user's to change.
        if facts.narrator.source(id, function.vars[self.variable].span) != variable.as_str() {
            return None;
        }
        let size = match self.size {
            Size::Exact(1) => "1 byte".into(),
            Size::Exact(bytes) => format!("{bytes} bytes"),
            Size::AtMost(bytes) => format!("at most {bytes} bytes"),
            Size::Undeclared => "one object".into(),
        };
        let mut message =
            format!("`{variable}` ({size}) never outlives its function, and could be on the stack");
        let constructor = def_use.callee_name(chains, self.call).filter(|_| self.allocation.is_initialised);
        message += &match (constructor, self.destructor) {
            (Some(new), Some(free)) => {
                format!(", with `{new}` and `{free}` split from allocating and freeing it")
            }
            (Some(new), None) => format!(", set up as `{new}` does"),
            (None, Some(free)) => format!(", with the clean-up in `{free}` split from freeing it"),
            (None, None) => String::new(),
        };
        if self.leaks {
            message += "; no path could then leak it";
        }
        let mut finding = facts.finding(Rule::StackCandidate, id, span, message);
        finding.kinship.mends_leak = self.leaks;
        finding.trace.push(facts.narrator.step(id, span, "allocated here".into()));
        let released = self.releases.first().and_then(|&at| function.statement(at));
        finding.trace.extend(released.map(|it| facts.narrator.step(id, it.span, "released here".into())));
        if constructor.is_none() && self.destructor.is_none() && self.fits_declaration {
            finding.fix = self.fix(facts, chains, variable, span);
        }
        Some(finding)
    }

    /// Declares an array in front of the pointer, and puts it in place of the call.
    fn fix(&self, facts: &Facts, chains: &Chains, variable: Name, call: Span) -> Option<Remedy> {
        let (function, program) = (chains.function, facts.program());
        let (Size::Exact(bytes) | Size::AtMost(bytes)) = self.size else { return None };
        let (declared, definition) = (&function.vars[self.variable], program.definition(chains.id));
        let count = bytes
            .checked_div(program.size_of(chains.id, declared.ty.pointee()?)?.into())
            .filter(|&it| it > 0)?;
        let mut declarations =
            function.points.iter().filter(|it| it.kind == PointKind::Before && it.is_declaration);
        let declaration = declarations.find(|it| it.span.covers(declared.span) && !it.labelled)?.span;
        let text = (facts.narrator.text)(definition.location.file)?;
        let head = definition.locate(Span::new(declaration.start, declared.span.start)).span;
        let element = text.get(head.range())?.trim_end().strip_suffix('*')?.trim_end();
        let is_plain_type = element.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | ' '));
        let is_written_call = matches!(self.call.callee, Callee::Named(name) if facts.narrator.source(chains.id, call).starts_with(name.as_str()));
        // An initialiser clears it once, and not on each turn of a loop.
        let repeats = reach(function, [self.at], Direction::Outgoing, &[], |_| true).contains(&self.at);
        let storage = format!("{variable}_storage");
        let is_flexible = |ty: &Type| {
            let Type::Record(key) = *ty else { return false };
            let last = program.record(chains.id, key).and_then(|it| it.members.last());
            last.is_some_and(|it| matches!(it.ty, Type::Array { length: None | Some(0), .. }))
        };
        if !is_plain_type
            || declared.ty.pointee().is_some_and(is_flexible)
            || !is_written_call
            || element.contains("const")
            || text.contains(&storage)
            || repeats && self.allocation.is_zeroed
        {
            return None;
        }
        let (zeros, indent) =
            (if self.allocation.is_zeroed { " = {0}" } else { "" }, indentation(&text, head.start));
        let added = format!("{element} {storage}[{count}]{zeros};{}{indent}", line_end(&text, head.start));
        let edits = vec![(Span::empty(declaration.start), added), (call, storage)];
        facts.replacement(chains, format!("Put `{variable}` on the stack"), edits, &self.releases)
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

    #[test]
    fn a_size_may_be_bounded_by_a_type_or_a_test() {
        check(
            "void by_type(unsigned char count) {
                int *all = malloc((count + 1) * sizeof *all); //@ advice: stack-candidate
                //@ message: `all` (at most 1024 bytes) never outlives its function, and could be on the stack
                free(all);
            }
            void by_test(size_t length) {
                if (length >= 80) return;
                char *line = xcalloc(length + 1); //@ advice: stack-candidate
                //@ message: `line` (at most 80 bytes) never outlives its function, and could be on the stack
                //@ fix: needs-review: Put `line` on the stack
                free(line);
            }
            void changed(size_t length, size_t more) {
                if (length >= 80) return;
                length += more;
                char *line = malloc(length);
                free(line);
            }",
        );
    }

    #[test]
    fn a_block_that_is_kept_for_a_while_is_one_if_every_path_frees_it() {
        check(
            "void watch(char *);
            void freed(void) {
                char *p = malloc(8); //@ advice: stack-candidate
                watch(p);
                free(p);
            }
            void handed_over(int keep) { char *p = malloc(8); watch(p); if (!keep) free(p); }",
        );
    }

    #[test]
    fn a_local_variable_also_mends_a_leak() {
        check(
            "int first(int early) {
                char *p = xcalloc(8); //@ advice: stack-candidate
                //@ message: `p` (8 bytes) never outlives its function, and could be on the stack; no path could then leak it
                if (early) return 0; //@ finding: leak
                free(p);
                return 1;
            }",
        );
    }

    #[test]
    fn a_wrapper_that_changes_the_size_or_fills_the_block_is_no_allocator() {
        check(
            "static void *page(size_t n) { if (n < 4096) n = 4096; return malloc(n); }
            static void *ones(size_t n) { return memset(xcalloc(n), 255, n); }
            void f(void) { char *p = page(16); int *q = ones(16); free(p); free(q); } //@ no-advice",
        );
    }

    #[test]
    fn the_message_says_what_else_must_change() {
        check(
            "struct parser { int depth; char *text; };
            static struct parser *parser_new(void) { struct parser *p = xcalloc(sizeof *p); p->depth = 1; return p; }
            static void parser_free(struct parser *p) { free(p->text); free(p); }
            int depth(void) {
                struct parser *p = parser_new(); //@ advice: stack-candidate
                //@ message: `p` (16 bytes) never outlives its function, and could be on the stack, with `parser_new` and `parser_free` split from allocating and freeing it
                int depth = p->depth + !p->text;
                parser_free(p);
                return depth;
            }",
        );
    }
}
