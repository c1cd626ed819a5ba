//! The access paths that C can spell in one function, made from its types as they are asked for.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reads::Step;
use crate::alias::{AliasAnalysis, AliasesAt, BodyId, ObjectId, Offset, Path, PointsToSet, Reg, Root};
use crate::ir::{FuncId, Global, IdxVec, PointId, Qualifiers, Storage, Type, VarId, index_type};
use crate::source::Name;

/// Links of one type that are listed. A huge struct's later ones get no hints.
const MAX_SLOTS: usize = 400;
const MAX_NESTING: usize = 12;

index_type!(pub struct PathId);

/// An access path as C spells it, such as `list->head->name`.
pub struct AccessPath<'a> {
    pub text: String,
    pub root: Root,
    pub parent: Option<PathId>,
    /// Where its link is, from the parent's value or else the root. `None` for a register.
    pub offset: Option<Offset>,
    /// The name that it starts with, and its last step.
    pub variable: Name,
    pub step: Step,
    pub ty: &'a Type,
    pub qualifiers: Qualifiers,
    /// Counting the variable.
    pub length: usize,
    pub is_local_variable: bool,
    /// It passes through a union, whose member in use may be another.
    pub in_union: bool,
}

/// A link inside a value.
struct Slot<'a> {
    /// As it follows the value's name: `.inner.left`, `[*]`, or nothing.
    suffix: String,
    offset: Offset,
    ty: &'a Type,
    qualifiers: Qualifiers,
    in_union: bool,
}

/// The access paths of one function, interned.
pub struct AccessPaths<'a> {
    alias: &'a AliasAnalysis,
    function: FuncId,
    all: IdxVec<PathId, AccessPath<'a>>,
    regs: FxHashMap<VarId, Reg>,
    /// The globals declared above the function that may hold pointers.
    globals: Vec<(&'a Global, ObjectId)>,
    of_root: FxHashMap<(Root, Name), Rc<[PathId]>>,
    structs: FxHashMap<VarId, PathId>,
    in_scope: FxHashMap<Option<VarId>, Rc<[PathId]>>,
    children: FxHashMap<(PathId, bool), Rc<[PathId]>>,
}

/// A path, as it stands at one point.
#[derive(Clone)]
pub struct PathValue {
    pub path: PathId,
    /// What its last link may be; empty for a register.
    pub links: PointsToSet,
    pub value: PointsToSet,
}

impl<'a> std::ops::Index<PathId> for AccessPaths<'a> {
    type Output = AccessPath<'a>;

    fn index(&self, id: PathId) -> &AccessPath<'a> {
        &self.all[id]
    }
}

impl<'a> AccessPaths<'a> {
    pub fn new(alias: &'a AliasAnalysis, body: BodyId, function: FuncId) -> Self {
        let (program, body) = (&alias.program, alias.body(body));
        let visible =
            program.unit(function).globals.iter().take(program.definition(function).visible_globals as usize);
        Self {
            alias,
            function,
            all: IdxVec::default(),
            regs: body.regs.entries().filter_map(|(reg, register)| Some((register.var?, reg))).collect(),
            globals: visible
                .filter_map(|global| Some((global, alias.code.global(program.unit_id(function), global)?)))
                .collect(),
            of_root: FxHashMap::default(),
            structs: FxHashMap::default(),
            in_scope: FxHashMap::default(),
            children: FxHashMap::default(),
        }
    }

    /// The paths of length one whose roots can be named at a point, outermost local first, then globals.
    pub fn in_scope(&mut self, point: PointId) -> Rc<[PathId]> {
        let function = &**self.alias.program.function(self.function);
        if let Some(known) = self.in_scope.get(&function.points[point].scope) {
            return known.clone();
        }
        let mut hidden = FxHashSet::default();
        let locals: Vec<_> = function
            .scope(point)
            .filter(|&var| function.vars[var].name.is_some_and(|name| hidden.insert(name)))
            .collect();
        let mut paths = Vec::new();
        for &id in locals.iter().rev() {
            let var = &function.vars[id];
            let root = match var.storage {
                Storage::Global(name) => self.global_named(name).map(Root::Object),
                _ => self.regs.get(&id).copied().map(Root::Reg),
            };
            if let (Some(root), Some(name)) = (root, var.name) {
                paths.extend(
                    self.of_root(root, name, &var.ty, var.qualifiers, var.storage == Storage::Register)
                        .iter(),
                );
            }
        }
        for (global, object) in
            self.globals.clone().into_iter().filter(|(global, _)| !hidden.contains(&global.name))
        {
            paths.extend(
                self.of_root(Root::Object(object), global.name, &global.ty, global.qualifiers, false).iter(),
            );
        }
        self.in_scope.entry(function.points[point].scope).or_insert(paths.into()).clone()
    }

    /// The path of a local struct as a whole, whose value is its address. `None` if it cannot be named at the point.
    pub fn of_struct(&mut self, id: VarId, point: PointId) -> Option<PathId> {
        let function = &**self.alias.program.function(self.function);
        let (var, root) = (&function.vars[id], Root::Reg(*self.regs.get(&id)?));
        let name = var.name.filter(|&name| matches!(var.ty, Type::Record(_)) && !self.is_macro(name))?;
        if function.scope(point).find(|&other| function.vars[other].name == Some(name)) != Some(id) {
            return None;
        }
        let whole = AccessPath {
            text: name.to_string(),
            root,
            parent: None,
            offset: None,
            variable: name,
            step: Step::new(""),
            ty: &var.ty,
            qualifiers: var.qualifiers,
            length: 1,
            is_local_variable: true,
            in_union: false,
        };
        Some(*self.structs.entry(id).or_insert_with(|| self.all.push(whole)))
    }

    fn global_named(&self, name: Name) -> Option<ObjectId> {
        let program = &self.alias.program;
        let mut declared =
            program.function(self.function).statics.iter().chain(program.unit(self.function).globals.iter());
        self.alias.code.global(program.unit_id(self.function), declared.find(|global| global.name == name)?)
    }

    fn of_root(
        &mut self,
        root: Root,
        name: Name,
        ty: &'a Type,
        qualifiers: Qualifiers,
        is_register: bool,
    ) -> Rc<[PathId]> {
        if let Some(known) = self.of_root.get(&(root, name)) {
            return known.clone();
        }
        let slots = if self.is_macro(name) { Vec::new() } else { self.slots(ty, qualifiers) };
        let spelled = slots.into_iter().map(|slot| AccessPath {
            text: format!("{name}{}", slot.suffix),
            root,
            parent: None,
            offset: (!is_register).then_some(slot.offset),
            is_local_variable: slot.suffix.is_empty() && root.reg().is_some(),
            variable: name,
            step: Step::new(&slot.suffix),
            ty: slot.ty,
            qualifiers: slot.qualifiers,
            length: 1,
            in_union: slot.in_union,
        });
        let paths = spelled.map(|path| self.all.push(path)).collect();
        self.of_root.entry((root, name)).or_insert(paths).clone()
    }

    /// The paths that are one link longer. With `as_array`, those through every element pointed into.
    pub fn children(&mut self, id: PathId, as_array: bool) -> Rc<[PathId]> {
        if let Some(known) = self.children.get(&(id, as_array)) {
            return known.clone();
        }
        let parent = &self.all[id];
        let slots = parent
            .ty
            .pointee()
            .map(|pointee| self.slots(pointee, parent.qualifiers.pointee()))
            .unwrap_or_default();
        let elements = self.stride(id).filter(|_| as_array).map_or(Offset::ZERO, Offset::multiples);
        let spelled = slots.into_iter().map(|slot| {
            let step = Step::new(&format!("{}{}", if as_array { "[*]" } else { "" }, slot.suffix));
            let text = match slot.suffix.starts_with('[') && !as_array {
                true => format!("(*{}){}", parent.text, slot.suffix),
                false => step.through(&parent.text),
            };
            AccessPath {
                text,
                root: parent.root,
                variable: parent.variable,
                parent: Some(id),
                offset: Some(elements.plus(slot.offset)),
                step,
                ty: slot.ty,
                qualifiers: slot.qualifiers,
                length: parent.length + 1,
                is_local_variable: false,
                in_union: parent.in_union || slot.in_union,
            }
        });
        let spelled: Vec<_> = spelled.collect();
        let paths = spelled.into_iter().map(|path| self.all.push(path)).collect();
        self.children.entry((id, as_array)).or_insert(paths).clone()
    }

    /// The paths that one extends, longest first.
    pub fn ancestors(&self, id: PathId) -> impl Iterator<Item = PathId> {
        std::iter::successors(self.all[id].parent, |&path| self.all[path].parent)
    }

    /// The size of what a path points to.
    pub fn stride(&self, id: PathId) -> Option<u32> {
        self.size(self.all[id].ty.pointee()?)?.try_into().ok().filter(|&size| size > 0)
    }

    /// Whether the program subscripts what the path points to.
    pub fn points_to_array(&self, parent: &PathValue, aliases: AliasesAt) -> bool {
        self.stride(parent.path).is_some_and(|stride| {
            let starts = parent.value.iter().filter(|target| target.offset.as_exact().is_some());
            starts.flat_map(|&target| aliases.link_offsets(target)).any(|offset| offset.stride() == stride)
        })
    }

    /// Follows one step, from the parent's value or else from the root.
    pub fn step(&self, path: PathId, from: Option<&PointsToSet>, aliases: AliasesAt) -> PathValue {
        let start = from.cloned().unwrap_or_else(|| aliases.targets(self.all[path].root));
        let Some(offset) = self.all[path].offset else {
            return PathValue { path, links: PointsToSet::default(), value: start };
        };
        let links = start.plus(offset);
        PathValue { path, value: aliases.load(&links), links }
    }

    pub fn follow(&self, path: PathId, aliases: AliasesAt) -> PathValue {
        let parent = self.all[path].parent.map(|parent| self.follow(parent, aliases).value);
        self.step(path, parent.as_ref(), aliases)
    }

    /// The path as must-aliases name it, unless it passes through an array.
    pub fn exact(&self, id: PathId) -> Option<Path> {
        let path = &self.all[id];
        let parent = path.parent.map_or(Some(Path::of(path.root)), |parent| self.exact(parent))?;
        match path.offset {
            Some(offset) => parent.then(offset.as_exact()?),
            None => Some(parent),
        }
    }

    fn is_macro(&self, name: Name) -> bool {
        self.alias.program.unit(self.function).macro_names.contains(&name)
    }

    fn size(&self, mut ty: &Type) -> Option<u64> {
        let mut count = 1u64;
        while let Type::Array { element, length } = ty {
            (count, ty) = (count.checked_mul((*length)?)?, element);
        }
        match ty {
            Type::Record(key) => self.alias.program.record(self.function, *key)?.size.checked_mul(count),
            _ => ty.may_be_pointer().then(|| count.saturating_mul(self.alias.program.pointer_size.into())),
        }
    }

    fn slots(&self, ty: &'a Type, qualifiers: Qualifiers) -> Vec<Slot<'a>> {
        let mut slots = Vec::new();
        self.add_slots(
            Slot { suffix: String::new(), offset: Offset::ZERO, ty, qualifiers, in_union: false },
            0,
            &mut slots,
        );
        slots
    }

    fn add_slots(&self, at: Slot<'a>, depth: usize, slots: &mut Vec<Slot<'a>>) {
        if slots.len() >= MAX_SLOTS || depth > MAX_NESTING {
            return;
        }
        match at.ty {
            Type::Pointer(_) => slots.push(at),
            Type::Array { element, length } => {
                let Some(stride) = self.size(element).and_then(|size| size.try_into().ok()) else { return };
                let offset = at.offset.plus(Offset::elements(stride, length.filter(|&length| length > 1)));
                self.add_slots(
                    Slot { suffix: at.suffix + "[*]", offset, ty: element, ..at },
                    depth + 1,
                    slots,
                );
            }
            // The inside of a `FILE` is the C library's business.
            Type::Record(key) if key.starts_with("_IO_") || key.starts_with("__") => {}
            Type::Record(key) => {
                let Some(record) = self.alias.program.record(self.function, *key) else { return };
                let may_hold_links =
                    |ty: &Type| matches!(ty, Type::Pointer(_) | Type::Array { .. } | Type::Record(_));
                for member in record
                    .members
                    .iter()
                    .filter(|m| may_hold_links(&m.ty) && !m.name.is_some_and(|name| self.is_macro(name)))
                {
                    let suffix =
                        member.name.map_or_else(|| at.suffix.clone(), |name| format!("{}.{name}", at.suffix));
                    let offset = at.offset.plus(Offset::exact(member.offset as i64));
                    let in_union = at.in_union || record.is_union;
                    let qualifiers = member.qualifiers | at.qualifiers.outermost();
                    self.add_slots(
                        Slot { suffix, offset, ty: &member.ty, qualifiers, in_union },
                        depth + 1,
                        slots,
                    );
                }
            }
            _ => {}
        }
    }
}

/// Whether any of the targets may be in the heap.
pub fn may_be_heap(targets: &PointsToSet, aliases: AliasesAt) -> bool {
    let is_heap = |object| object == ObjectId::UNKNOWN || aliases.alias.points_to.objects[object].is_heap();
    targets.iter().any(|&target| aliases.shared_names(target).any(|name| is_heap(name.object)))
}
