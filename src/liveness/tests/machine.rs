//! Runs a random program, and works out from the trace what each link's future was.

use std::collections::HashSet;

use super::program::{Block, FIELDS, LOCALS, Line, Link, Program, Statement, VARIABLES};

const MAX_STEPS: usize = 150;

/// An index into memory. A node is its fields, side by side.
type Address = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Before,
    /// At the end of the line.
    After,
}

pub struct Moment {
    pub line: usize,
    pub when: When,
    pub paths: Vec<(String, Future)>,
}

pub struct Future {
    /// The link is read before it is overwritten.
    pub read: bool,
    /// Its value goes on to be tested or followed.
    pub used: bool,
    /// The node that it points to is accessed.
    pub touched: bool,
    pub already_freed: bool,
}

enum Event {
    Write { to: Address, from: Option<Address> },
    Use(Address),
    Touch(Address),
    Moment(usize, When, Vec<(String, Address, Option<Address>, bool)>),
}

enum Stop {
    Return(Address),
    /// What ran so far is a real execution.
    Halt,
    /// A freed node was used, which no correct program does.
    Undefined,
}

struct Frame {
    locals: Address,
    slot: Address,
}

struct Machine<'a> {
    program: &'a Program,
    rng: &'a mut fastrand::Rng,
    /// The globals come first, and then `spare`.
    memory: Vec<Option<Address>>,
    nodes: Vec<Address>,
    freed: HashSet<Address>,
    hook: usize,
    /// The links in which unknown code keeps what it was given.
    kept: Vec<Address>,
    steps: usize,
    trace: Vec<Event>,
}

const SPARE: Address = VARIABLES.len() - LOCALS;

pub fn run(program: &Program, rng: &mut fastrand::Rng) -> Vec<Moment> {
    let memory = vec![None; SPARE + 1];
    let mut machine = Machine {
        program,
        rng,
        memory,
        nodes: Vec::new(),
        freed: HashSet::new(),
        hook: 0,
        kept: Vec::new(),
        steps: 0,
        trace: Vec::new(),
    };
    let mut frame = machine.frame();
    let outcome = machine.block(program.functions.last().unwrap(), &mut frame);
    if matches!(outcome, Err(Stop::Undefined)) {
        return Vec::new();
    }
    let (mut read, mut used, mut touched) = (HashSet::new(), HashSet::new(), HashSet::new());
    let mut moments = Vec::new();
    for event in machine.trace.into_iter().rev() {
        match event {
            Event::Write { to, from } => {
                read.remove(&to);
                read.extend(from);
                let matters = used.remove(&to);
                used.extend(from.filter(|_| matters));
            }
            Event::Use(link) => drop((read.insert(link), used.insert(link))),
            Event::Touch(node) => drop(touched.insert(node)),
            Event::Moment(line, when, paths) => {
                let future =
                    |(path, link, value, already_freed): (String, Address, Option<Address>, bool)| {
                        let touched = value.is_some_and(|node| touched.contains(&node));
                        // A run that was cut short may have been on its way to freeing a node twice.
                        let already_freed = already_freed && outcome.is_ok();
                        (
                            path,
                            Future {
                                read: read.contains(&link),
                                used: used.contains(&link),
                                touched,
                                already_freed,
                            },
                        )
                    };
                moments.push(Moment { line, when, paths: paths.into_iter().map(future).collect() });
            }
        }
    }
    moments
}

impl Frame {
    fn address(&self, variable: usize) -> Address {
        variable.checked_sub(LOCALS).unwrap_or(self.locals + variable)
    }
}

impl Machine<'_> {
    fn allocate(&mut self, cells: usize) -> Address {
        self.memory.extend(vec![None; cells]);
        self.memory.len() - cells
    }

    fn frame(&mut self) -> Frame {
        Frame { locals: self.allocate(LOCALS), slot: SPARE }
    }

    fn write(&mut self, to: Address, from: Option<Address>) {
        self.memory[to] = from.and_then(|from| self.memory[from]);
        self.trace.push(Event::Write { to, from });
    }

    fn node(&mut self, variable: usize, frame: &Frame) -> Result<Address, Stop> {
        let node = self.memory[frame.address(variable)].ok_or(Stop::Halt)?;
        self.trace.push(Event::Use(frame.address(variable)));
        self.touch(node).map(|()| node)
    }

    fn touch(&mut self, node: Address) -> Result<(), Stop> {
        self.trace.push(Event::Touch(node));
        if self.freed.contains(&node) { Err(Stop::Undefined) } else { Ok(()) }
    }

    fn link(&mut self, link: Link, frame: &Frame) -> Result<Address, Stop> {
        match link {
            Link::Variable(variable) => Ok(frame.address(variable)),
            Link::Field(variable, field) => Ok(self.node(variable, frame)? + field),
            Link::Slot => {
                let node = self
                    .nodes
                    .iter()
                    .copied()
                    .find(|&node| (node..node + FIELDS.len()).contains(&frame.slot));
                node.map_or(Ok(()), |node| self.touch(node)).map(|()| frame.slot)
            }
        }
    }

    fn moment(&mut self, line: usize, when: When, frame: &Frame) {
        let mut links: Vec<_> = VARIABLES
            .iter()
            .enumerate()
            .map(|(index, name)| (name.to_string(), frame.address(index), 1))
            .collect();
        let mut paths = Vec::new();
        while let Some((path, link, length)) = links.pop() {
            let value = self.memory[link];
            let is_freed = value.is_some_and(|node| self.freed.contains(&node));
            if let Some(node) = value.filter(|_| length < super::DEPTH && !is_freed) {
                links.extend(
                    FIELDS
                        .iter()
                        .enumerate()
                        .map(|(index, field)| (format!("{path}->{field}"), node + index, length + 1)),
                );
            }
            paths.push((path, link, value, is_freed));
        }
        self.trace.push(Event::Moment(line, when, paths));
    }

    /// Keeps its argument, relinks a node that it has kept, and returns a link that it can reach.
    fn exchange(&mut self, given: Address) -> Address {
        let kept = self.allocate(1);
        self.write(kept, Some(given));
        self.kept.push(kept);
        let chosen = self.kept[self.rng.usize(..self.kept.len())];
        self.trace.push(Event::Use(chosen));
        let Some(node) = self.memory[chosen].filter(|node| !self.freed.contains(node)) else { return kept };
        self.trace.push(Event::Touch(node));
        let (written, read) = (node + self.rng.usize(..FIELDS.len()), node + self.rng.usize(..FIELDS.len()));
        self.write(written, Some(kept));
        if self.rng.bool() { read } else { chosen }
    }

    fn block(&mut self, block: &Block, frame: &mut Frame) -> Result<(), Stop> {
        self.moment(block.opening, When::After, frame);
        block.lines.iter().try_for_each(|line| self.line(line, frame))
    }

    fn line(&mut self, line: &Line, frame: &mut Frame) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err(Stop::Halt);
        }
        self.moment(line.first, When::Before, frame);
        // A statement that would follow a null pointer does not start.
        let length = self.trace.len();
        let outcome = self.statement(&line.statement, frame);
        if matches!(outcome, Err(Stop::Halt))
            && line.first == line.last
            && !matches!(line.statement, Statement::Call(..))
        {
            self.trace.truncate(length);
        }
        outcome.map(|()| self.moment(line.last, When::After, frame))
    }

    fn statement(&mut self, statement: &Statement, frame: &mut Frame) -> Result<(), Stop> {
        match *statement {
            Statement::New(link) | Statement::Null(link) => {
                let to = self.link(link, frame)?;
                self.write(to, None);
                if matches!(statement, Statement::New(_)) {
                    let node = self.allocate(FIELDS.len());
                    self.nodes.push(node);
                    self.memory[to] = Some(node);
                }
            }
            Statement::Move(to, from) => {
                let (to, from) = (self.link(to, frame)?, self.link(from, frame)?);
                self.write(to, Some(from));
            }
            Statement::Test(link) => {
                let link = self.link(link, frame)?;
                self.trace.push(Event::Use(link));
            }
            Statement::Touch(variable) => drop(self.node(variable, frame)?),
            Statement::Free(variable) => {
                self.trace.push(Event::Use(frame.address(variable)));
                if self.memory[frame.address(variable)].is_some_and(|node| !self.freed.insert(node)) {
                    return Err(Stop::Undefined);
                }
            }
            Statement::CopyNode(to, from) => {
                let (to, from) = (self.node(to, frame)?, self.node(from, frame)?);
                for field in 0..FIELDS.len() {
                    self.write(to + field, Some(from + field));
                }
            }
            Statement::PointSlotAt(Link::Field(variable, field)) => {
                frame.slot = self.memory[frame.address(variable)].ok_or(Stop::Halt)? + field;
            }
            Statement::PointSlotAt(Link::Variable(variable)) => frame.slot = frame.address(variable),
            Statement::PointSlotAt(Link::Slot) => {}
            Statement::Call(to, callee, args) => {
                let mut inner = self.frame();
                (0..args.len())
                    .for_each(|index| self.write(inner.address(index), Some(frame.address(args[index]))));
                match self.block(&self.program.functions[callee.unwrap_or(self.hook)], &mut inner) {
                    Err(Stop::Return(result)) => self.write(frame.address(to), Some(result)),
                    outcome => return outcome,
                }
            }
            Statement::Exchange(to, given) => {
                let result = self.exchange(frame.address(given));
                self.write(frame.address(to), Some(result));
            }
            Statement::SetHook(function) => self.hook = function,
            Statement::If(tested, ref then, ref otherwise) => {
                self.trace.extend(tested.map(|variable| Event::Use(frame.address(variable))));
                let holds =
                    tested.map_or(self.rng.bool(), |variable| self.memory[frame.address(variable)].is_some());
                self.block(if holds { then } else { otherwise }, frame)?;
            }
            Statement::While(ref body) => {
                while self.rng.u8(..3) > 0 {
                    self.block(body, frame)?;
                }
            }
            Statement::Return(variable) => return Err(Stop::Return(frame.address(variable))),
        }
        Ok(())
    }
}
