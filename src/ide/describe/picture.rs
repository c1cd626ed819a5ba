//! The heap below some pointers as a graph to draw: what is read, what is dead, and what is neither, folded.

use super::origin::Source;
use super::proved::{child, dead_links};
use super::read_paths::reads_in;
use super::subject::Subject;
use crate::ide::{Analysis, NoAnswer};
use crate::ir::{FuncId, Type};
use crate::liveness::reads::{Repeat, Step, Tree};
use crate::liveness::{Cursor, Explorer};
use crate::source::{Location, Name};

/// More would not be readable, even folded.
const MAX_LINKS: usize = 80;
const MAX_VARIABLES: usize = 12;

pub struct Picture {
    pub function: Name,
    /// The pointer under the cursor. Without one, the picture starts from each pointer in scope.
    pub subject: Option<String>,
    /// A block comes after the one that first leads to it.
    pub nodes: Vec<PictureNode>,
    pub links: Vec<PictureLink>,
    pub truncated: bool,
}

/// A variable, or the blocks that a path leads to.
#[derive(Default)]
pub struct PictureNode {
    pub label: String,
    pub variable: bool,
    /// The members that are numbers, and are read.
    pub numbers: Vec<String>,
    /// The pointer members that are not read through this path, and not proved dead.
    pub folded: Vec<String>,
}

pub struct PictureLink {
    /// Both are the same for a loop, as a list's `next` is.
    pub from: usize,
    pub to: usize,
    /// Empty for the link that a variable is.
    pub field: String,
    pub path: String,
    pub live: bool,
    pub next_use: Option<Location>,
}

/// Draws the blocks below one pointer.
struct Painter<'a> {
    analysis: &'a Analysis,
    picture: &'a mut Picture,
    subject: &'a Subject,
    tree: &'a Tree,
}

/// A node, with what is known of its block.
#[derive(Clone)]
struct Block {
    node: usize,
    ty: Option<Type>,
    path: String,
    /// The steps from the subject.
    steps: Vec<Step>,
}

impl Analysis {
    /// From the pointer at the start of a place if there is one, or else before the statement on its line.
    pub fn picture(&self, cursor: Option<u32>, line: Location) -> Result<Picture, NoAnswer> {
        let id = self.functions_at(line).into_iter().next().ok_or(NoAnswer::OutsideFunction)?;
        let function = self.program().function(id);
        if let Some(flaw) = function.flaw.as_ref().filter(|_| function.described().is_unread()) {
            return Err(NoAnswer::Unread { function: function.name, detail: flaw.detail.clone() });
        }
        let pointed_at = cursor.and_then(|offset| self.subject(line.file, offset).ok());
        let subject = pointed_at.as_ref().map(|subject| subject.text.clone());
        let mut picture = Picture {
            function: function.name,
            subject,
            nodes: Vec::new(),
            links: Vec::new(),
            truncated: false,
        };
        let subjects =
            pointed_at.map_or_else(|| Subject::in_scope(self.program(), id, line), |subject| vec![subject]);
        picture.truncated = subjects.len() > MAX_VARIABLES;
        let resolver = self.snapshot.resolver();
        let mut reads = reads_in(&resolver);
        for subject in subjects.iter().take(MAX_VARIABLES) {
            let state = subject.state(&mut reads);
            let tree = reads.tree(&state, subject.offset);
            Painter { analysis: self, picture: &mut picture, subject, tree: &tree }.paint();
        }
        Ok(picture)
    }
}

impl Painter<'_> {
    fn paint(&mut self) {
        let Self { analysis, subject, tree, .. } = *self;
        let (id, definition) = (subject.function, analysis.program().definition(subject.function));
        let origins = subject.local().map(|var| analysis.origins(id, var, [subject.at])).unwrap_or_default();
        let is_all = |source| !origins.is_empty() && origins.iter().all(|origin| origin.source == source);
        if is_all(Source::Unset) && self.picture.subject.is_none() {
            return;
        }
        let variable = self.add_node(subject.text.clone());
        self.picture.nodes[variable].variable = true;
        let ty = subject.ty.pointee().cloned();
        let label = if is_all(Source::Null) {
            "NULL".into()
        } else if is_all(Source::Unset) {
            "unset".into()
        } else {
            type_name(ty.as_ref())
        };
        let root = Block { node: self.add_node(label), ty, path: subject.text.clone(), steps: Vec::new() };
        let next_use =
            tree.uses.iter().map(|edge| edge.span).min_by_key(|span| (span.end <= subject.offset, span.end));
        // Only a local variable can be told dead by its name.
        let live = next_use.is_some() || subject.local().is_none();
        let (path, next_use) = (root.path.clone(), next_use.map(|span| definition.locate(span)));
        self.picture.links.push(PictureLink {
            from: variable,
            to: root.node,
            field: String::new(),
            path,
            live,
            next_use,
        });
        self.picture.truncated |= tree.is_cut_short;
        if origins.is_empty() || !origins.iter().all(|origin| origin.is_nothing()) {
            let blocks = self.paint_reads(id, root);
            self.paint_the_rest(id, &blocks);
        }
    }

    /// Returns the blocks that it has drawn.
    fn paint_reads(&mut self, id: FuncId, root: Block) -> Vec<(Option<usize>, Block)> {
        let mut blocks = vec![(None, root)];
        for (index, branch) in self.tree.branches.iter().enumerate() {
            let Some((_, holder)) = blocks.iter().find(|(known, _)| *known == branch.parent).cloned() else {
                continue;
            };
            let ty = self.member_type(id, &holder, branch.step);
            if !branch.is_pointer
                || ty.as_ref().is_some_and(|ty| ty.pointee().is_some() && !ty.is_data_pointer())
            {
                self.picture.nodes[holder.node].numbers.push(branch.step.label());
            } else if self.picture.links.len() >= MAX_LINKS {
                self.picture.truncated = true;
            } else {
                let (path, ty) =
                    (self.tree.spell(index, &self.subject.text), ty.and_then(|ty| ty.pointee().cloned()));
                let to = if branch.repeat == Repeat::Loop {
                    holder.node
                } else {
                    self.add_node(type_name(ty.as_ref()))
                };
                let next_use =
                    Some(self.analysis.program().definition(branch.site.function).locate(branch.site.span));
                let link = PictureLink {
                    from: holder.node,
                    to,
                    field: branch.step.label(),
                    path: path.clone(),
                    live: true,
                    next_use,
                };
                self.picture.links.push(link);
                let steps = [&holder.steps[..], &[branch.step]].concat();
                blocks.extend(
                    (to != holder.node).then_some((Some(index), Block { node: to, ty, path, steps })),
                );
            }
        }
        blocks
    }

    /// The pointer members that are not read: dead ones as links, and the others folded.
    fn paint_the_rest(&mut self, id: FuncId, blocks: &[(Option<usize>, Block)]) {
        let dead_in = |explorer: &mut Explorer, root: &Cursor, block: &Block| {
            let cursor =
                block.steps.iter().try_fold(root.clone(), |cursor, &step| child(explorer, &cursor, step));
            cursor.map(|cursor| dead_links(explorer, &cursor)).unwrap_or_default()
        };
        let dead = self.analysis.explore(self.subject, |explorer, root| {
            blocks.iter().map(|(_, block)| dead_in(explorer, &root, block)).collect::<Vec<_>>()
        });
        for (index, (branch, block)) in blocks.iter().enumerate() {
            let tree = self.tree;
            let is_read = |step: Step| {
                tree.branches
                    .iter()
                    .any(|it| it.parent == *branch && it.step.in_element() == step.in_element())
            };
            let dead: Vec<_> =
                dead.iter().flat_map(|dead| &dead[index]).copied().filter(|&step| !is_read(step)).collect();
            for &step in &dead {
                let to = self
                    .add_node(type_name(self.member_type(id, block, step).as_ref().and_then(Type::pointee)));
                let path = step.through(&block.path);
                self.picture.links.push(PictureLink {
                    from: block.node,
                    to,
                    field: step.label(),
                    path,
                    live: false,
                    next_use: None,
                });
            }
            let record = if let Some(Type::Record(key)) = block.ty {
                self.analysis.program().record(id, key)
            } else {
                None
            };
            let pointers =
                record.iter().flat_map(|record| &record.members).filter(|member| member.ty.is_data_pointer());
            let steps = pointers.filter_map(|member| Some(Step::new(&format!(".{}", member.name?))));
            let is_dead = |step: Step| dead.iter().any(|it| it.in_element() == step);
            self.picture.nodes[block.node].folded =
                steps.filter(|&step| !is_read(step) && !is_dead(step)).map(Step::label).collect();
        }
    }

    fn member_type(&self, id: FuncId, block: &Block, step: Step) -> Option<Type> {
        step.type_in(self.analysis.program(), id, block.ty.as_ref()?).cloned()
    }

    fn add_node(&mut self, label: String) -> usize {
        self.picture.nodes.push(PictureNode { label, ..PictureNode::default() });
        self.picture.nodes.len() - 1
    }
}

fn type_name(ty: Option<&Type>) -> String {
    match ty {
        Some(Type::Record(tag)) if tag.chars().all(|c| c.is_alphanumeric() || c == '_') => tag.to_string(),
        Some(Type::Record(_)) => "struct".into(),
        Some(Type::Int { size: 1, signed }) => if *signed { "text" } else { "bytes" }.into(),
        Some(Type::Int { .. } | Type::Float { .. } | Type::Bool) => "numbers".into(),
        Some(Type::Pointer(_)) => "pointers".into(),
        _ => "block".into(),
    }
}
