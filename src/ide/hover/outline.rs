//! A short list of the live paths below some pointers, with each loop summed up as `p(->next)*`.

use std::collections::VecDeque;

use crate::liveness::{Cursor, Explorer, Phase, Uses};

const MAX_PATHS: usize = 16;
const MAX_PATH_LENGTH: usize = 5;

#[derive(Default)]
pub struct Outline {
    /// Shortest first.
    pub paths: Vec<(String, Cursor)>,
    pub truncated: bool,
}

impl Outline {
    pub fn below(explorer: &mut Explorer, roots: &[Cursor], phase: Phase) -> Self {
        let mut outline = Self::default();
        let mut pending: VecDeque<_> =
            roots.iter().map(|root| (explorer.paths[root.at.path].text.clone(), root.clone(), 1)).collect();
        while let Some((text, parent, length)) = pending.pop_front() {
            let mut children = explorer.children(&parent);
            children.retain(|child| is_listed(explorer, child, phase));
            let (loops, others): (Vec<_>, Vec<_>) =
                children.into_iter().partition(|child| repeats(explorer, &parent, child, phase));
            let steps: Vec<_> =
                loops.iter().map(|child| explorer.paths[child.at.path].step.as_str()).collect();
            let text =
                if steps.is_empty() { text } else { format!("{}({})*", enclosed(&text), steps.join("|")) };
            outline.paths.extend(loops.first().map(|child| (text.clone(), child.clone())));
            for child in others {
                let text = match explorer.paths[child.at.path].step.as_str() {
                    "*" => format!("*{text}"),
                    step => format!("{}{step}", enclosed(&text)),
                };
                // Where everything is live, the types alone would fill the list.
                let is_open_ended = explorer.own_uses(&child).contains(Uses::EVERYTHING);
                outline.truncated |=
                    (is_open_ended || length + 1 == MAX_PATH_LENGTH) && !explorer.children(&child).is_empty();
                pending.extend(
                    (!is_open_ended && length + 1 < MAX_PATH_LENGTH)
                        .then(|| (text.clone(), child.clone(), length + 1)),
                );
                outline.paths.push((text, child));
            }
            if outline.paths.len() > MAX_PATHS {
                outline.paths.truncate(MAX_PATHS);
                outline.truncated = true;
                break;
            }
        }
        outline
    }
}

/// Of pinned memory, all of which is live, only what this pointer is seen to be used for.
fn is_listed(explorer: &Explorer, cursor: &Cursor, phase: Phase) -> bool {
    let is_alias = phase == Phase::Two && !explorer.live.aliases.alias.any_pinned(&cursor.at.links);
    !explorer.own_uses(cursor).is_empty() || (is_alias && !explorer.uses(cursor, phase).is_empty())
}

/// Whether the same paths are live below the child as below its parent.
fn repeats(explorer: &Explorer, parent: &Cursor, child: &Cursor, phase: Phase) -> bool {
    let (below_parent, below_child) = (explorer.continuation(parent), explorer.continuation(child));
    let has_same_targets =
        phase == Phase::Two && !child.at.value.is_empty() && child.at.value == parent.at.value;
    explorer.paths[parent.at.path].ty == explorer.paths[child.at.path].ty
        && below_parent == below_child
        && (!below_child.is_empty() || has_same_targets)
}

fn enclosed(text: &str) -> String {
    if text.starts_with('*') { format!("({text})") } else { text.into() }
}
