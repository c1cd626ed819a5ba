/** The page of the "Live heap" panel. */

import type { FromPage, ToPage } from "../src/messages";
import type { Picture } from "../src/protocol";
import { boxesOf } from "./boxes";
import { draw } from "./draw";
import { layOut } from "./layout";
import { Viewport } from "./viewport";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const ZOOM_STEP = 1.25;

const editor = acquireVsCodeApi();
const scene = element("canvas").appendChild(document.createElementNS("http://www.w3.org/2000/svg", "g"));
const viewport = new Viewport(element("frame"), scene);
const ruler = document.createElement("canvas").getContext("2d");
const choices = new Map<string, boolean>();
let shown: Picture | undefined;

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  if ("notice" in data) {
    announce([], data.notice, true);
  } else {
    show(data.picture, data.line);
  }
});
element("zoom-in").addEventListener("click", () => {
  viewport.zoom(ZOOM_STEP);
});
element("zoom-out").addEventListener("click", () => {
  viewport.zoom(1 / ZOOM_STEP);
});
element("fit").addEventListener("click", () => {
  viewport.fit();
});
editor.postMessage({ kind: "ready" });

function show(picture: Picture, line: number): void {
  const heading = picture.subject
    ? [code(picture.subject), " in ", code(picture.function), `, line ${line}`]
    : ["Pointers in ", code(picture.function), `, before line ${line}`];
  if (picture.links.length === 0) {
    announce(heading, "No variable points into the heap here.", true);
  } else {
    announce(heading, picture.truncated ? "The heap goes on beyond what is drawn." : "", false);
  }
  if (picture.function !== shown?.function || picture.subject !== shown.subject) {
    choices.clear();
    viewport.fit();
  }
  shown = picture;
  render(picture);
}

function announce(heading: (Node | string)[], notice: string, isEmpty: boolean): void {
  element("heading").replaceChildren(...heading);
  element("notice").textContent = notice;
  document.body.classList.toggle("empty", isEmpty);
}

function render(picture: Picture): void {
  if (ruler) {
    const { fontSize, fontFamily } = getComputedStyle(scene);
    ruler.font = `bold ${fontSize} ${fontFamily}`;
  }
  const layout = layOut(boxesOf(picture, choices), (text) => ruler?.measureText(text).width ?? 0);
  const boxes = draw(layout, {
    choose(key, open) {
      choices.set(key, open);
      render(picture);
      // The row was drawn anew, and the keyboard should stay on it.
      [...scene.querySelectorAll<SVGElement>("[data-key]")].find((row) => row.dataset.key === key)?.focus();
    },
    follow(link) {
      editor.postMessage({ kind: "follow", link });
    },
  });
  scene.replaceChildren(...boxes);
  viewport.resize(layout);
}

function code(text: string): HTMLElement {
  return Object.assign(document.createElement("code"), { textContent: text });
}

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) {
    throw new Error(`The page has no #${id}`);
  }
  return found;
}
