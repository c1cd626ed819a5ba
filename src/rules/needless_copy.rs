//! `needless-copy`.

use super::support::facts::Facts;
use super::{Check, Finding, Kind, Rule, RuleDefinition};
use crate::def_use::{Chains, DefUse, Direction, Handling, Origin, Spread, reach};
use crate::ir::{Access, Base, Call, Callee, Operand, Place, Position, Rvalue, StatementKind, VarId};
use crate::members::{AccessKind, Holder, accesses};

pub const RULE: RuleDefinition = RuleDefinition {
    code: "needless-copy",
    kind: Kind::Advice,
    summary: "A text is copied where the original would do",
    explanation: "The copy is only read while its source stands unchanged, or the source is only freed \
        next. Use the source itself, and save an allocation that can fail or leak.",
    page: PAGE,
    check: Check::Chains(check),
};

const PAGE: &str = r#"
```c
char *name = strdup(entry->name);   // only read, and `entry->name` does not change meanwhile
puts(name);
free(name);

style->face = strdup(face);         // `face` is only freed next, so it could be moved
free(face);
```

A copy is a call of `strdup`, or of a wrapper that does no more. It is needless in three cases:

- **It could be borrowed.** It is not written, kept, returned or passed to unknown code, and on the way to
  its last read nothing may change or free the source. Taking or releasing a lock counts as a change, and so
  does any call that cannot be followed. A literal never changes, and the program's arguments do
  only if this function or a callee of it writes to them.
- **It could be moved.** On every path the source is freed next, by `free` or a wrapper of it. A source that
  was allocated with a fixed size is left alone, since the copy may be there to be smaller.
- **It is of a constant, and is returned** to callers that all only read it and free it.

The fix needs review. It is offered for a copy that could be borrowed. Where that leaks, an editor offers it
as another fix of the leak.
"#;

/// A call of `strdup`.
#[derive(Clone, Copy)]
struct Duplication<'c> {
    at: Position,
    call: &'c Call,
    source: Operand,
    copy: VarId,
}

/// One function's copies.
struct Search<'s, 'a> {
    facts: &'s Facts<'s>,
    def_use: &'s DefUse<'a>,
    chains: &'s Chains<'s>,
}

fn check(facts: &Facts, def_use: &DefUse, chains: &Chains) -> Vec<Finding> {
    let search = Search { facts, def_use, chains };
    let duplication = |(at, call)| {
        Some(Duplication { at, call, source: def_use.duplicated(chains, call)?, copy: call.result? })
    };
    let all: Vec<_> = chains.calls().filter_map(duplication).collect();
    let mut borrowed: Vec<_> = all.iter().filter_map(|&it| Some((it, search.as_borrowed(it)?))).collect();
    // A release can go only if all that it may be given are such copies.
    loop {
        let needless: Vec<_> = borrowed.iter().map(|(it, _)| Origin::Call(it.at)).collect();
        borrowed.retain(|(_, spread)| search.frees_only(spread, &needless));
        if borrowed.len() == needless.len() {
            break;
        }
    }
    let others = all.iter().filter(|it| !borrowed.iter().any(|(known, _)| known.at == it.at));
    let moved = others.filter_map(|&it| search.moved(it).or_else(|| search.returned(it)));
    borrowed.iter().filter_map(|(it, spread)| search.borrowed(*it, spread)).chain(moved).collect()
}

impl Search<'_, '_> {
    /// Where the copy goes, if the source could stand in for it there.
    fn as_borrowed(&self, Duplication { at, source, copy, .. }: Duplication) -> Option<Spread> {
        let Self { def_use, chains, .. } = *self;
        let spread = def_use.spread(chains, [copy]);
        let allowed = Handling::READ | Handling::BYTES | Handling::FREED;
        let is_plain = |at| chains.at(at).call().is_some_and(|call| def_use.only_frees(chains, call));
        if !allowed.contains(spread.all)
            || !spread.all.contains(Handling::READ)
            || !spread.positions(Handling::FREED).all(is_plain)
        {
            return None;
        }
        let origins = def_use.origins(chains, source);
        if origins.iter().all(|&origin| self.is_constant(origin)) {
            let is_argument = |var: &VarId| {
                let origins = def_use.origins(chains, Operand::Var(*var));
                origins.iter().any(|&it| it != Origin::Literal && self.is_constant(it))
            };
            let arguments = def_use.spread(chains, chains.function.vars.ids().filter(is_argument));
            let may_change =
                arguments.all.contains(Handling::WRITTEN) && origins.iter().any(|&it| it != Origin::Literal);
            return (!origins.is_empty() && !may_change).then_some(spread);
        }
        // A temporary may not outlive its statement.
        if origins
            .iter()
            .any(|it| matches!(*it, Origin::Local(var) if chains.function.vars[var].name.is_none()))
        {
            return None;
        }
        let reads: Vec<_> = spread.positions(Handling::READ).collect();
        let mut before =
            reach(chains.function, reads.iter().copied(), Direction::Incoming, &[], |it| it != at);
        before.extend(reads);
        let after = reach(chains.function, [at], Direction::Outgoing, &[], |it| it != at);
        // One variable holds the latest copy, but another may hold an earlier one.
        let is_one_variable =
            spread.holders.iter().filter(|&&it| chains.function.vars[it].name.is_some()).count() == 1;
        let between: Vec<_> = after.intersection(&before).copied().filter(|&it| it != at).collect();
        let is_alone = spread.containers.is_empty() && (is_one_variable || !after.contains(&at));
        (is_alone && self.stands(&origins, &between, &spread)).then_some(spread)
    }

    /// A literal, or one of the program's arguments.
    fn is_constant(&self, origin: Origin) -> bool {
        let Origin::Loaded(place) = origin else { return origin == Origin::Literal };
        place.base.global().is_some_and(|name| name == "optarg")
            || self.chains.function.name == "main"
                && self.def_use.origins_of_place(self.chains, place)[..] == [Origin::Parameter(1)]
    }

    /// Whether none of these statements changes or ends the source.
    fn stands(&self, origins: &[Origin], between: &[Position], copy: &Spread) -> bool {
        let Self { def_use, chains, .. } = *self;
        let function = chains.function;
        let statements = || between.iter().filter_map(|&at| Some((at, &function.statement(at)?.kind)));
        let is_source =
            |var: &VarId| def_use.origins(chains, Operand::Var(*var)).iter().any(|it| origins.contains(it));
        let source = def_use.spread(chains, function.vars.ids().filter(is_source));
        let changes: Vec<_> = source.positions(Handling::WRITTEN | Handling::ENDS).collect();
        let is_changed = statements().any(|(at, statement)| match *statement {
            StatementKind::Leave(var)
            | StatementKind::Store { place: Place { base: Base::Local(var), .. }, .. }
            | StatementKind::Copy { to: Place { base: Base::Local(var), .. }, .. }
                if origins.contains(&Origin::Local(var)) =>
            {
                true
            }
            _ => changes.contains(&at),
        });
        let is_private = def_use.is_own(chains, origins) && !source.all.intersects(Handling::ESCAPES);
        let frees_copy = |at| copy.positions(Handling::FREED).any(|free| free == at);
        let is_own = |origin: &Origin| def_use.is_own(chains, &[*origin]);
        !is_changed
            && (is_private
                || !origins.iter().any(is_own)
                    && !statements()
                        .any(|(at, statement)| !frees_copy(at) && def_use.interferes(chains, statement)))
    }

    fn frees_only(&self, spread: &Spread, needless: &[Origin]) -> bool {
        let Self { def_use, chains, .. } = *self;
        let is_container =
            |place| def_use.origins_of_place(chains, place).iter().any(|it| spread.containers.contains(it));
        let is_needless = |value| {
            let is_it = |origin: &Origin| {
                needless.contains(origin) || matches!(*origin, Origin::Loaded(it) if is_container(it))
            };
            def_use.origins(chains, value).iter().all(is_it)
        };
        let stored = chains.function.statements().filter_map(|statement| match statement.kind {
            StatementKind::Store { place, access: Access::Pointer, value } if is_container(place) => {
                Some(value)
            }
            _ => None,
        });
        let freed =
            spread.positions(Handling::FREED).filter_map(|at| chains.at(at).call()?.args.first().copied());
        freed.chain(stored).all(is_needless)
    }

    fn borrowed(&self, duplication: Duplication, spread: &Spread) -> Option<Finding> {
        let (facts, id, function) = (self.facts, self.chains.id, self.chains.function);
        let (mut finding, source) =
            self.finding(duplication, "is only read, and the original could be used")?;
        let releases: Vec<_> = spread.positions(Handling::FREED).collect();
        let span = |at| Some(function.statement(at)?.span);
        let not_null = self.chains.copies_of(duplication.copy);
        let held =
            reach(function, [duplication.at], Direction::Outgoing, &not_null, |at| !releases.contains(&at));
        finding.kinship.mends_leak =
            function.name != "main" && held.contains(&Position::start_of(function.exit));
        let last_read = spread.positions(Handling::READ).filter_map(span).max();
        finding.trace.extend(last_read.map(|it| facts.narrator.step(id, it, "the copy is read here".into())));
        let released = releases.iter().copied().filter_map(span).min();
        finding.trace.extend(released.map(|it| facts.narrator.step(id, it, "the copy is freed here".into())));
        if self.frees_only(spread, &[Origin::Call(duplication.at)])
            && matches!(duplication.call.callee, Callee::Named(_))
        {
            let edits = vec![(span(duplication.at)?, source.clone())];
            finding.fix =
                facts.replacement(self.chains, format!("Use `{source}` without a copy"), edits, &releases);
        }
        Some(finding)
    }

    fn returned(&self, duplication @ Duplication { source, copy, .. }: Duplication) -> Option<Finding> {
        let Self { def_use, chains, .. } = *self;
        let is_needless = |value| {
            let is_it = |origin: &Origin| match *origin {
                Origin::Call(at) => chains.at(at).call().and_then(|call| def_use.duplicated(chains, call)),
                _ => None,
            };
            let is_fixed = |text| def_use.origins(chains, text).iter().all(|&it| self.is_fixed(it));
            def_use.origins(chains, value).iter().all(|origin| is_it(origin).is_some_and(is_fixed))
        };
        let is_returned = source != Operand::Int(0)
            && def_use.spread(chains, [copy]).all == Handling::RETURNED
            && is_needless(Operand::Var(chains.function.result?))
            && def_use.is_result_only_read(chains.id);
        is_returned
            .then(|| Some(self.finding(duplication, "is of a constant, and every caller only reads it")?.0))?
    }

    /// A literal, or an entry of a table of them: of a constant one, or in a member that no statement sets.
    fn is_fixed(&self, origin: Origin) -> bool {
        let (program, id) = (self.def_use.program, self.chains.id);
        let Origin::Loaded(place) = origin else { return origin == Origin::Literal };
        let is_table = |origin: &Origin| matches!(*origin, Origin::Global(name) if program.global(id, name).is_some_and(|it| it.constant));
        let is_never_set = |member| {
            program.member(id, member).is_some_and(|it| it.qualifiers.pointee().is_const())
                && accesses(program, Holder::Member(member))
                    .iter()
                    .all(|it| matches!(it.kind, AccessKind::Read(_)))
        };
        self.def_use.origins_of_place(self.chains, place).iter().all(is_table)
            || place.member.is_some_and(is_never_set)
    }

    fn moved(&self, duplication @ Duplication { at, source, copy, .. }: Duplication) -> Option<Finding> {
        let Self { def_use, chains, .. } = *self;
        let is_oversized = |origin: &Origin| {
            let &Origin::Call(at) = origin else { return false };
            let allocation = chains.at(at).call().and_then(|call| def_use.allocation(chains, call));
            allocation.is_some_and(|it| it.factors.iter().all(|factor| factor.var().is_none()))
        };
        if def_use.origins(chains, source).iter().any(is_oversized) {
            return None;
        }
        let (mut release, mut is_next) = (None, true);
        let not_null = [chains.copies_of(copy), source.var().into_iter().collect()].concat();
        let reached = reach(chains.function, [at], Direction::Outgoing, &not_null, |it| {
            match chains.function.statement(it).map(|statement| &statement.kind) {
                Some(StatementKind::Call(call)) => {
                    let frees = call.args.len() == 1 && def_use.only_frees(chains, call);
                    if frees && self.is_same(call.args[0], source) {
                        release.get_or_insert(it);
                        return false;
                    }
                    is_next &= frees;
                }
                Some(statement) => is_next &= self.leaves_alone(statement, source),
                None => {}
            }
            is_next
        });
        let release =
            release.filter(|_| is_next && !reached.contains(&Position::start_of(chains.function.exit)))?;
        let (mut finding, _) =
            self.finding(duplication, "could be the original, which is only freed next")?;
        let freed = chains.function.statement(release)?.span;
        finding.trace.push(self.facts.narrator.step(chains.id, freed, "the original is freed here".into()));
        Some(finding)
    }

    /// Whether a statement accesses no text, and does not change or pass on the source.
    fn leaves_alone(&self, statement: &StatementKind, source: Operand) -> bool {
        match *statement {
            StatementKind::Assign(_, Rvalue::Load(_, Access::Raw { .. }))
            | StatementKind::Store { access: Access::Raw { .. }, .. }
            | StatementKind::Copy { .. } => false,
            StatementKind::Assign(var, _) => Operand::Var(var) != source,
            StatementKind::Store { place, .. } => {
                self.place_of(source).is_none_or(|it| (it.member, it.offset) != (place.member, place.offset))
            }
            _ => true,
        }
    }

    fn place_of(&self, value: Operand) -> Option<Place> {
        match *self.chains.sole_definition(value.var()?)? {
            StatementKind::Assign(var, Rvalue::Load(place, _))
                if self.chains.function.vars[var].name.is_none() =>
            {
                Some(place)
            }
            _ => None,
        }
    }

    /// Whether two operands are written alike.
    fn is_same(&self, one: Operand, other: Operand) -> bool {
        let (Some(one), Some(other)) = (self.place_of(one), self.place_of(other)) else {
            return one == other;
        };
        match (one.pointer(), other.pointer()) {
            (Some(a), Some(b)) => {
                one.offset == other.offset && self.is_same(Operand::Var(a), Operand::Var(b))
            }
            _ => one == other,
        }
    }

    /// With the source as it is written. `None` for a copy that a macro makes among other things.
    fn finding(&self, Duplication { at, call, .. }: Duplication, verdict: &str) -> Option<(Finding, String)> {
        let (narrator, id) = (&self.facts.narrator, self.chains.id);
        let span = self.chains.function.statement(at)?.span;
        let written = narrator.source(id, span);
        let source = match *call.arg_spans.first()? {
            argument if argument != span => narrator.source(id, argument),
            _ => {
                let (callee, rest) = written.split_once('(')?;
                rest.strip_suffix(')').filter(|_| callee.to_ascii_lowercase().contains("dup"))?.trim().into()
            }
        };
        let mut finding =
            self.facts.finding(Rule::NeedlessCopy, id, span, format!("the copy of `{source}` {verdict}"));
        finding.trace.push(narrator.step(id, span, "copied here".into()));
        Some((finding, source))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    fn copy_then(marker: &str, between: &str) {
        check(&format!(
            "struct user {{ char *name; }};
            static char *last;
            void unknown(void);
            static int initial(char *text) {{ return *text == ' ' ? initial(text + 1) : *text; }}
            static void rename_user(struct user *user) {{ free(user->name); user->name = NULL; }}
            int greet(struct user *user) {{
                char *name = strdup(user->name); //@ {marker}
                if (!name) abort();
                {between}
                int letter = initial(name);
                free(name);
                rename_user(user);
                return letter;
            }}"
        ));
    }

    #[test]
    fn a_copy_that_is_only_read_could_be_borrowed() {
        let advice = "advice: needless-copy //@ fix: needs-review: Use `user->name` without a copy \
            //@ message: the copy of `user->name` is only read, and the original could be used";
        copy_then(advice, "");
        copy_then(advice, "puts(name);");
    }

    #[test]
    fn it_is_needed_if_either_may_change() {
        for between in
            ["name[0] = 0;", "user->name[0] = 0;", "rename_user(user);", "unknown();", "last = name;"]
        {
            copy_then("no-advice", between);
        }
    }

    #[test]
    fn a_local_buffer_changes_only_by_its_name() {
        check(
            "void unknown(void);
            void steady(const char *text) {
                char line[80];
                strcpy(line, text);
                char *copy = strdup(line); //@ advice: needless-copy
                unknown();
                puts(copy);
                free(copy);
            }
            void reused(const char *text) {
                char line[80] = \"first\", *copy = strdup(line);
                strcpy(line, text);
                puts(copy);
                free(copy);
            }",
        );
    }

    #[test]
    fn a_constant_need_not_be_copied_for_callers_that_only_read_it() {
        let source = "static const char *const names[] = { \"north\", \"south\" };
            static char *name_of(int way) { return strdup(names[way]); } //@
            int first(int way) { char *name = name_of(way); $ int letter = *name; free(name); return letter; }";
        check(&source.replace("//@", "//@ advice: needless-copy").replace('$', ""));
        check(&source.replace("//@", "//@ no-advice").replace('$', "*name -= 32;"));
    }

    #[test]
    fn a_source_that_is_only_freed_next_could_be_moved() {
        check(
            "char *read_word(void);
            void moved(char **to) {
                char *word = read_word();
                *to = strdup(word); //@ advice: needless-copy
                //@ message: the copy of `word` could be the original, which is only freed next
                free(word);
            }
            void cut(char **to, char *word, char *end) { *to = strdup(word); *end = 0; free(word); }
            static void header_free(char *text) { free(text - 8); }
            void offset(char **to, char *word) { *to = strdup(word); header_free(word); }
            int main(int count, char **words) { char *name = strdup(words[0]); words[0][0] = 0; puts(name); free(name); }
            void sometimes(char **to, char *word, int own) { *to = strdup(word); if (own) free(word); }
            void shrunk(char **to) { char *line = xcalloc(4096); *to = strdup(line); free(line); }",
        );
    }
}
