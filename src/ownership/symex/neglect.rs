//! Notes the members that are left when a record from elsewhere is released, or that are replaced.
//! Whether they own their blocks is for the whole program to say.

use rustc_hash::FxHashSet;

use super::call::Invocation;
use super::machine::Machine;
use crate::ir::{CompareOp, MemberRef, Type};
use crate::ownership::analysis::{Expression, MemberFacts, MemberUse, RecordRelease, ReleaseKind, Site};
use crate::ownership::domain::{Address, State, Sym, Term, Value};
use crate::ownership::layout::{Scalar, pointed_record};
use crate::ownership::outline::sounds_like_destructor;

impl Machine<'_> {
    /// Whether a record was made elsewhere.
    fn is_foreign(&self, object: Sym) -> bool {
        match self.terms.get(object) {
            Term::Param(_) | Term::Loaded { .. } => true,
            Term::Either(_, left, right) => {
                [left, right].into_iter().all(|part| part == Sym::ZERO || self.is_foreign(part))
            }
            _ => false,
        }
    }

    /// An argument itself is released; `is_raw` when the callee knows nothing of its members.
    pub fn note_direct_release(
        &mut self,
        state: &State,
        invocation: &Invocation,
        pointer: Value,
        is_raw: bool,
    ) {
        let object = self.terms.object(pointer.sym);
        self.note_releaser(state, invocation, object);
        let is_foreign = self.is_foreign(object);
        let site = self.site(invocation.site);
        if !is_raw || !is_foreign || self.is_null(state, pointer) {
            return;
        }
        let is_set = self.decide(state, CompareOp::NotEqual, pointer, Value::NULL) == Some(true)
            || state.heap.marks_of(object).used.is_some();
        if let Some((known, ..)) = self.evidence.releases.iter_mut().find(|(known, ..)| known.site == site) {
            known.is_set &= is_set || !self.terms.is_input(object);
            return;
        }
        let as_passed =
            invocation.call.first_pointee.as_ref().and_then(|ty| self.variable_for(state, pointer, ty));
        let Some(expression) = as_passed.or_else(|| self.expression_for(state, pointer)) else { return };
        // A record that is reached through several others may well be a special one.
        let is_near = expression.text.matches("->").count() <= 1;
        // After a cast, the name may go by the wrong type; the argument's own type does not.
        let agrees = |record| match invocation.call.first_pointee {
            Some(ref pointee) if invocation.args.len() == 1 && *pointee != Type::Void => {
                *pointee == Type::Record(record)
            }
            _ => !expression.text.contains("]."),
        };
        let Some(record) = expression.record.filter(|&record| is_near && agrees(record)) else { return };
        let mut members = self.pointer_members(record);
        members.retain(|member| {
            let value = self.load(state, pointer.plus(member.offset), true);
            !self.is_null(state, value)
        });
        let point =
            self.point.filter(|&point| self.context.function.points[point].span.start == self.span.start);
        let release = RecordRelease {
            site,
            pointer: expression,
            neglected: Vec::new(),
            kind: if self.terms.is_param(object) { ReleaseKind::Shallow } else { ReleaseKind::Whole },
            point,
            is_set,
        };
        self.evidence.releases.push((release, pointer, members));
    }

    /// A function such as `config_clear` ends its only parameter's record without releasing it.
    fn note_teardown(&mut self) -> Option<()> {
        let function = self.context.function;
        let &[param] = &function.params[..] else { return None };
        let (object, record) = (self.terms.find(Term::Param(0))?, pointed_record(&function.vars[param].ty)?);
        let evidence = &self.evidence;
        let only_empties = evidence.emptied.iter().any(|cell| cell.sym == object)
            && evidence.refilled.iter().all(|cell| cell.sym != object);
        if only_empties && !evidence.released.contains(&object) && sounds_like_destructor(function.name) {
            let pointer = Expression {
                text: function.vars[param].name?.to_string(),
                route: None,
                record: Some(record),
            };
            let site = Site { span: function.name_span, callee: None, inside: None };
            let release = RecordRelease {
                site,
                pointer,
                neglected: Vec::new(),
                kind: ReleaseKind::Members,
                point: None,
                is_set: false,
            };
            self.evidence.releases.push((release, object.into(), self.pointer_members(record)));
        }
        Some(())
    }

    pub fn member_facts(&mut self) -> MemberFacts {
        self.note_teardown();
        let evidence = &mut self.evidence;
        for origin in std::mem::take(&mut evidence.emptied) {
            let is_managed = evidence.refilled.contains(&origin)
                || evidence.released.contains(&self.terms.object(origin.sym));
            evidence.add_use(origin, if is_managed { MemberUse::Managed } else { MemberUse::Emptied });
        }
        let handled_members: FxHashSet<MemberRef> =
            evidence.handled.iter().filter_map(|cell| evidence.members.get(cell)).copied().collect();
        // Only a function that also fills the member of a new record knows that an old one has it filled.
        let mut releases = std::mem::take(&mut evidence.replacements);
        releases.retain(|release| evidence.uses.contains(&(release.neglected[0], MemberUse::Born)));
        releases.sort_by_key(|release| release.site);
        releases.dedup_by_key(|release| release.site);
        for (mut release, record, members) in std::mem::take(&mut evidence.releases) {
            let is_handled = |member: &&Scalar| {
                evidence.handled.contains(&record.plus(member.offset))
                    || member.member.is_some_and(|member| handled_members.contains(&member))
            };
            release.neglected = members
                .iter()
                .filter(|member| !is_handled(member))
                .filter_map(|member| member.member)
                .collect();
            if release.kind == ReleaseKind::Shallow && release.neglected.len() < members.len() {
                release.kind = ReleaseKind::Whole;
            }
            let is_exposed = release.kind != ReleaseKind::Members
                && evidence.exposed.contains(&self.terms.object(record.sym));
            if !release.neglected.is_empty() && !is_exposed {
                releases.push(release);
            }
        }
        MemberFacts {
            uses: std::mem::take(&mut evidence.uses),
            releases,
            unset: std::mem::take(&mut evidence.unset),
        }
    }

    /// A pointer is about to be stored in a member.
    pub fn note_replacement(
        &mut self,
        state: &State,
        address: Address,
        member: Option<MemberRef>,
        value: Value,
    ) {
        let Some(member) = member.filter(|member| !self.context.outline.read_members.contains(member)) else {
            return;
        };
        let is_found =
            matches!(self.terms.get(address.sym), Term::Loaded { .. }) && self.terms.is_input(address.sym);
        // A search reads the record before it settles on it.
        let was_compared = || state.heap.ranges.iter().any(|(sym, _)| self.is_read_from(sym, address.sym));
        let is_untouched = || {
            state.heap.marks_of(address.sym).flags.is_empty()
                && state.heap.cells_at(address.sym).next().is_none()
                && !self.evidence.handled.contains(&address)
        };
        if is_found
            && state.heap.owns(value.sym)
            && is_untouched()
            && was_compared()
            && let Some(pointer) = self.expression_for(state, address.sym.into())
            && pointer.record == Some(member.record)
        {
            let site = self.here();
            let (site, neglected) = (self.site(site), vec![member]);
            self.evidence.replacements.push(RecordRelease {
                site,
                pointer,
                neglected,
                kind: ReleaseKind::Replaced,
                point: None,
                is_set: false,
            });
        }
    }

    /// Whether a number is computed from a record's members.
    fn is_read_from(&self, number: Sym, record: Sym) -> bool {
        match self.terms.get(number) {
            Term::Loaded { base, .. } => base == record,
            term @ (Term::Binary(..) | Term::Compare(..) | Term::Applied(..)) => {
                term.parts().into_iter().any(|part| self.is_read_from(part, record))
            }
            _ => false,
        }
    }
}
