/** Lays out an access graph and draws it as SVG. Colours come from media/picture.css. */

import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from "@dagrejs/dagre";

import type { Link, Picture } from "./protocol";

/** Of the 13px monospace font that the style sheet sets. */
const CHARACTER_WIDTH = 8;
const LINE_HEIGHT = 16;
const PADDING = 8;
const MARGIN = 12;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function draw(picture: Picture): string {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 18, ranksep: 44, marginx: MARGIN, marginy: MARGIN });
  const boxes = picture.nodes.map((node, index) => {
    const box: NodeLabel = { width: textWidth(node.label) + 2 * PADDING, height: LINE_HEIGHT + 2 * PADDING };
    graph.setNode(String(index), box);
    return { node, box };
  });
  const routes = picture.links.map((link, index) => {
    const route: EdgeLabel = { width: textWidth(link.field), height: LINE_HEIGHT, labelpos: "c" };
    graph.setEdge(String(link.from), String(link.to), route, String(index));
    return { link, route };
  });
  layout(graph);

  const { width = 0, height = 0 } = graph.graph();
  return `<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
    <defs>${arrowhead("live")}${arrowhead("dead")}</defs>
    ${routes.map(({ link, route }, index) => drawLink(link, route, index)).join("")}
    ${boxes.map(({ node, box }) => drawNode(node, box)).join("")}
  </svg>`;
}

function textWidth(text: string): number {
  return text.length * CHARACTER_WIDTH;
}

function arrowhead(kind: string): string {
  return `<marker id="${kind}" class="${kind}" viewBox="0 0 10 10" refX="9" refY="5" orient="auto"
    markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10"><path d="M0 0L10 5L0 10z"/></marker>`;
}

function drawNode(node: Picture["nodes"][number], { x = 0, y = 0, width, height }: NodeLabel): string {
  return `<g class="node ${node.variable ? "variable" : "block"}">
    <rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}"
      rx="${node.variable ? 0 : height / 2}"/>
    <text x="${x}" y="${y}">${escapeHtml(node.label)}</text>
  </g>`;
}

function drawLink(link: Link, { points = [], x = 0, y = 0 }: EdgeLabel, index: number): string {
  const kind = link.live ? "live" : "dead";
  const use = link.nextUse ? `; next used on line ${link.nextUse.range.start.line + 1}` : "";
  const description = escapeHtml(`${link.path} is ${kind}${use}`);
  const action = link.nextUse ? `data-link="${index}" tabindex="0" role="link"` : "";
  const line = curve(points);
  return `<g class="link ${kind}" aria-label="${description}" ${action}>
    <title>${description}</title>
    <path class="target" d="${line}"/>
    <path class="line" d="${line}" marker-end="url(#${kind})"/>
    <text x="${x}" y="${y}">${escapeHtml(link.field)}</text>
  </g>`;
}

/** Joins the points, with each corner rounded between the middles of its two sides. */
function curve(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) {
        return `${index === 0 ? "M" : "L"}${x} ${y}`;
      }
      return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join("");
}
