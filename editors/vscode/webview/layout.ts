/** Places boxes in columns, each as nearly level with the row that leads to it as there is room for. */

import type { Box } from "./boxes";

export const ROW_HEIGHT = 24;
export const PADDING = 9;
const BOX_GAP = 4;
const COLUMN_GAP = 34;
/** Links that fall far need a wider gap to stay apart. */
const GAP_PER_FALL = 0.12;

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Layout {
  places: Map<Box, Rectangle>;
  /** For each column, where its widest box or loop ends. Links bend only beyond this. */
  edges: number[];
  width: number;
  height: number;
}

/** How far the loop of a row swings out from its box. */
export function loopReach(row: number): number {
  return 14 + 8 * row;
}

export function layOut(boxes: Box[], measure: (text: string) => number): Layout {
  const layout: Layout = { places: new Map(), edges: [], width: 0, height: 0 };
  const wanted = new Map<Box, number>();
  for (let depth = 0; boxes.some((box) => box.depth === depth); depth++) {
    const column = new Map<Box, Rectangle>();
    let [free, fall] = [0, 0];
    for (const box of boxes.filter((it) => it.depth === depth)) {
      const y = Math.max(free, wanted.get(box) ?? 0);
      const width = Math.max(0, ...box.rows.map((row) => measure(row.text))) + 2 * PADDING;
      // Short of its last row's foot, so that one-row boxes fit beside consecutive rows.
      const height = box.rows.length * ROW_HEIGHT - BOX_GAP;
      column.set(box, { x: 0, y, width, height });
      box.rows.forEach((row, index) => {
        if (row.kind === "link" && !wanted.has(row.target)) {
          wanted.set(row.target, y + index * ROW_HEIGHT);
        }
      });
      fall = Math.max(fall, y - (wanted.get(box) ?? y));
      free = y + height + (box.rows.length > 1 ? 3 * BOX_GAP : BOX_GAP);
    }
    const x = depth === 0 ? 0 : layout.width + COLUMN_GAP + fall * GAP_PER_FALL;
    for (const [box, place] of column) {
      const loops = box.rows.filter((row) => row.kind === "link" && row.target === box).length;
      layout.places.set(box, { ...place, x });
      layout.width = Math.max(layout.width, x + place.width + (loops > 0 ? loopReach(loops) : 0));
      layout.height = Math.max(layout.height, place.y + place.height);
    }
    layout.edges.push(layout.width);
  }
  return layout;
}

/** The height of a row's middle. */
export function middleOf(place: Rectangle, row: number): number {
  return place.y + row * ROW_HEIGHT + (ROW_HEIGHT - BOX_GAP) / 2;
}
