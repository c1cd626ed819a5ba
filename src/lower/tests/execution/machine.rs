//! Runs the IR of a program that uses only integers, pointers and `show(number)`.

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::ir::{
    Access, Base, BinaryOp, Call, Callee, CompareOp, Function, Guard, IdxVec, Operand, Place, Rvalue,
    StatementKind, Storage, UnaryOp, Unit, VarId,
};
use crate::lower::expression::wrap;
use crate::source::Name;

/// Every object gets this much room, so that sizes need not be known.
const OBJECT_SIZE: usize = 256;
/// What memory holds before it is written, and after its variable has left.
const POISON: u8 = 0xa5;

pub struct Machine<'a> {
    unit: &'a Unit,
    memory: Vec<u8>,
    globals: FxHashMap<Name, i64>,
    shown: Vec<i64>,
}

/// For each variable: a register's value, or the address of its memory.
struct Frame<'a> {
    function: &'a Function,
    slots: IdxVec<VarId, i64>,
}

impl<'a> Machine<'a> {
    /// Globals start as zeros.
    pub fn shown_by_main(unit: &'a Unit) -> Vec<i64> {
        let mut machine = Self {
            unit,
            memory: vec![POISON; OBJECT_SIZE],
            globals: FxHashMap::default(),
            shown: Vec::new(),
        };
        machine.globals = unit.globals.iter().map(|global| (global.name, machine.allocate(0))).collect();
        machine.run(super::super::function(unit, "main"), &[]);
        machine.shown
    }

    fn allocate(&mut self, byte: u8) -> i64 {
        self.memory.resize(self.memory.len() + OBJECT_SIZE, byte);
        (self.memory.len() - OBJECT_SIZE) as i64
    }

    fn run(&mut self, function: &'a Function, arguments: &[i64]) -> Option<i64> {
        assert_eq!((&function.flaw, function.params.len()), (&None, arguments.len()));
        let stack = self.memory.len();
        let slots = function
            .vars
            .iter()
            .map(|var| if var.storage == Storage::Memory { self.allocate(POISON) } else { 0 });
        let mut frame = Frame { function, slots: slots.collect() };
        function.params.iter().zip(arguments).for_each(|(&param, &value)| frame.slots[param] = value);
        let mut block = function.entry;
        while block != function.exit {
            function.cfg[block]
                .statements
                .iter()
                .for_each(|statement| self.step(&mut frame, &statement.kind));
            let edges = || function.cfg.edges(block);
            let taken: Vec<_> = edges().filter(|edge| self.holds(&frame, edge.weight())).collect();
            let default = edges().find(|edge| matches!(edge.weight(), Guard::Default { .. }));
            assert!(taken.len() <= 1, "{block:?} of `{}` has several ways out", function.name);
            block = taken.first().or(default.as_ref()).expect("a way out").target();
        }
        self.memory.truncate(stack);
        function.result.map(|result| frame.slots[result])
    }

    fn holds(&self, frame: &Frame, guard: &Guard) -> bool {
        match *guard {
            Guard::Always => true,
            Guard::Compare { op, left, right, .. } => self.compare(frame, op, left, right),
            Guard::Case { value, low, high, .. } => (low..=high).contains(&self.operand(frame, value)),
            Guard::Default { .. } => false,
        }
    }

    fn step(&mut self, frame: &mut Frame, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(var, rvalue) => {
                let value = self.evaluate(frame, rvalue);
                let wrapped = wrap(value, &frame.function.vars[*var].ty);
                assert!(wrapped == value || !matches!(rvalue, Rvalue::Use(_)), "a copy changes no number");
                frame.slots[*var] = wrapped;
            }
            StatementKind::Store { place, access, value } => {
                let (at, bytes) = (self.address(frame, place), self.operand(frame, *value).to_le_bytes());
                self.memory[at..][..size(*access)].copy_from_slice(&bytes[..size(*access)]);
            }
            StatementKind::Copy { to, from, size } => {
                let (to, from) = (self.address(frame, to), self.address(frame, from));
                self.memory.copy_within(from..from + *size as usize, to);
            }
            StatementKind::Zero { place, size } => {
                let at = self.address(frame, place);
                self.memory[at..][..*size as usize].fill(0);
            }
            StatementKind::Call(call) => self.call(frame, call),
            StatementKind::Leave(var) if frame.function.vars[*var].storage == Storage::Memory => {
                self.memory[frame.slots[*var] as usize..][..OBJECT_SIZE].fill(POISON);
            }
            StatementKind::Leave(var) => frame.slots[*var] = POISON.into(),
            _ => {}
        }
    }

    fn call(&mut self, frame: &mut Frame, call: &Call) {
        let arguments: Vec<_> = call.args.iter().map(|&argument| self.operand(frame, argument)).collect();
        let index = match call.callee {
            Callee::Named(name) if name == "show" => return self.shown.push(arguments[0]),
            Callee::Named(name) => self.operand(frame, Operand::Function(name)),
            Callee::Pointer(var) => frame.slots[var],
        };
        let result = self.run(&self.unit.definitions[index as usize - 1].function, &arguments);
        assert_eq!(call.result.is_some(), result.is_some());
        call.result.into_iter().zip(result).for_each(|(var, value)| frame.slots[var] = value);
    }

    fn evaluate(&self, frame: &Frame, rvalue: &Rvalue) -> i64 {
        let value = |operand| self.operand(frame, operand);
        match *rvalue {
            Rvalue::Use(it) | Rvalue::Convert(it) | Rvalue::PointerToInt(it) | Rvalue::IntToPointer(it) => {
                value(it)
            }
            Rvalue::Load(place, access) => {
                let bytes = &self.memory[self.address(frame, &place)..][..size(access)];
                bytes.iter().rev().fold(0, |number, &byte| number << 8 | i64::from(byte))
            }
            Rvalue::Address(place) | Rvalue::Bytes(place) => self.address(frame, &place) as i64,
            Rvalue::Index { base, index, stride, .. } => frame.slots[base] + value(index) * i64::from(stride),
            Rvalue::Unary(UnaryOp::Negate, it) => value(it).wrapping_neg(),
            Rvalue::Unary(UnaryOp::Complement, it) => !value(it),
            Rvalue::Binary(op, left, right) => binary(op, value(left), value(right)),
            Rvalue::Compare(op, left, right) => self.compare(frame, op, left, right).into(),
            Rvalue::VaStart | Rvalue::VaArg(_) | Rvalue::StackBlock => panic!("{rvalue:?} cannot be run"),
        }
    }

    fn compare(&self, frame: &Frame, op: CompareOp, left: Operand, right: Operand) -> bool {
        let (left, right) = (self.operand(frame, left), self.operand(frame, right));
        match op {
            CompareOp::Equal => left == right,
            CompareOp::NotEqual => left != right,
            CompareOp::Less => left < right,
            CompareOp::LessOrEqual => left <= right,
            CompareOp::Greater => left > right,
            CompareOp::GreaterOrEqual => left >= right,
        }
    }

    fn operand(&self, frame: &Frame, operand: Operand) -> i64 {
        match operand {
            Operand::Var(var) => frame.slots[var],
            Operand::Int(value) => value,
            Operand::Function(name) => {
                self.unit.definitions.iter().position(|it| it.function.name == name).unwrap() as i64 + 1
            }
            Operand::Text | Operand::Opaque => {
                panic!("{operand:?} in `{}` has no value", frame.function.name)
            }
        }
    }

    fn address(&self, frame: &Frame, place: &Place) -> usize {
        let base = match place.base {
            Base::Pointer(var) | Base::Local(var) => frame.slots[var],
            Base::Global(name) => self.globals[&name],
        };
        (base + place.offset) as usize
    }
}

fn size(access: Access) -> usize {
    match access {
        Access::Pointer => 8,
        Access::Number { size, .. } | Access::Raw { size } => size.into(),
    }
}

fn binary(op: BinaryOp, left: i64, right: i64) -> i64 {
    match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Subtract => left.wrapping_sub(right),
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left % right,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::ShiftLeft => left << right,
        BinaryOp::ShiftRight => left >> right,
    }
}
