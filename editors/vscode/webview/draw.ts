/** Draws boxes and links as SVG. Names are set as text, never as markup. Colours come from media/picture.css. */

import type { Box, Row } from "./boxes";
import { type Layout, loopReach, middleOf, PADDING, type Rectangle, ROW_HEIGHT } from "./layout";

const ARROW = 7;

export interface Actions {
  choose(key: string, open: boolean): void;
  follow(link: number): void;
}

type LinkRow = Extract<Row, { kind: "link" }>;

export function draw(layout: Layout, actions: Actions): SVGElement[] {
  return [...layout.places].map(([box, place]) => {
    const frame = svg("rect", { class: "frame", rx: 4, ...place });
    const rows = box.rows.map((row, index) => {
      const y = middleOf(place, index);
      const group = svg(
        "g",
        { class: `row ${row.kind}` },
        svg("rect", { x: place.x + 1, y: y - ROW_HEIGHT / 2 + 3, width: place.width - 2, height: ROW_HEIGHT - 6, rx: 3 }),
        svg("text", { x: place.x + PADDING, y }, row.text),
      );
      if (row.kind === "link") {
        group.append(...arrow(layout, box, place, row, index));
      }
      explain(group, box, row, actions);
      return group;
    });
    const y = place.y + ROW_HEIGHT - 2;
    const rule = box.state === "open" ? [svg("path", { class: "rule", d: `M${place.x} ${y}h${place.width}` })] : [];
    return svg("g", { class: `box ${box.node.variable ? "variable" : box.state}` }, frame, ...rule, ...rows);
  });
}

/** Gives a row its tooltip, and what a click on it does. */
function explain(group: SVGElement, box: Box, row: Row, actions: Actions): void {
  const label = (text: string) => {
    group.setAttribute("aria-label", text);
    group.append(svg("title", {}, text));
  };
  const toggle = (key: string, open: boolean) => {
    group.setAttribute("aria-expanded", String(open));
    group.dataset.key = key;
    activate(group, "button", () => {
      actions.choose(key, !open);
    });
  };
  switch (row.kind) {
    case "title":
      label(`${box.node.label} at ${box.path}`);
      if (box.state !== "leaf") {
        toggle(box.path, box.state === "open");
      }
      break;
    case "fold":
      label(`Not read through ${box.path}, but not proved dead: ${box.node.folded.join(", ")}`);
      toggle(row.key, row.open);
      break;
    case "link": {
      const { path, live, nextUse } = row.link;
      const use = nextUse ? `; next used on line ${nextUse.range.start.line + 1} of ${fileName(nextUse.uri)}` : "";
      label(`${path} is ${live ? "live" : "dead"}${use}`);
      group.classList.add(live ? "live" : "dead");
      group.classList.toggle("loop", row.target === box);
      if (nextUse) {
        activate(group, "link", () => {
          actions.follow(row.index);
        });
      }
      break;
    }
    case "numbers":
    case "folded":
      break;
  }
}

function activate(element: SVGElement, role: string, action: () => void): void {
  element.setAttribute("role", role);
  element.setAttribute("tabindex", "0");
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") {
      action();
    }
  });
}

/** From a row's right edge to its target's title. A loop comes back to its own box from the right. */
function arrow(layout: Layout, box: Box, place: Rectangle, row: LinkRow, index: number): SVGElement[] {
  const target = layout.places.get(row.target) ?? place;
  const [x, y, endY] = [place.x + place.width, middleOf(place, index), middleOf(target, 0)];
  const isLoop = row.target === box;
  const [tip, base] = isLoop ? [x + 1, x + 1 + ARROW] : [target.x - 1, target.x - 1 - ARROW];
  const start = isLoop ? base : (layout.edges[box.depth] ?? x);
  const bend = isLoop ? x + loopReach(index) + ARROW / 2 : (start + base) / 2;
  return [
    svg("path", { class: "line", d: `M${x} ${y}H${start}C${bend} ${y} ${bend} ${endY} ${base} ${endY}` }),
    svg("path", { class: "tip", d: `M${tip} ${endY}L${base} ${endY - ARROW / 2}v${ARROW}z` }),
    svg("circle", { class: "tip", cx: x, cy: y, r: 2.5 }),
  ];
}

function fileName(uri: string): string {
  const name = uri.slice(uri.lastIndexOf("/") + 1);
  try {
    return decodeURIComponent(name);
  } catch {
    // A file's name need not be UTF-8.
    return name;
  }
}

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}
