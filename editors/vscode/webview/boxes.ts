/** Chooses what to show of a picture: a box for each block in view, with a row for each member. */

import type { Link, Picture, PictureNode } from "../src/protocol";

/** Blocks open by themselves up to this many links from a variable, while there is room for their rows. */
const FIRST_LEVELS = 3;
const FIRST_ROWS = 24;
/** Lists of members wrap at this many characters. */
const LIST_WIDTH = 26;

export interface Box {
  /** The path that first leads here, which stays the same as the cursor moves. */
  path: string;
  node: PictureNode;
  depth: number;
  state: "leaf" | "open" | "closed";
  /** A block starts with its title. A variable is only its link. */
  rows: Row[];
}

export type Row =
  | { kind: "title" | "numbers" | "folded"; text: string }
  | { kind: "fold"; text: string; key: string; open: boolean }
  | { kind: "link"; text: string; link: Link; index: number; target: Box };

/** What the user has opened or closed, by a box's path or a fold's key. */
export type Choices = ReadonlyMap<string, boolean>;

/** The boxes level by level, and within a level in the order of the rows that lead to them. */
export function boxesOf(picture: Picture, choices: Choices): Box[] {
  // Decided apart from the user's choices, so that a click opens or closes one box only.
  let room = FIRST_ROWS;
  const first = unfold(picture, new Map(), (box, size) => {
    const opens = box.depth <= FIRST_LEVELS && (size <= room || (box.depth === 1 && picture.subject !== undefined));
    room -= opens ? size : 0;
    return opens;
  });
  const opened = new Set(first.filter((box) => box.state === "open").map((box) => box.path));
  return unfold(picture, choices, (box) => choices.get(box.path) ?? opened.has(box.path));
}

function unfold(picture: Picture, choices: Choices, isOpen: (box: Box, size: number) => boolean): Box[] {
  const boxes = new Map<number, Box>();
  const reach = (index: number, node: PictureNode, path: string, depth: number): Box => {
    const box = boxes.get(index) ?? { path, node, depth, state: "leaf", rows: [] };
    boxes.set(index, box);
    return box;
  };
  picture.nodes.forEach((node, index) => node.variable && reach(index, node, `&${node.label}`, 0));

  // The map grows as it is walked.
  for (const [from, box] of boxes) {
    const { node } = box;
    const links = [...picture.links.entries()].filter(([, link]) => link.from === from);
    // Loops come first, so that they cross no other link on their way back to the title.
    links.sort(([, a], [, b]) => Number(b.to === from) - Number(a.to === from));
    // `*` and `[*]` name no member: that a text's characters are read goes without saying.
    const numbers = node.numbers.filter((name) => !/^[*[\]]+$/.test(name));
    const lists = [...wrap("numbers", numbers), ...fold(box, choices)];
    if (!node.variable) {
      if (links.length + lists.length > 0) {
        box.state = isOpen(box, links.length + lists.length) ? "open" : "closed";
      }
      box.rows.push({ kind: "title", text: titleOf(box, links.length + numbers.length + node.folded.length) });
    }
    if (box.state === "closed") {
      continue;
    }
    for (const [index, link] of links) {
      const to = picture.nodes[link.to];
      if (to) {
        const target = reach(link.to, to, link.path, box.depth + 1);
        box.rows.push({ kind: "link", text: link.field || node.label, link, index, target });
      }
    }
    box.rows.push(...lists);
  }
  return [...boxes.values()];
}

function titleOf({ node, state }: Box, members: number): string {
  return { leaf: node.label, open: `▾ ${node.label}`, closed: `▸ ${node.label} (${members})` }[state];
}

function fold({ node, path }: Box, choices: Choices): Row[] {
  if (node.folded.length === 0) {
    return [];
  }
  const key = `${path} folded`;
  const open = choices.get(key) ?? false;
  const text = `${open ? "▾" : "▸"} ${node.folded.length} not read`;
  return [{ kind: "fold", text, key, open }, ...(open ? wrap("folded", node.folded) : [])];
}

function wrap(kind: "numbers" | "folded", names: string[]): Row[] {
  const rows: Row[] = [];
  for (const name of names) {
    const last = rows.at(-1);
    if (last && last.text.length + name.length + 2 <= LIST_WIDTH) {
      last.text += `, ${name}`;
    } else {
      rows.push({ kind, text: name });
    }
  }
  return rows;
}
