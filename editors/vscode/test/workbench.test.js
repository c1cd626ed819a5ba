/** Uses the extension that `scripts/package` made, with the server inside it, as a user would. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { after, afterEach, before, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

import { Workbench } from "./workbench.js";

const REPORT = path.join(import.meta.dirname, "../../../examples/report.c");
const JOBS = path.join(import.meta.dirname, "../../../examples/jobs.c");
const JOB_LIFE = { bars: ["dotted", "solid"], words: ["← freed", "← kept"] };
const UNSHADED = { bars: [], words: [] };
const TIMEOUT_MS = 60_000;

const workbench = new Workbench();
const find = (selector, hasText) => workbench.page.locator(selector, { hasText });
const hint = () => find(".view-line", /count_words\(report->text\);\s*reclaimable:\sreport->text/);
const picture = () => workbench.page.frameLocator("iframe.webview").frameLocator("#active-frame");
const row = (label) => picture().locator(`.row[aria-label^="${label}"]`);
const inJobs = (text) => placeOf(text, JOBS);

function placeOf(text, file = REPORT) {
  const source = readFileSync(file, "utf8");
  assert.ok(source.includes(text), text);
  const before = source.slice(0, source.indexOf(text)).split("\n");
  return { line: before.length, column: before.at(-1).length + 1 };
}

/** The kinds of bar in view, and the words at the ends of lines. */
async function shading() {
  const styles = (selector, pseudo, property) =>
    find(selector).evaluateAll(
      (elements, [pseudo, property]) => elements.map((element) => globalThis.getComputedStyle(element, pseudo)[property]),
      [pseudo, property],
    );
  const bars = await styles('.view-overlays [class*="TextEditorDecorationType"]', null, "borderLeftStyle");
  const words = await styles('.view-line [class*="TextEditorDecorationType"]', "::after", "content");
  return {
    bars: [...new Set(bars)].filter((style) => style !== "none").sort(),
    words: words.filter((content) => content.startsWith('"')).map((content) => content.slice(1, -1)).sort(),
  };
}

async function untilShaded(expected) {
  const deadline = Date.now() + TIMEOUT_MS;
  while (!isDeepStrictEqual(await shading(), expected)) {
    assert.ok(Date.now() < deadline, `the shading stayed ${JSON.stringify(await shading())}`);
    await setTimeout(20);
  }
}

/** Every label of the picture is within the panel, and clear of the others. */
async function assertReadable() {
  const bounds = (selector) =>
    picture().locator(selector).evaluateAll((elements) => elements.map((it) => it.getBoundingClientRect().toJSON()));
  const [[frame], labels] = [await bounds("#frame"), await bounds("text")];
  for (const [index, a] of labels.entries()) {
    assert.ok(a.left >= frame.left && a.right <= frame.right && a.top >= frame.top && a.bottom <= frame.bottom);
    assert.ok(labels.slice(0, index).every((b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top));
  }
}

before(async () => {
  await workbench.open(REPORT, JOBS);
  await workbench.run("View: Close Primary Side Bar");
});
afterEach(() => workbench.screenshot("last"));
after(() => workbench.close());

test("a hint follows the statement that makes it true", async () => {
  await workbench.goTo(placeOf("count_words(report"));
  await hint().waitFor();
  await find(".statusbar-item", "heaplive").waitFor();
});

test("hover says who owns a block, and what is read next", async () => {
  await workbench.goTo(placeOf("report->title, 20"));
  await workbench.run("Show or Focus Hover");
  await find(".monaco-hover p", /report is owned here/).waitFor();
  await find(".monaco-hover li", /report->title.*line \d+/).waitFor();
  await workbench.screenshot("hover");
  await workbench.page.keyboard.press("Escape");
});

test("a leak comes with its trace", async () => {
  await workbench.goTo(placeOf("return -1"));
  await find(".squiggly-warning").first().waitFor();
  await workbench.run("View: Toggle Problems");
  await find(".markers-panel .monaco-list-row", /heading.*leak/).first().waitFor();
  await find(".markers-panel .monaco-list-row", /allocated/).first().waitFor();
  await workbench.run("View: Toggle Panel Visibility");
});

test("hints can be toggled, and come back after a restart", async () => {
  await workbench.goTo(placeOf("count_words(report"));
  await hint().waitFor();
  await workbench.run("heaplive: Toggle hints");
  await hint().waitFor({ state: "detached" });
  await workbench.run("heaplive: Restart server");
  await workbench.run("heaplive: Toggle hints");
  await hint().waitFor();
});

test("another extension's hover stays first, and its highlights stay, after a restart", async () => {
  await workbench.goTo(placeOf("report->title, 20"));
  await workbench.run("Trigger Symbol Highlight");
  await find(".view-overlays .wordHighlightText").first().waitFor();
  assert.equal(await find(".view-overlays :is(.wordHighlight, .wordHighlightStrong)").count(), 0);
  await workbench.run("Show or Focus Hover");
  await find(".monaco-hover", /The neighbour's hover.*report is owned here/s).waitFor();
  await workbench.page.keyboard.press("Escape");
});

test("a quick fix adds the missing free", async () => {
  await workbench.goTo(placeOf("return -1"));
  await find(".squiggly-warning").first().waitFor();
  await workbench.run("Quick Fix...");
  await find(".action-widget .monaco-list-row.focused", /free/).waitFor();
  await workbench.page.keyboard.press("Enter");
  await find(".squiggly-warning").first().waitFor({ state: "detached" });
  assert.equal(await find(".view-line", /free\(heading\);/).count(), 2);
});

test("marks show ownership at calls and definitions", async () => {
  await workbench.switchTo("jobs.c");
  await workbench.goTo(inJobs("job = job_parse"));
  await find(".view-line", /timestamp\(int\stick\)\s*→\snew/).waitFor();
  await find(".view-line", /job\s=\snew\s*job_parse/).waitFor();
  await find(".view-line", /postpone\(queue,\skeeps:\s*job\)/).waitFor();
  await find(".view-line", /job_retire\(frees:\s*job\)/).waitFor();
});

test("the lifetime follows the cursor, and can be toggled", async () => {
  await workbench.goTo(inJobs("job = job_parse"));
  await untilShaded(JOB_LIFE);
  await workbench.screenshot("lifetime");
  await workbench.run("heaplive: Toggle lifetime shading");
  await untilShaded(UNSHADED);
  await workbench.run("heaplive: Toggle lifetime shading");
  await untilShaded(JOB_LIFE);
  await workbench.goTo(inJobs("text = must"));
  await untilShaded({ bars: ["solid"], words: ["← returned"] });
  // Borrowed for one statement, which says nothing.
  await workbench.goTo(inJobs("text, length)"));
  await untilShaded(UNSHADED);
});

test("typing clears the lifetime, and a pause brings it back", async () => {
  await workbench.goTo(inJobs("job = job_parse"));
  await untilShaded(JOB_LIFE);
  await workbench.page.keyboard.type(" ");
  await untilShaded(UNSHADED);
  await untilShaded(JOB_LIFE);
  await workbench.page.keyboard.press("Backspace");
});

test("the picture starts from the cursor's pointer, in every theme", async () => {
  await workbench.goTo(inJobs("job->priority > 2"));
  await workbench.run("heaplive: Show live heap");
  await row("job->name is live").waitFor();
  assert.deepEqual(await picture().locator(".variable text").allTextContents(), ["job"]);
  assert.deepEqual(await picture().locator(".row.numbers").allTextContents(), ["priority"]);
  assert.deepEqual(await picture().locator(".loop text").allTextContents(), ["next"]);
  await assertReadable();
  await workbench.screenshot("light");
  for (const [theme, kind] of [["Dark High Contrast", "high-contrast"], ["Dark Modern", "dark"]]) {
    await workbench.run("Preferences: Color Theme");
    await workbench.choose(theme);
    await picture().locator(`body.vscode-${kind}`).waitFor();
    await workbench.screenshot(kind);
  }
});

test("a click closes and opens a block", async () => {
  await row("step at job->steps").click();
  await picture().locator(".loop").waitFor({ state: "detached" });
  await row("step at job->steps").click();
  await picture().locator(".loop").waitFor();
});

test("the picture zooms, pans and fits again", async () => {
  const bounds = () => picture().locator("#canvas > g").boundingBox();
  const fitted = await bounds();
  await picture().getByLabel("Zoom in").click();
  const zoomed = await bounds();
  assert.ok(zoomed.width > fitted.width * 1.2);
  const { mouse } = workbench.page;
  await mouse.move(zoomed.x + 20, zoomed.y + 300);
  await mouse.down();
  await mouse.move(zoomed.x + 20, zoomed.y + 400, { steps: 4 });
  await mouse.up();
  assert.equal(Math.round((await bounds()).y - zoomed.y), 100);
  await picture().getByText("Fit").click();
  assert.deepEqual(await bounds(), fitted);
});

test("a link leads to its next use", async () => {
  await row("job->name is live").locator("text").click();
  await find(".statusbar-item", `Ln ${inJobs("job->name);\n    run_steps").line},`).waitFor();
});

test("a large picture starts folded, and its names stay text", async () => {
  const markup = '<img src="x"><b>&amp;';
  const nodes = [{ label: markup, variable: true, numbers: [], folded: [] }];
  const links = [];
  for (let to = 1; to <= 80; to++) {
    const from = to === 1 ? 0 : Math.floor((to + 2) / 4);
    nodes.push({ label: markup, variable: false, numbers: [markup], folded: [markup] });
    links.push({ from, to, field: from ? `${markup}${to}` : "", path: `${markup}${to}`, live: to % 5 > 0 });
  }
  const message = { picture: { function: markup, subject: markup, nodes, links, truncated: true }, line: 1 };
  await picture().locator("body").evaluate((_, data) => globalThis.postMessage(data, "*"), message);
  await picture().locator("h1", { hasText: markup }).waitFor();
  assert.ok((await picture().locator(".box").count()) < 25);
  await picture().locator(".closed .title").first().click();
  await picture().locator(".fold").first().click();
  assert.deepEqual(await picture().locator(".folded").allTextContents(), [markup]);
  assert.equal(await picture().locator("img, b").count(), 0);
  await assertReadable();
});
