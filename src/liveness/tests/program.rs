//! A small language of pointer programs, and its spelling in C, one statement to a line.

use fastrand::Rng;

/// The first two are parameters, and the last two are globals.
pub const VARIABLES: [&str; 6] = ["p", "q", "x", "y", "g", "h"];
pub const LOCALS: usize = 4;
pub const FIELDS: [&str; 2] = ["left", "right"];
const FUNCTIONS: usize = 3;

type Variable = usize;
type Field = usize;

#[derive(Clone, Copy)]
pub enum Link {
    Variable(Variable),
    Field(Variable, Field),
    /// `*slot`
    Slot,
}

pub enum Statement {
    New(Link),
    Null(Link),
    Move(Link, Link),
    Test(Link),
    Touch(Variable),
    Free(Variable),
    CopyNode(Variable, Variable),
    PointSlotAt(Link),
    /// A callee of `None` is `hook`.
    Call(Variable, Option<usize>, [Variable; 2]),
    SetHook(usize),
    /// Calls a function that has no definition.
    Exchange(Variable, Variable),
    /// Tests the variable, or else takes either way.
    If(Option<Variable>, Block, Block),
    While(Block),
    Return(Variable),
}

pub struct Line {
    pub statement: Statement,
    pub first: usize,
    pub last: usize,
}

pub struct Block {
    pub opening: usize,
    pub lines: Vec<Line>,
}

pub struct Program {
    pub text: String,
    /// The last is `main`.
    pub functions: Vec<Block>,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    lines: Vec<String>,
    /// Some programs do without these, so that the analysis has more to prove.
    uses_slots: bool,
    uses_calls: bool,
    uses_unknown: bool,
    variables: usize,
}

impl std::fmt::Display for Link {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Variable(variable) => f.write_str(VARIABLES[variable]),
            Self::Field(variable, field) => write!(f, "{}->{}", VARIABLES[variable], FIELDS[field]),
            Self::Slot => f.write_str("*slot"),
        }
    }
}

impl Program {
    pub fn random(rng: &mut Rng) -> Self {
        let variables = if rng.bool() { LOCALS } else { VARIABLES.len() };
        let mut writer = Writer {
            uses_slots: rng.u8(..3) == 0,
            uses_calls: rng.u8(..4) > 0,
            uses_unknown: rng.u8(..4) == 0,
            variables,
            rng,
            lines: Vec::new(),
        };
        writer.write("#include <stdlib.h>");
        writer.write("struct node *exchange(struct node *);");
        writer.write("typedef struct node { int n; struct node *left, *right; } node;");
        writer.write("static node *f0(node *, node *), *f1(node *, node *), *f2(node *, node *);");
        writer.write("static node *g, *h, *spare, *(*hook)(node *, node *) = f0; static int n;");
        writer.write("static node *make(void) { return calloc(1, sizeof(node)); }");
        let functions = (0..=FUNCTIONS).map(|index| writer.function(index)).collect();
        Self { text: writer.lines.join("\n"), functions }
    }
}

impl Writer<'_> {
    fn write(&mut self, line: impl Into<String>) -> usize {
        self.lines.push(line.into());
        self.lines.len() - 1
    }

    fn function(&mut self, index: usize) -> Block {
        let is_main = index == FUNCTIONS;
        let head = if is_main {
            "int main(void) { node *p = 0, *q = 0;".into()
        } else {
            format!("static node *f{index}(node *p, node *q) {{")
        };
        self.write(head + " node *x = 0, *y = 0, **slot = &spare;");
        let mut lines = Vec::new();
        for variable in if is_main { 0..self.variables } else { 2..LOCALS } {
            let old = Link::Variable(self.rng.usize(..variable.max(1)));
            let (link, is_new) = (Link::Variable(variable), variable == 0 || self.rng.u8(..3) > 0);
            lines.push(self.simple(if is_new { Statement::New(link) } else { Statement::Move(link, old) }));
            for field in (0..FIELDS.len()).filter(|_| is_main) {
                let (link, old) = (Link::Field(variable, field), Link::Variable(self.rng.usize(..=variable)));
                let is_new = self.rng.bool();
                lines.push(self.simple(if is_new {
                    Statement::New(link)
                } else {
                    Statement::Move(link, old)
                }));
            }
        }
        let length = if is_main { self.rng.usize(6..16) } else { self.rng.usize(1..7) };
        lines.extend((0..length).map(|_| self.line(0, is_main)).collect::<Vec<_>>());
        if is_main {
            self.write("return n; }");
        } else {
            let result = self.variable();
            lines.push(self.simple(Statement::Return(result)));
            self.write("}");
        }
        Block { opening: usize::MAX, lines }
    }

    fn variable(&mut self) -> Variable {
        self.rng.usize(..self.variables)
    }

    fn link(&mut self) -> Link {
        match self.rng.u8(..8) {
            0 if self.uses_slots => Link::Slot,
            0..4 => Link::Variable(self.variable()),
            _ => Link::Field(self.variable(), self.rng.usize(..FIELDS.len())),
        }
    }

    fn block(&mut self, opening: String, depth: usize, in_main: bool) -> Block {
        let opening = self.write(opening);
        let lines = (0..self.rng.usize(..4)).map(|_| self.line(depth + 1, in_main)).collect();
        self.write("}");
        Block { opening, lines }
    }

    fn line(&mut self, depth: usize, in_main: bool) -> Line {
        let first = self.lines.len();
        let statement = match self.rng.u8(..32) {
            0..3 if depth < 2 => {
                let tested = self.rng.bool().then(|| self.variable());
                let then = self.block(
                    format!("if ({}) {{", tested.map_or("n++ & 1", |variable| VARIABLES[variable])),
                    depth,
                    in_main,
                );
                Statement::If(tested, then, self.block("else {".into(), depth, in_main))
            }
            3..5 if depth < 2 => Statement::While(self.block("while (n++ & 1) {".into(), depth, in_main)),
            kind => {
                let statement = self.statement(kind, depth > 0 && !in_main);
                return self.simple(statement);
            }
        };
        Line { statement, first, last: self.lines.len() - 1 }
    }

    fn statement(&mut self, kind: u8, may_return: bool) -> Statement {
        match kind {
            5..8 => Statement::New(self.link()),
            8 if self.rng.bool() => Statement::Null(self.link()),
            9..12 => Statement::Test(self.link()),
            12..14 => Statement::Touch(self.variable()),
            14 => Statement::Free(self.variable()),
            15 => Statement::CopyNode(self.variable(), self.variable()),
            16..18 if self.uses_slots => Statement::PointSlotAt(self.link()),
            18..22 if self.uses_calls => {
                let callee = (kind > 18).then(|| self.rng.usize(..FUNCTIONS));
                Statement::Call(self.variable(), callee, [self.variable(), self.variable()])
            }
            22 if self.uses_calls => Statement::SetHook(self.rng.usize(..FUNCTIONS)),
            24..28 if self.uses_unknown => Statement::Exchange(self.variable(), self.variable()),
            23 if may_return => Statement::Return(self.variable()),
            _ => Statement::Move(self.link(), self.link()),
        }
    }

    fn simple(&mut self, statement: Statement) -> Line {
        let name = |variable: Variable| VARIABLES[variable];
        let text = match statement {
            Statement::New(link) if self.rng.bool() => format!("{link} = make();"),
            Statement::New(link) => format!("{link} = calloc(1, sizeof(node));"),
            Statement::Null(link) => format!("{link} = 0;"),
            Statement::Move(to, from) => format!("{to} = {from};"),
            Statement::Test(link) => format!("n += {link} != 0;"),
            Statement::Touch(variable) => format!("{}->n++;", name(variable)),
            Statement::Free(variable) => format!("free({});", name(variable)),
            Statement::CopyNode(to, from) => format!("*{} = *{};", name(to), name(from)),
            Statement::PointSlotAt(link) => format!("slot = &{link};"),
            Statement::Call(to, callee, [a, b]) => {
                format!(
                    "{} = {}({}, {});",
                    name(to),
                    callee.map_or("hook".into(), |index| format!("f{index}")),
                    name(a),
                    name(b)
                )
            }
            Statement::Exchange(to, given) => format!("{} = exchange({});", name(to), name(given)),
            Statement::SetHook(function) => format!("hook = f{function};"),
            Statement::Return(variable) => format!("return {};", name(variable)),
            Statement::If(..) | Statement::While(_) => unreachable!(),
        };
        let line = self.write(text);
        Line { statement, first: line, last: line }
    }
}
