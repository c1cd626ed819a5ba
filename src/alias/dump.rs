//! The alias analysis as text, for those who work on heaplive.

use super::escape::{Pin, StatementId};
use super::normalise::Symbol;
use super::points_to::Kind;
use super::{AbstractLocation, AliasAnalysis, BodyId, ObjectId, Offset, PointsToSet, Root};
use crate::ir::Idx;
use crate::source::Location;

/// Blocks that are listed for a pointer which may lead to any that has escaped.
const MAX_ESCAPED: usize = 8;

/// Spells the analysis's objects and statements. An object is `#N`, or `&name` if it has one.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub alias: &'a AliasAnalysis,
    /// Spells a place in the source.
    pub place: &'a dyn Fn(Location) -> String,
}

impl Printer<'_> {
    /// What each named pointer of a function may ever point to, and what those objects hold.
    pub fn points_to(&self, body: BodyId) -> Vec<String> {
        let (mut lines, mut objects) = (Vec::new(), Vec::new());
        for (reg, _) in self.alias.body(body).regs.entries().filter(|(_, register)| register.var.is_some()) {
            let targets = self.alias.points_to.reg(body, reg);
            lines.push(format!("{} -> {}", self.root(body, Root::Reg(reg)), self.targets(targets)));
            objects.extend(targets.iter().map(|target| target.object).filter(|object| !object.is_builtin()));
        }
        objects.sort_unstable();
        objects.dedup();
        for id in objects {
            let reason = self.alias.escape_reason(id).map(|reason| format!("; pinned: {}", reason.code()));
            lines.push(format!("{}{}", self.introduce(id), reason.unwrap_or_default()));
            let cells = self.alias.points_to.objects[id].cells.iter();
            lines.extend(cells.map(|(offset, targets)| format!("  [{offset}] -> {}", self.targets(targets))));
        }
        lines
    }

    /// For each block that a function allocates or that its named pointers may point to, why it is pinned.
    pub fn pins(&self, body: BodyId) -> Vec<String> {
        let (points_to, code) = (&self.alias.points_to, self.alias.body(body));
        let named = code.regs.entries().filter(|(_, register)| register.var.is_some());
        let mut blocks: Vec<_> =
            named.flat_map(|(reg, _)| points_to.reg(body, reg).iter()).map(|it| it.object).collect();
        blocks.extend(
            points_to
                .objects
                .ids()
                .filter(|&id| points_to.allocation_stack(id).any(|site| site.body == body)),
        );
        let mut lines = Vec::new();
        if blocks.contains(&ObjectId::UNKNOWN) {
            let escaped =
                points_to.objects.entries().filter(|(_, object)| object.is_heap() && object.escaped);
            let escaped: Vec<_> = escaped.map(|(id, _)| id).collect();
            let listed =
                if escaped.len() > MAX_ESCAPED { "the first of which follow" } else { "which follow" };
            lines.push(format!(
                "its pointers may lead to any of the {} blocks that have escaped, {listed}",
                escaped.len()
            ));
            blocks.extend(escaped.into_iter().take(MAX_ESCAPED));
        }
        blocks.retain(|&id| points_to.objects[id].is_heap());
        blocks.sort_unstable();
        blocks.dedup();
        for block in blocks {
            let reason = self.alias.escape_reason(block).map(|reason| format!("; pinned: {}", reason.code()));
            lines.push(self.introduce(block) + &reason.unwrap_or_default());
            lines.extend(
                self.alias.why_pinned(block).map(|(object, pin)| format!("  {}", self.pin(object, pin))),
            );
            if !self.alias.is_pinned(block) {
                lines.push("  is not pinned".into());
            }
        }
        if lines.is_empty() {
            lines.push("it allocates no block, and none of its variables points to one".into());
        }
        lines
    }

    fn pin(&self, object: ObjectId, pin: Pin) -> String {
        let at =
            |at: Option<StatementId>| at.map(|at| format!(", at {}", self.statement(at))).unwrap_or_default();
        let cause = match pin {
            Pin::Escapes(reason, place) => {
                format!("{}{} ({})", reason.description(), at(place), reason.code())
            }
            Pin::HeldBy(holder, place) => format!("is held by {}{}", self.introduce(holder), at(place)),
            Pin::UsedBy(function) => {
                format!(
                    "is returned or named by {} or its callees, and unseen code may call that",
                    self.object(function)
                )
            }
        };
        format!("{} {cause}", self.object(object))
    }

    /// An object, and what it stands for.
    fn introduce(&self, id: ObjectId) -> String {
        let meaning = match self.alias.points_to.objects[id].kind {
            Kind::Named => return self.object(id),
            Kind::Allocated(..) => {
                let stack: Vec<_> = self
                    .alias
                    .points_to
                    .allocation_stack(id)
                    .map(|site| self.statement((site.body, site.op)))
                    .collect();
                format!("allocated at {}", stack.join(", called at "))
            }
            Kind::Frame(_, body) => format!("a local of {}", self.function(body)),
            Kind::InTransit => "bytes that are being copied".into(),
        };
        format!("{} ({meaning})", self.object(id))
    }

    pub fn statement(&self, (body, op): StatementId) -> String {
        match self.alias.locate(body, op) {
            Some(location) => format!("{} in {}", (self.place)(location), self.function(body)),
            None => self.function(body),
        }
    }

    fn function(&self, body: BodyId) -> String {
        self.alias.name(body).map_or("the C library".into(), |name| name.to_string())
    }

    pub fn root(&self, body: BodyId, root: Root) -> String {
        let reg = match root {
            Root::Reg(reg) => reg,
            Root::Object(object) => return self.object(object),
        };
        let (code, register) = (self.alias.body(body), self.alias.body(body).regs[reg]);
        let name = code
            .function
            .zip(register.var)
            .and_then(|(id, var)| self.alias.program.function(id).vars[var].name);
        let name = name.map_or_else(|| format!("%{}", reg.0), |name| name.to_string());
        if register.is_frame { format!("&{name}") } else { name }
    }

    fn object(&self, id: ObjectId) -> String {
        match (id, self.alias.code.symbols.get(id.index())) {
            (ObjectId::UNKNOWN, _) => "unknown".into(),
            (ObjectId::DATA, _) => "numbers".into(),
            (ObjectId::LITERAL, _) => "literal".into(),
            (ObjectId::FOREIGN, _) => "library".into(),
            (ObjectId::JUNK, _) => "uninitialised".into(),
            (_, Some(Symbol::Global { name, .. })) => format!("&{name}"),
            (_, Some(Symbol::Function(bodies))) => format!("&{}", self.function(bodies[0])),
            _ => format!("#{}", id.0),
        }
    }

    fn targets(&self, targets: &PointsToSet) -> String {
        let spell = |target: &AbstractLocation| match target.offset {
            _ if target.object.is_builtin() || target.offset == Offset::ZERO => self.object(target.object),
            offset => format!("{}+{offset}", self.object(target.object)),
        };
        format!("{{{}}}", targets.iter().map(spell).collect::<Vec<_>>().join(", "))
    }
}
