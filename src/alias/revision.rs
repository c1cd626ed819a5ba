//! Brings the alias analysis up to date after edits that leave each function's skeleton as it was.
//!
//! Such an edit may change numbers, names, texts, and whatever a function does with blocks of its own. The
//! solution for all the rest then stands. Only the edited functions are solved again, against it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::isolation::Isolation;
use super::normalise::Renormaliser;
use super::points_to::PointsTo;
use super::skeleton::Skeleton;
use super::{AliasAnalysis, Body, BodyId, Flow, Op, OpId, Reg, mod_ref};
use crate::ir::{FuncId, Function, Program, Prototype, Unit};
use crate::models::{self, Resolver};
use crate::source::Name;

/// A change to more functions than this is no edit, and seldom leaves all their skeletons.
const MAX_EDITED: usize = 64;

/// How a program differs from the one that was analysed. It shows that every proof about a function that
/// was not edited still holds.
pub struct Revision {
    program: Arc<Program>,
    pub edited: Vec<FuncId>,
    /// For those of them that can run.
    pub replacements: Vec<Replacement>,
}

/// A new body, and where the outward statements and their registers have gone.
pub struct Replacement {
    pub id: BodyId,
    pub body: Arc<Body>,
    pub ops: FxHashMap<OpId, OpId>,
    pub regs: FxHashMap<Reg, Reg>,
    /// The solution for its inward statements alone.
    pub(super) inward: PointsTo,
}

impl Replacement {
    /// Makes a reference to a statement of any body refer to the same statement afterwards.
    pub fn follow(&self, body: BodyId, op: &mut OpId) {
        if body == self.id {
            *op = self.ops.get(op).copied().unwrap_or(*op);
        }
    }
}

impl AliasAnalysis {
    /// `None` if the resolver's program may differ for some function that was not edited.
    /// It must have the same models, and be as closed as this one.
    pub fn revision(&self, resolver: &Resolver) -> Option<Revision> {
        let (old, new) = (&*self.program, resolver.program());
        let mut units = old.units.iter().zip(new.units.iter());
        if old.units.len() != new.units.len() || !units.all(|(old, new)| declares_the_same(old, new)) {
            return None;
        }
        let edited: Vec<_> =
            new.function_ids().filter(|&id| !Arc::ptr_eq(old.function(id), new.function(id))).collect();
        if edited.len() > MAX_EDITED
            || !edited.iter().all(|&id| links_alike(old.function(id), new.function(id)))
        {
            return None;
        }
        let mut renormaliser = Renormaliser::new(&self.code, old, resolver, &edited)?;
        let running = edited.iter().filter_map(|&id| Some((id, *self.code.body_of.get(&id)?)));
        let replace = |(id, body)| self.replacement(body, renormaliser.normalise(id)?);
        let replacements = running.map(replace).collect::<Option<_>>()?;
        Some(Revision { program: new.clone(), edited, replacements })
    }

    fn replacement(&self, id: BodyId, new: Body) -> Option<Replacement> {
        let old = self.body(id);
        // An exit for lack of memory is told by the test that leads to it.
        let tests_matter = mod_ref::has_excused_stop(self, id);
        let [before, after] = [old, &new].map(|body| {
            Isolation::new(body, |op| tests_matter && matches!(op, Op::Assume { null: true, .. }))
        });
        let (from, to) = (Skeleton::new(old, &before)?, Skeleton::new(&new, &after)?);
        if from.shape != to.shape || !self.points_to.keeps_to_itself(id, |reg| before.is_isolated(reg)) {
            return None;
        }
        Some(Replacement {
            id,
            inward: PointsTo::of_inward(&new, &after)?,
            body: Arc::new(new),
            ops: from.ops.into_iter().zip(to.ops).collect(),
            regs: from.regs.into_iter().zip(to.regs).collect(),
        })
    }

    /// The revision must be its own.
    pub fn revised(&self, revision: &Revision) -> Self {
        let mut alias = Self { program: revision.program.clone(), ..self.clone() };
        for replacement in &revision.replacements {
            let id = replacement.id;
            alias.code.bodies[id] = replacement.body.clone();
            alias.points_to.replace(replacement);
            for callee in alias.callers.ids() {
                for (caller, op) in &mut alias.callers[callee] {
                    replacement.follow(*caller, op);
                }
            }
            mod_ref::replace(&mut alias, id);
            alias.flows[id] = Arc::new(Flow::solve(&alias, id));
        }
        alias
    }
}

/// Whether two versions of a unit differ only in their functions' bodies and places, in their macros, and
/// in which of the C library's functions they have needed.
fn declares_the_same(old: &Unit, new: &Unit) -> bool {
    fn same<T: PartialEq>(old: &Arc<T>, new: &Arc<T>) -> bool {
        Arc::ptr_eq(old, new) || old == new
    }
    fn prototypes(unit: &Unit) -> impl Iterator<Item = (&Name, &Arc<Prototype>)> {
        unit.prototypes.iter().filter(|&(&name, it)| !it.system || models::model(name).is_none())
    }
    let has_prototypes =
        |one, other: &Unit| prototypes(one).all(|(name, it)| other.prototypes.get(name) == Some(it));
    let places =
        |unit: &'_ Unit| unit.definitions.iter().map(|it| (it.location.file, it.system)).collect::<Vec<_>>();
    std::ptr::eq(old, new)
        || (old.file, old.data_layout, old.exact_layout, old.lacks_headers)
            == (new.file, new.data_layout, new.exact_layout, new.lacks_headers)
            && places(old) == places(new)
            && same(&old.globals, &new.globals)
            && same(&old.records, &new.records)
            && same(&old.unread_mentions, &new.unread_mentions)
            && same(&old.inactive_mentions, &new.inactive_mentions)
            && same(&old.inactive_members, &new.inactive_members)
            && same(&old.replaceable, &new.replaceable)
            && (Arc::ptr_eq(&old.prototypes, &new.prototypes)
                || has_prototypes(old, new) && has_prototypes(new, old))
}

fn links_alike(old: &Function, new: &Function) -> bool {
    (old.name, old.linkage, &old.attributes, &old.statics)
        == (new.name, new.linkage, &new.attributes, &new.statics)
}
