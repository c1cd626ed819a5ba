//! Notes the members that are left when a record from elsewhere is released, or that are replaced.
//! Whether they own their blocks is for the whole program to say.

use rustc_hash::FxHashSet;

use super::MemberEvidence;
use crate::ir::{CompareOp, MemberRef, Operand, Type};
use crate::ownership::analysis::{Expression, MemberFacts, MemberUse, RecordRelease, ReleaseKind, Site};
use crate::ownership::domain::{Address, Flags, SiteId, Status, Sym, Term, Terms, Value};
use crate::ownership::heuristics::names::suggests_release;
use crate::ownership::heuristics::special_record;
use crate::ownership::layout::{Scalar, pointed_record};
use crate::ownership::observers::Speller;
use crate::ownership::symex::{Context, Invocation, PathView};

impl MemberEvidence {
    /// An argument is released by a function that knows nothing of its members.
    pub(super) fn note_raw_release(&mut self, path: PathView, invocation: &Invocation, pointer: Value) {
        let object = path.terms().object(pointer.sym);

        let site = path.history.site(invocation.site);
        let parsed = self
            .parsed
            .get(&object)
            .copied()
            .filter(|_| path.state.heap().has_flag(object, Flags::CLOBBERED));
        if !(is_foreign(path.terms(), object) || parsed.is_some()) || path.is_null(pointer) {
            return;
        }
        let is_set = path.values.decide(path.state, CompareOp::NotEqual, pointer, Value::NULL) == Some(true)
            || path.state.heap().marks_of(object).used.is_some();
        if let Some((known, ..)) = self.releases.iter_mut().find(|(known, ..)| known.site == site) {
            known.is_set &= is_set || !path.terms().is_input(object);
            return;
        }
        let as_passed =
            invocation.call.first_pointee.as_ref().and_then(|ty| Speller(path).variable_for(pointer, ty));
        let Some(expression) = as_passed.or_else(|| Speller(path).expression_for(pointer)) else { return };

        // After a cast, the name may go by the wrong type; the argument's own type does not.
        let agrees = |record| match invocation.call.first_pointee {
            Some(ref pointee) if invocation.args.len() == 1 && *pointee != Type::Void => {
                *pointee == Type::Record(record)
            }
            _ => !expression.is_in_element,
        };
        let Some(record) =
            expression.record.filter(|&record| agrees(record) && !special_record::is_special(&expression))
        else {
            return;
        };
        let mut members = path.context.pointer_members(record);
        members.retain(|member| !holds_null(path, pointer.plus(member.offset)));
        // What other paths do says nothing of a parser's record, since one of them calls its destructor.
        let emptied: Vec<_> =
            path.state.heap().with_status(Status::Released).filter_map(|it| self.origin(path, it)).collect();
        if parsed.is_some() && emptied.iter().any(|cell| cell.sym == object) {
            return;
        }
        let point = path
            .history
            .point()
            .filter(|&point| path.context.function.points[point].span.start == path.history.span().start);
        let release = RecordRelease {
            site,
            pointer: expression,
            neglected: Vec::new(),
            kind: parsed.unwrap_or(if path.terms().is_param(object) {
                ReleaseKind::Shallow
            } else {
                ReleaseKind::Whole
            }),
            point,
            is_set,
        };
        self.releases.push((release, pointer, members));
    }

    pub(super) fn note_parser(&mut self, path: PathView, invocation: &Invocation) -> Option<()> {
        let (position, callback) =
            (0..).zip(&invocation.call.args).find_map(|(position, operand)| match operand {
                Operand::Function(name) => Some((position, *name)),
                _ => None,
            })?;
        let kind = ReleaseKind::Parsed { parser: invocation.callee?, position, callback };
        let blocks = invocation.args.iter().filter(|argument| path.state.heap().owns(argument.sym));
        self.parsed.extend(blocks.map(|block| (block.sym, kind)));
        Some(())
    }

    /// A pointer is about to be stored in a member.
    pub(super) fn note_replacement(
        &mut self,
        path: PathView,
        address: Address,
        member: MemberRef,
        value: Value,
        site: SiteId,
    ) {
        if path.context.outline.read_members.contains(&member) {
            return;
        }
        let is_found = matches!(path.terms().get(address.sym), Term::Loaded { .. })
            && path.terms().is_input(address.sym);
        // A search reads the record before it settles on it.
        let was_compared =
            || path.state.heap().ranges().iter().any(|(sym, _)| is_read_from(path.terms(), sym, address.sym));
        let is_untouched = || {
            path.state.heap().marks_of(address.sym).flags.is_empty()
                && path.state.heap().cells_at(address.sym).next().is_none()
                && !self.handled.contains(&address)
        };
        if is_found
            && path.state.heap().owns(value.sym)
            && is_untouched()
            && was_compared()
            && let Some(pointer) = Speller(path).expression_for(address.sym.into())
            && pointer.record == Some(member.record)
        {
            let (site, neglected) = (path.history.site(site), vec![member]);
            self.replacements.push(RecordRelease {
                site,
                pointer,
                neglected,
                kind: ReleaseKind::Replaced,
                point: None,
                is_set: false,
            });
        }
    }

    /// A function such as `config_clear` ends its only parameter's record without releasing it.
    fn note_teardown(&mut self, context: Context, terms: &Terms) -> Option<()> {
        let function = context.function;
        let &[param] = &function.params[..] else { return None };
        let (object, record) = (terms.find(Term::Param(0))?, pointed_record(&function.vars[param].ty)?);

        let only_empties = self.emptied.iter().any(|cell| cell.sym == object)
            && self.refilled.iter().all(|cell| cell.sym != object);
        if only_empties && !self.released.contains(&object) && suggests_release(&function.name) {
            let pointer = Expression::named(function.vars[param].name?, Some(record));
            let site = Site { span: function.name_span, callee: None, inside: None };
            let release = RecordRelease {
                site,
                pointer,
                neglected: Vec::new(),
                kind: ReleaseKind::Members,
                point: None,
                is_set: false,
            };
            self.releases.push((release, object.into(), context.pointer_members(record)));
        }
        Some(())
    }

    pub fn finish(mut self, context: Context, terms: &Terms) -> MemberFacts {
        self.note_teardown(context, terms);

        for origin in std::mem::take(&mut self.emptied) {
            let is_managed =
                self.refilled.contains(&origin) || self.released.contains(&terms.object(origin.sym));
            self.add_use(origin, if is_managed { MemberUse::Managed } else { MemberUse::Emptied });
        }
        let handled_members: FxHashSet<MemberRef> =
            self.handled.iter().filter_map(|cell| self.members.get(cell)).copied().collect();
        // Only a function that also fills the member of a new record knows that an old one has it filled.
        let mut releases = std::mem::take(&mut self.replacements);
        releases.retain(|release| self.uses.contains(&(release.neglected[0], MemberUse::Born)));
        releases.sort_by_key(|release| release.site);
        releases.dedup_by_key(|release| release.site);
        for (mut release, record, members) in std::mem::take(&mut self.releases) {
            let is_handled = |member: &&Scalar| {
                self.handled.contains(&record.plus(member.offset))
                    || member.member.is_some_and(|member| handled_members.contains(&member))
            };
            release.neglected = members
                .iter()
                .filter(|member| matches!(release.kind, ReleaseKind::Parsed { .. }) || !is_handled(member))
                .filter_map(|member| member.member)
                .collect();
            if release.kind == ReleaseKind::Shallow && release.neglected.len() < members.len() {
                release.kind = ReleaseKind::Whole;
            }
            let is_exposed = !matches!(release.kind, ReleaseKind::Members | ReleaseKind::Parsed { .. })
                && self.exposed.contains(&terms.object(record.sym));
            if !release.neglected.is_empty() && !is_exposed {
                releases.push(release);
            }
        }
        let (breaches, reliances) = self.invariants.finish();
        MemberFacts { uses: self.uses, releases, unset: self.unset, breaches, reliances }
    }
}

fn holds_null(path: PathView, address: Address) -> bool {
    path.values.peek_pointer(path.state, address).is_some_and(|value| path.is_null(value))
}

/// Whether a record was made elsewhere.
fn is_foreign(terms: &Terms, object: Sym) -> bool {
    match terms.get(object) {
        Term::Param(_) | Term::Loaded { .. } => true,
        Term::Either(_, left, right) => {
            [left, right].into_iter().all(|part| part == Sym::ZERO || is_foreign(terms, part))
        }
        _ => false,
    }
}

/// Whether a number is computed from a record's members.
fn is_read_from(terms: &Terms, number: Sym, record: Sym) -> bool {
    match terms.get(number) {
        Term::Loaded { base, .. } => base == record,
        term @ (Term::Binary(..) | Term::Compare(..) | Term::Applied(..)) => {
            term.parts().into_iter().any(|part| is_read_from(terms, part, record))
        }
        _ => false,
    }
}
