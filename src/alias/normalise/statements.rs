//! One function's statements. What concerns only numbers is dropped.

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Linker;
use super::draft::Draft;
use super::numbers::sizes_passed;
use crate::alias::body::Register;
use crate::alias::{Allocation, Body, EscapeReason, Foreign, ObjectId, Offset, Op, Reg, Root};
use crate::ir::{
    Access, Base, BlockId, CompareOp, FuncId, Function, Guard, IdxVec, Operand, Place, Rvalue, StatementKind,
    Storage, Type, UnitId, VarId,
};

pub struct Normaliser<'l, 'a> {
    pub linker: &'l mut Linker<'a>,
    pub id: FuncId,
    pub unit: UnitId,
    pub function: &'a Function,
    pub draft: Draft,
    /// For a register that may hold a pointer, itself; for a local in memory, its address.
    roots: IdxVec<VarId, Option<Root>>,
    /// What each pointer was declared to point to, before the casts in its expression.
    pub pointees: IdxVec<VarId, Option<&'a Type>>,
    /// For each pointer that is passed to a call, the largest constant passed with it.
    pub sizes_passed: FxHashMap<VarId, i64>,
}

pub fn normalise(linker: &mut Linker, id: FuncId) -> Body {
    let function = &**linker.program.function(id);
    let unit = linker.program.unit_id(id);
    let pointees = function.vars.iter().map(|var| var.ty.pointee()).collect();
    let (draft, roots, sizes_passed) =
        (Draft::new(linker.program.pointer_size), IdxVec::default(), sizes_passed(function));
    let mut this = Normaliser { linker, id, unit, function, draft, roots, pointees, sizes_passed };
    this.draft.body.function = Some(id);
    this.declare_variables();
    let is_exact = function.flaw.is_none() && !function.varies && this.linker.program.unit(id).exact_layout;
    if !is_exact || this.may_call_a_macro() { this.opaque() } else { this.blocks() }
}

impl Normaliser<'_, '_> {
    fn declare_variables(&mut self) {
        for (id, var) in self.function.vars.entries() {
            let is_frame = var.storage == Storage::Memory;
            let root = match var.storage {
                Storage::Memory if !self.linker.holds_pointers(self.unit, Some(self.id), &var.ty) => {
                    Some(Root::Object(ObjectId::DATA))
                }
                Storage::Register if !var.ty.may_be_pointer() => None,
                Storage::Memory | Storage::Register => Some(Root::Reg(
                    self.draft.body.regs.push(Register { var: var.name.map(|_| id), is_frame }),
                )),
                Storage::Global(_) | Storage::Hidden => None,
            };
            self.roots.push(root);
        }
        for &param in &self.function.params {
            // A wide integer may be passed a pointer through a cast function pointer.
            let is_wide = matches!(self.function.vars[param].ty, Type::Int { size, .. } if u32::from(size) >= self.draft.pointer_size);
            let smuggled = is_wide.then(|| self.draft.temporary());
            self.draft.escape(smuggled.map(Root::Reg), EscapeReason::Integer);
            self.draft.body.params.push(self.reg(param).or(smuggled));
        }
        self.draft.body.rest = self.function.variadic.then(|| self.draft.temporary());
        self.draft.body.result = self.function.result.and_then(|result| self.reg(result));
    }

    /// A body that may use its parameters, and all that its text names, in any way.
    fn opaque(mut self) -> Body {
        let mut names = self.function.flaw.as_ref().map(|flaw| flaw.mentions.clone()).unwrap_or_default();
        names.extend(self.function.statics.iter().map(|global| global.name));
        if self.function.flaw.is_none() {
            names.extend(self.linker.program.unit(self.id).globals.iter().map(|global| global.name));
            names.extend(self.named_functions().into_iter().chain(self.unseen_names()));
        }
        let names = self.with_included(&names);
        let named =
            names.into_iter().filter_map(|name| self.linker.mentioned(self.unit, Some(self.id), name));
        let mut given: Vec<_> = named.map(Root::Object).collect();
        // Even the parameter list may have been misread.
        let (rest, result) = (self.draft.temporary(), self.draft.temporary());
        self.draft.body.params.clear();
        self.draft.body.rest = Some(rest);
        self.draft.body.result = Some(result);
        self.draft.body.opaque = true;
        given.push(Root::Reg(rest));
        self.draft.unknown_code(given, Some(result), EscapeReason::UnreadCode);
        let exit = self.draft.current;
        self.draft.finish(exit)
    }

    fn blocks(mut self) -> Body {
        let (cfg, entry, exit) = self.function.cfg_of_all_builds();
        self.draft.body.calls_setjmp = self.calls_setjmp();
        let starts: Vec<_> = cfg.node_indices().map(|_| self.draft.new_basic_block()).collect();
        self.draft.connect(self.draft.current, starts[entry.index()]);
        for block in cfg.node_indices() {
            self.draft.current = starts[block.index()];
            if let Some(code) = self.function.all_builds.as_ref().and_then(|all| all.code.get(&block)) {
                self.unseen(code);
            }
            for statement in &cfg[block].statements {
                self.draft.span = statement.span;
                self.statement(&statement.kind);
            }
            self.branch(block, &starts);
        }
        self.draft.finish(starts[exit.index()])
    }

    fn branch(&mut self, block: BlockId, starts: &[NodeIndex]) {
        let edges = self.function.cfg_of_all_builds().0.edges(block);
        let mut compared = None;
        for edge in edges.clone() {
            if let Guard::Compare { left, right, span, .. } = *edge.weight()
                && compared.replace((left, right)) != Some((left, right))
            {
                self.draft.span = span;
                self.compare(left, right);
            }
        }
        let end = self.draft.current;
        for edge in edges {
            self.draft.current = end;
            if let Guard::Compare { op: op @ (CompareOp::Equal | CompareOp::NotEqual), left, right, .. } =
                *edge.weight()
                && let Some(reg) = self.null_tested(left, right)
            {
                self.draft.continue_in_new_basic_block();
                self.draft.emit(Op::Assume { reg, null: op == CompareOp::Equal });
            }
            self.draft.connect(self.draft.current, starts[edge.target().index()]);
        }
    }

    fn statement(&mut self, statement: &StatementKind) {
        match *statement {
            StatementKind::Assign(to, ref value) => self.assign(to, value),
            StatementKind::Store { place, access, value } => self.store(place, access, value),
            StatementKind::Copy { to, from, size } if self.holds_only_numbers(from, size) => {
                for place in [from, to] {
                    let base = self.accessed(place);
                    let offset = Offset::links_across(place.offset, Some(size), self.draft.pointer_size);
                    self.draft.emit(Op::Number { base, offset });
                }
            }
            StatementKind::Copy { to, from, size } => {
                let (to, from) = (self.address(to), self.address(from));
                let size = size.try_into().ok().filter(|&size| size > 0).map(|size| self.draft.extent(size));
                self.draft.emit(Op::Copy { to, from, size });
            }
            StatementKind::Zero { place, size } => {
                let base = self.address(place);
                self.draft.emit(Op::Clear {
                    base,
                    size: self.draft.extent(size.try_into().unwrap_or(u32::MAX)),
                    with_zeros: true,
                });
            }
            StatementKind::Call(ref call) => self.call(call),
            StatementKind::Assembly(ref operands) => {
                let given: Vec<_> = operands.iter().filter_map(|&operand| self.pointer(operand)).collect();
                self.draft.unknown_code(given, None, EscapeReason::Assembly);
            }
            StatementKind::Synchronise => self.draft.emit(Op::Foreign(Foreign::Noisy)),
            // A jump back over a declaration keeps the variable's address, and pointers to it.
            StatementKind::Enter(var) if self.function.vars[var].storage == Storage::Memory => {}
            StatementKind::Enter(var) | StatementKind::Leave(var) => {
                if let Some(reg) = self.reg(var) {
                    self.draft.emit(Op::Forget(reg));
                }
            }
            StatementKind::Return => {}
            StatementKind::Point(point) => self.draft.emit(Op::Point(point)),
        }
    }

    fn assign(&mut self, var: VarId, value: &Rvalue) {
        self.note_pointee(var, value);
        let (from, shift) = match *value {
            Rvalue::Use(operand) | Rvalue::Convert(operand) => {
                (self.pointer_or_unknown(operand), Offset::ZERO)
            }
            Rvalue::Load(place, access) => return self.load(var, place, access),
            Rvalue::Address(place) | Rvalue::Bytes(place) => {
                let used_data = self.draft.body.uses_global_data;
                let base = self.base(place);
                if self.draft.body.uses_global_data != used_data && self.is_only_stored(var) {
                    (self.draft.body.uses_global_data, self.draft.body.stores_global_data) = (false, true);
                }
                (Some(base), self.shift_to(place, base, var))
            }
            Rvalue::Index { base, stride, length, .. } => {
                let shift = match length {
                    // An array of one is the old way to write a flexible array.
                    Some(length) if stride > 0 => {
                        Offset::elements(stride.unsigned_abs(), (length > 1).then_some(length.into()))
                    }
                    _ => Offset::multiples(stride.unsigned_abs()),
                };
                (self.pointer_or_unknown(Operand::Var(base)), shift)
            }
            Rvalue::Compare(_, left, right) => return self.compare(left, right),
            Rvalue::Binary(_, left, right)
                if self.pointer(left).is_some() && self.pointer(right).is_some() =>
            {
                return self.compare(left, right);
            }
            Rvalue::Binary(_, left, right) => return self.through_number(var, &[left, right]),
            Rvalue::Unary(_, operand) | Rvalue::PointerToInt(operand) | Rvalue::IntToPointer(operand) => {
                return self.through_number(var, &[operand]);
            }
            Rvalue::VaStart => (Some(self.draft.body.rest.map_or(Root::UNKNOWN, Root::Reg)), Offset::ZERO),
            Rvalue::VaArg(list) => return self.variable_argument(var, list),
            Rvalue::StackBlock => (Some(self.draft.allocate(Allocation::Stack)), Offset::ZERO),
        };
        match (self.reg(var), from) {
            (Some(to), _) => self.draft.emit(Op::Assign { to, from, shift }),
            (None, Some(from)) if from != Root::UNKNOWN => self.draft.escape([from], EscapeReason::Integer),
            (None, _) => {}
        }
    }

    /// A pointer that becomes a number escapes, and one made from a number is unknown.
    fn through_number(&mut self, var: VarId, operands: &[Operand]) {
        for &operand in operands {
            self.becomes_number(operand);
        }
        if let Some(to) = self.reg(var) {
            self.draft.assign(to, Some(Root::UNKNOWN));
        }
    }

    pub fn becomes_number(&mut self, operand: Operand) {
        let value = self.pointer(operand);
        self.draft.escape(value, EscapeReason::Integer);
    }

    fn is_only_stored(&self, var: VarId) -> bool {
        let is_stored = |kind: &StatementKind| matches!(*kind, StatementKind::Store { place, .. } if place.pointer() != Some(var));
        let mut uses =
            self.function.statements_of_all_builds().filter(|it| it.kind.mentions(Base::Pointer(var)));
        self.function.vars[var].name.is_none()
            && self.function.result != Some(var)
            && uses.all(|it| is_stored(&it.kind))
    }

    fn variable_argument(&mut self, var: VarId, list: VarId) {
        let Some(from) = self.pointer_or_unknown(Operand::Var(list)) else { return };
        let Some(to) = self.reg(var) else { return self.test(from) };
        self.draft.assign(to, None);
        self.draft.emit(Op::MaybeAssign { to, from, shift: Offset::ZERO });
    }

    fn load(&mut self, var: VarId, place: Place, access: Access) {
        let (base, offset) = (self.accessed(place), Offset::exact(place.offset));
        match (self.as_declared(place, access), self.reg(var)) {
            (Access::Pointer, Some(to)) => return self.draft.emit(Op::Load { to, base, offset }),
            (Access::Pointer, None) => self.draft.emit(Op::ReadBytes { base, offset }),
            _ if base == Root::Object(ObjectId::DATA) => {}
            (Access::Raw { size }, _) => {
                let offset = offset.plus(Offset::links_overlapping(Some(self.draft.extent(size.into()))));
                self.draft.emit(Op::ReadBytes { base, offset });
            }
            (Access::Number { size, .. }, _) => self.number(base, place, size),
        }
        self.through_number(var, &[]);
    }

    fn store(&mut self, place: Place, access: Access, value: Operand) {
        let (base, offset) = (self.accessed(place), Offset::exact(place.offset));
        if access == Access::Pointer {
            let value = self.pointer_or_unknown(value);
            return self.draft.emit(Op::Store { base, offset, value });
        }
        self.becomes_number(value);
        match (self.as_declared(place, access), value) {
            _ if base == Root::Object(ObjectId::DATA) => {}
            (Access::Raw { size }, Operand::Var(_)) => {
                let offset = offset.plus(Offset::links_overlapping(Some(self.draft.extent(size.into()))));
                self.draft.emit(Op::WriteBytes { base, offset });
            }
            (Access::Raw { size } | Access::Number { size, .. }, _) => self.number(base, place, size),
            (Access::Pointer, _) => {}
        }
    }

    fn number(&mut self, base: Root, place: Place, size: u8) {
        let offset = Offset::links_across(place.offset, Some(size.into()), self.draft.pointer_size);
        self.draft.emit(Op::Number { base, offset });
    }

    fn null_tested(&self, left: Operand, right: Operand) -> Option<Reg> {
        match (left, right) {
            (Operand::Var(var), Operand::Int(0)) | (Operand::Int(0), Operand::Var(var)) => self.reg(var),
            _ => None,
        }
    }

    fn compare(&mut self, left: Operand, right: Operand) {
        if let Some(reg) = self.null_tested(left, right) {
            return self.draft.emit(Op::Test(reg));
        }
        for reg in
            [left, right].map(|operand| operand.var().and_then(|var| self.reg(var))).into_iter().flatten()
        {
            self.draft.emit(Op::Observe(Root::Reg(reg)));
        }
    }

    fn test(&mut self, value: Root) {
        if let Some(reg) = value.reg() {
            self.draft.emit(Op::Test(reg));
        }
    }

    pub fn reg(&self, var: VarId) -> Option<Reg> {
        self.roots[var]?.reg()
    }

    /// `None` for null or a number.
    pub fn pointer(&mut self, operand: Operand) -> Option<Root> {
        match operand {
            Operand::Var(var) => self.roots[var],
            Operand::Text => Some(Root::Object(ObjectId::LITERAL)),
            Operand::Function(name) => Some(Root::Object(self.linker.function(self.unit, name))),
            Operand::Int(_) | Operand::Opaque => None,
        }
    }

    /// The value of an operand that is used as a pointer, whatever its type.
    pub fn pointer_or_unknown(&mut self, operand: Operand) -> Option<Root> {
        match operand {
            Operand::Int(0) => None,
            Operand::Int(_) | Operand::Opaque => Some(Root::Object(ObjectId::DATA)),
            _ => Some(self.pointer(operand).unwrap_or(Root::UNKNOWN)),
        }
    }

    fn note_pointee(&mut self, var: VarId, value: &Rvalue) {
        let original = match *value {
            _ if self.function.vars[var].name.is_some() => None,
            Rvalue::Use(Operand::Var(from)) | Rvalue::Index { base: from, .. } => self.pointees[from],
            Rvalue::Address(place) => self.member_at(place).map(|member| &member.ty),
            _ => None,
        };
        self.pointees[var] = original.or(self.pointees[var]);
    }

    /// For a pointer to an array, the type of its elements.
    pub fn original_pointee(&self, operand: Operand) -> Option<&Type> {
        let elements = std::iter::successors(self.pointees[operand.var()?], |ty| match ty {
            Type::Array { element, .. } => Some(element),
            _ => None,
        });
        elements.last()
    }

    fn base(&mut self, place: Place) -> Root {
        match place.base {
            Base::Pointer(var) | Base::Local(var) => self.roots[var].unwrap_or(Root::UNKNOWN),
            Base::Global(name) => {
                let global = self.linker.declaration(self.unit, Some(self.id), name);
                let object = self.linker.global(self.unit, Some(self.id), name);
                self.draft.body.uses_global_data |=
                    object == ObjectId::DATA && global.is_none_or(|g| !g.constant);
                Root::Object(object)
            }
        }
    }

    /// A volatile global is how a program waits for a signal handler.
    fn accessed(&mut self, place: Place) -> Root {
        if let Base::Global(name) = place.base
            && self.linker.declaration(self.unit, Some(self.id), name).is_some_and(|global| global.exposed)
        {
            self.draft.emit(Op::Foreign(Foreign::Noisy));
        }
        self.base(place)
    }

    fn address(&mut self, place: Place) -> Root {
        let base = self.accessed(place);
        self.draft.shifted(base, Offset::exact(place.offset))
    }
}
