//! Runs the IR of a program that uses only integers, pointers and a few built-in functions, and stops
//! at the first misuse of memory.
//!
//! | Function | Does |
//! | --- | --- |
//! | `show`, `putchar` | Records a number. |
//! | `rand` | Gives 0 or 1, from the run's seed. |
//! | `malloc`, `calloc`, `free`, `exit` | As in C. No allocation fails. |
//! | `free_early(p)` | Frees a block, and lets one later `free` of it pass. |
//! | `skip_next(f, p)` | Makes the next call of `f` with `p` as its first argument do nothing. |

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
/// The object that every string literal is.
const LITERAL: i64 = OBJECT_SIZE as i64;

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub shown: Vec<i64>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exit,
    OutOfSteps,
    Undefined(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
enum Object {
    Variable,
    Block,
    FreedEarly,
    Gone,
}

struct Machine<'a> {
    unit: &'a Unit,
    memory: Vec<u8>,
    objects: Vec<Object>,
    globals: FxHashMap<Name, i64>,
    skipped_calls: Vec<(i64, i64)>,
    shown: Vec<i64>,
    rng: fastrand::Rng,
    steps: u64,
}

/// For each variable: a register's value, or the address of its memory.
struct Frame<'a> {
    function: &'a Function,
    slots: IdxVec<VarId, i64>,
}

/// Runs `main` for at most `steps` basic blocks. Globals start as zeros.
pub fn run(unit: &Unit, seed: u64, steps: u64) -> Run {
    let (memory, objects, globals, skipped_calls, shown) = Default::default();
    let rng = fastrand::Rng::with_seed(seed);
    let mut machine = Machine { unit, memory, objects, globals, skipped_calls, shown, rng, steps };
    machine.allocate(Object::Gone, POISON);
    machine.allocate(Object::Variable, 0);
    let statics = unit.definitions.iter().flat_map(|definition| &definition.function.statics);
    machine.globals = unit
        .globals
        .iter()
        .chain(statics)
        .map(|global| (global.name, machine.allocate(Object::Variable, 0)))
        .collect();
    let ending = machine.run(super::function(unit, "main"), &[]).err().unwrap_or(Ending::Exit);
    Run { shown: machine.shown, ending }
}

impl<'a> Machine<'a> {
    fn allocate(&mut self, object: Object, byte: u8) -> i64 {
        self.objects.push(object);
        self.memory.resize(self.memory.len() + OBJECT_SIZE, byte);
        (self.memory.len() - OBJECT_SIZE) as i64
    }

    fn release(&mut self, address: i64, is_early: bool) -> Result<(), Ending> {
        let is_start = (address as usize).is_multiple_of(OBJECT_SIZE);
        match self.objects.get_mut(address as usize / OBJECT_SIZE).filter(|_| is_start) {
            _ if address == 0 => {}
            Some(object @ Object::Block) if is_early => *object = Object::FreedEarly,
            Some(object @ (Object::Block | Object::FreedEarly)) if !is_early => *object = Object::Gone,
            _ => return Err(Ending::Undefined("what is freed is no block")),
        }
        Ok(())
    }

    fn run(&mut self, function: &'a Function, arguments: &[i64]) -> Result<Option<i64>, Ending> {
        assert_eq!((&function.flaw, function.params.len()), (&None, arguments.len()));
        let first_local = self.objects.len();
        let slots = function.vars.iter().map(|var| match var.storage {
            Storage::Memory => self.allocate(Object::Variable, POISON),
            _ => POISON.into(),
        });
        let mut frame = Frame { function, slots: slots.collect() };
        let locals = first_local..self.objects.len();
        for (&param, &value) in function.params.iter().zip(arguments) {
            frame.slots[param] = value;
        }
        let mut block = function.entry;
        while block != function.exit {
            self.steps = self.steps.checked_sub(1).ok_or(Ending::OutOfSteps)?;
            for statement in &function.cfg[block].statements {
                self.step(&mut frame, &statement.kind)?;
            }
            let edges = || function.cfg.edges(block);
            let taken: Vec<_> = edges().filter(|edge| self.holds(&frame, edge.weight())).collect();
            let default = edges().find(|edge| matches!(edge.weight(), Guard::Default { .. }));
            assert!(taken.len() <= 1, "{block:?} of `{}` has several ways out", function.name);
            block = taken.first().or(default.as_ref()).expect("a way out").target();
        }
        self.objects[locals].fill(Object::Gone);
        Ok(function.result.map(|result| frame.slots[result]))
    }

    fn holds(&self, frame: &Frame, guard: &Guard) -> bool {
        match *guard {
            Guard::Always => true,
            Guard::Compare { op, left, right, .. } => self.compare(frame, op, left, right),
            Guard::Case { value, low, high, .. } => (low..=high).contains(&self.operand(frame, value)),
            Guard::Default { .. } => false,
        }
    }

    fn step(&mut self, frame: &mut Frame, statement: &StatementKind) -> Result<(), Ending> {
        match statement {
            StatementKind::Assign(var, rvalue) => {
                let value = self.evaluate(frame, rvalue)?;
                let wrapped = wrap(value, &frame.function.vars[*var].ty);
                assert!(wrapped == value || !matches!(rvalue, Rvalue::Use(_)), "a copy changes no number");
                frame.slots[*var] = wrapped;
            }
            StatementKind::Store { place, access, value } => {
                let (at, bytes) = (self.accessed(frame, place)?, self.operand(frame, *value).to_le_bytes());
                self.memory[at..][..size(*access)].copy_from_slice(&bytes[..size(*access)]);
            }
            StatementKind::Copy { to, from, size } => {
                let (to, from) = (self.accessed(frame, to)?, self.accessed(frame, from)?);
                self.memory.copy_within(from..from + *size as usize, to);
            }
            StatementKind::Zero { place, size } => {
                let at = self.accessed(frame, place)?;
                self.memory[at..][..*size as usize].fill(0);
            }
            StatementKind::Call(call) => self.call(frame, call)?,
            StatementKind::Leave(var) if frame.function.vars[*var].storage == Storage::Memory => {
                self.memory[frame.slots[*var] as usize..][..OBJECT_SIZE].fill(POISON);
            }
            StatementKind::Leave(var) => frame.slots[*var] = POISON.into(),
            _ => {}
        }
        Ok(())
    }

    fn call(&mut self, frame: &mut Frame, call: &Call) -> Result<(), Ending> {
        let arguments: Vec<_> = call.args.iter().map(|&argument| self.operand(frame, argument)).collect();
        let result = match call.callee {
            Callee::Named(name) => match self.function_address(name) {
                Some(function) => self.call_definition(function, &arguments)?,
                None => Some(self.call_built_in(&name, &arguments)?),
            },
            Callee::Pointer(var) => self.call_definition(frame.slots[var], &arguments)?,
        };
        if let Some(var) = call.result {
            frame.slots[var] = result.expect("a result");
        }
        Ok(())
    }

    fn call_definition(&mut self, function: i64, arguments: &[i64]) -> Result<Option<i64>, Ending> {
        let is_this =
            |&(skipped, first): &(i64, i64)| skipped == function && arguments.first() == Some(&first);
        if let Some(position) = self.skipped_calls.iter().position(is_this) {
            self.skipped_calls.remove(position);
            return Ok(None);
        }
        self.run(&self.unit.definitions[function as usize - 1].function, arguments)
    }

    fn call_built_in(&mut self, name: &str, arguments: &[i64]) -> Result<i64, Ending> {
        match name {
            "rand" => return Ok(self.rng.bool().into()),
            "malloc" => return Ok(self.allocate(Object::Block, POISON)),
            "calloc" => return Ok(self.allocate(Object::Block, 0)),
            "exit" => return Err(Ending::Exit),
            "show" | "putchar" => self.shown.push(arguments[0]),
            "free" | "free_early" => self.release(arguments[0], name == "free_early")?,
            "skip_next" => self.skipped_calls.push((arguments[0], arguments[1])),
            _ => panic!("`{name}` cannot be run"),
        }
        Ok(0)
    }

    fn evaluate(&self, frame: &Frame, rvalue: &Rvalue) -> Result<i64, Ending> {
        let value = |operand| self.operand(frame, operand);
        Ok(match *rvalue {
            Rvalue::Use(it) | Rvalue::Convert(it) | Rvalue::PointerToInt(it) | Rvalue::IntToPointer(it) => {
                value(it)
            }
            Rvalue::Load(place, access) => {
                let bytes = &self.memory[self.accessed(frame, &place)?..][..size(access)];
                bytes.iter().rev().fold(0, |number, &byte| number << 8 | i64::from(byte))
            }
            Rvalue::Address(place) | Rvalue::Bytes(place) => self.address(frame, &place) as i64,
            Rvalue::Index { base, index, stride, .. } => frame.slots[base] + value(index) * i64::from(stride),
            Rvalue::Unary(UnaryOp::Negate, it) => value(it).wrapping_neg(),
            Rvalue::Unary(UnaryOp::Complement, it) => !value(it),
            Rvalue::Binary(op, left, right) => binary(op, value(left), value(right)),
            Rvalue::Compare(op, left, right) => self.compare(frame, op, left, right).into(),
            Rvalue::VaStart | Rvalue::VaArg(_) | Rvalue::StackBlock => panic!("{rvalue:?} cannot be run"),
        })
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
            Operand::Function(name) => self.function_address(name).expect("a definition"),
            Operand::Text => LITERAL,
            Operand::Opaque => panic!("an operand in `{}` has no value", frame.function.name),
        }
    }

    fn function_address(&self, name: Name) -> Option<i64> {
        self.unit.definitions.iter().position(|it| it.function.name == name).map(|index| index as i64 + 1)
    }

    fn accessed(&self, frame: &Frame, place: &Place) -> Result<usize, Ending> {
        let address = self.address(frame, place);
        match self.objects.get(address / OBJECT_SIZE) {
            Some(Object::Variable | Object::Block) => Ok(address),
            _ => Err(Ending::Undefined("what is accessed is not there")),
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
