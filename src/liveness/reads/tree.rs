//! A finite outline of an access graph. A link whose own use site comes round again is a loop.

use std::collections::VecDeque;

use super::automaton::{Expansion, Link, Opaque, Reads, Site, State};
use super::step::Step;
use super::summary::Edge;

/// Links in one path, loops aside.
const MAX_DEPTH: usize = 4;
/// Pointers whose targets are looked into.
const MAX_EXPANDED: usize = 120;

/// The paths that are read below one pointer.
#[derive(Default)]
pub struct Tree {
    /// A parent comes before its children.
    pub branches: Vec<Branch>,
    /// What the function itself does with the pointer.
    pub uses: Vec<Edge>,
    /// Where the pointer goes out of sight.
    pub opaque: Vec<Opaque>,
    /// More is read than this.
    pub is_cut_short: bool,
}

/// The last link of a path.
pub struct Branch {
    /// `None` for a link in the pointer's own block.
    pub parent: Option<usize>,
    pub step: Step,
    pub repeat: Repeat,
    /// The nearest place where it is read.
    pub site: Site,
    pub is_pointer: bool,
}

/// How a link stands to the loops beside it, which are the branches of its parent that are `Loop`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// It leads to another block like its own, as `next` does.
    Loop,
    /// It is read in the first block only.
    First,
    /// It is read in every block that the loops lead to.
    Each,
    /// It is read in those after the first.
    Later,
}

/// A pointer whose target has yet to be listed.
struct Pending {
    branch: Option<usize>,
    expansion: Expansion,
    depth: usize,
}

impl Reads<'_> {
    /// Reads are nearest if they are in the function itself, and from `offset` on in its text.
    pub fn tree(&mut self, state: &State, offset: u32) -> Tree {
        let mut expansion = self.expand(state);
        let (uses, opaque) = (std::mem::take(&mut expansion.uses), std::mem::take(&mut expansion.opaque));
        let mut builder =
            Builder { reads: self, tree: Tree { uses, opaque, ..Tree::default() }, offset, expanded: 0 };
        let mut pending = VecDeque::from([Pending { branch: None, expansion, depth: 1 }]);
        while let Some(next) = pending.pop_front() {
            pending.extend(builder.add_branches(next));
        }
        builder.tree
    }
}

impl Site {
    /// Orders the sites that follow an offset: the function's own in the order of its text, then its callees',
    /// and last its housekeepers'.
    pub fn distance(self, offset: u32) -> impl Ord + Copy {
        let Self { span, entered, depth, housekeeper, .. } = self;
        (housekeeper.is_some(), depth.min(2), entered.end <= offset, entered.end, depth, span.end)
    }
}

struct Builder<'r, 'a> {
    reads: &'r mut Reads<'a>,
    tree: Tree,
    offset: u32,
    expanded: usize,
}

impl Builder<'_, '_> {
    fn add_branches(&mut self, Pending { branch: parent, expansion, depth }: Pending) -> Vec<Pending> {
        self.tree.is_cut_short |= expansion.is_cut_short;
        let mut links: Vec<_> =
            expansion.links.into_iter().map(|(step, link)| (step, link, Repeat::First)).collect();
        links.sort_by_key(|(_, link, _)| self.nearest(link).distance(self.offset));
        merge_elements(&mut links);
        let mut targets: Vec<_> = links.iter().map(|(_, link, _)| self.expand(link)).collect();
        let first_block = links.len();
        for index in 0..first_block {
            let (step, link, _) = &links[index];
            let comes_round = |target: &mut Expansion| {
                let is_known = |site: &Site| {
                    link.sites.iter().any(|it| (it.function, it.span) == (site.function, site.span))
                };
                target.links.get(step).is_some_and(|again| again.sites.iter().any(is_known))
            };
            let Some(target) = targets[index].take_if(comes_round) else { continue };
            links[index].2 = Repeat::Loop;
            for (step, link) in target.links {
                match links.iter_mut().find(|(known, ..)| known.in_element() == step.in_element()) {
                    Some((.., repeat @ Repeat::First)) => *repeat = Repeat::Each,
                    Some(_) => {}
                    None => {
                        targets.push(self.expand(&link));
                        links.push((step, link, Repeat::Later));
                    }
                }
            }
        }
        let mut pending = Vec::new();
        for ((step, link, repeat), target) in links.into_iter().zip(targets) {
            let branch = Some(self.tree.branches.len());
            let (site, is_pointer) = (self.nearest(&link), !link.below.is_empty());
            self.tree.branches.push(Branch { parent, step, repeat, site, is_pointer });
            match target {
                Some(expansion) if depth < MAX_DEPTH => {
                    pending.push(Pending { branch, expansion, depth: depth + 1 })
                }
                Some(expansion) => self.tree.is_cut_short |= !expansion.links.is_empty(),
                None => {}
            }
        }
        pending
    }

    fn nearest(&self, link: &Link) -> Site {
        let nearest = link.sites.iter().min_by_key(|site| site.distance(self.offset));
        *nearest.expect("a link is made by a read")
    }

    fn expand(&mut self, link: &Link) -> Option<Expansion> {
        if link.below.is_empty() {
            return None;
        }
        self.expanded += 1;
        let is_affordable = self.expanded <= MAX_EXPANDED
            || self.nearest(link).depth == 0 && self.expanded <= 2 * MAX_EXPANDED;
        self.tree.is_cut_short |= !is_affordable;
        is_affordable.then(|| self.reads.expand(&link.below))
    }
}

/// `p->a` and `p[*].a` are one link, spelled as the first of them is. `*p` is spelled `p[*]` if both are read.
fn merge_elements(links: &mut Vec<(Step, Link, Repeat)>) {
    for (step, link, repeat) in std::mem::take(links) {
        let Some((known, first, _)) =
            links.iter_mut().find(|(known, ..)| known.in_element() == step.in_element())
        else {
            links.push((step, link, repeat));
            continue;
        };
        if known.is_empty() {
            *known = step;
        }
        first.sites.extend(link.sites);
        first.below.add(link.below);
    }
}

impl Tree {
    /// A branch's path, given how the pointer is spelled.
    pub fn spell(&self, index: usize, root: &str) -> String {
        let branch = &self.branches[index];
        let holder = match branch.parent {
            Some(parent) => self.spell(parent, root),
            None => root.to_owned(),
        };
        let siblings =
            self.branches.iter().filter(|it| it.parent == branch.parent && it.repeat == Repeat::Loop);
        let loops = siblings.map(|it| it.step.operator()).collect::<Vec<_>>().join("|");
        let enclosed = if holder.starts_with('*') { format!("({holder})") } else { holder.clone() };
        match branch.repeat {
            Repeat::First => branch.step.through(&holder),
            Repeat::Loop => format!("{enclosed}({})+", branch.step.operator()),
            Repeat::Each => branch.step.through(&format!("{enclosed}({loops})*")),
            Repeat::Later => branch.step.through(&format!("{enclosed}({loops})+")),
        }
    }
}
