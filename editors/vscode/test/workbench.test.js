/** Uses the packaged extension, and the `heaplive` on PATH, as a user would. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { after, afterEach, before, test } from "node:test";

import { Workbench } from "./workbench.js";

const EXAMPLE = path.join(import.meta.dirname, "../../../examples/report.c");
const LINES = readFileSync(EXAMPLE, "utf8").split("\n");

const workbench = new Workbench();
const find = (selector, hasText) => workbench.page.locator(selector, { hasText });
const hint = () => find(".view-line", /count_words\(report->text\);\s*reclaimable:\sreport->text/);
const picture = () => workbench.page.frameLocator("iframe.webview").frameLocator("#active-frame");

function placeOf(text) {
  const index = LINES.findIndex((line) => line.includes(text));
  return { line: index + 1, column: LINES[index].indexOf(text) + 1 };
}

before(async () => {
  await workbench.open(EXAMPLE);
  await workbench.run("View: Close Primary Side Bar");
});
afterEach(() => workbench.screenshot("last"));
after(() => workbench.close());

test("a hint follows the statement that makes it true", async () => {
  await workbench.goTo(placeOf("count_words(report"));
  await hint().waitFor();
  await find(".statusbar-item", "heaplive").waitFor();
});

test("hover lists live paths", async () => {
  await workbench.goTo(placeOf("report->title, 20"));
  await workbench.run("Show or Focus Hover");
  await find(".monaco-hover li", /report->title, next used at line \d+/).waitFor();
  await workbench.screenshot("hover");
  await workbench.page.keyboard.press("Escape");
});

test("a leak comes with its trace", async () => {
  await workbench.goTo(placeOf("return -1"));
  await find(".squiggly-warning").first().waitFor();
  await workbench.run("View: Toggle Problems");
  await find(".markers-panel .monaco-list-row", /heading.*leak/).first().waitFor();
  await find(".markers-panel .monaco-list-row", /allocated/).first().waitFor();
});

test("the live heap is drawn in both themes, and a link leads to its next use", async () => {
  await workbench.goTo(placeOf("print_heading(report"));
  await workbench.run("heaplive: Show live heap");
  const title = picture().locator('.link.live[aria-label^="report->title is live"]');
  await title.waitFor({ state: "attached" });
  await workbench.screenshot("light");
  await workbench.run("Preferences: Color Theme");
  await workbench.choose("Dark Modern");
  await picture().locator("body.vscode-dark").waitFor();
  await workbench.screenshot("dark");

  const [, line] = /next used on line (\d+)/.exec(await title.getAttribute("aria-label"));
  await workbench.goTo({ line: 1, column: 1 });
  await title.locator("text").click();
  await find(".statusbar-item", `Ln ${line},`).waitFor();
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

test("a quick fix adds the missing free", async () => {
  await workbench.goTo(placeOf("return -1"));
  await find(".squiggly-warning").first().waitFor();
  await workbench.run("Quick Fix...");
  await find(".action-widget .monaco-list-row.focused", /free/).waitFor();
  await workbench.page.keyboard.press("Enter");
  await find(".squiggly-warning").first().waitFor({ state: "detached" });
  assert.equal(await find(".view-line", /free\(heading\);/).count(), 2);
});
