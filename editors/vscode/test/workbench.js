/** VS Code's workbench with the packaged extension, served on the loopback address and shown in Chromium. */

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const CODE_SERVER = path.join(import.meta.dirname, "node_modules/code-server/out/node/entry.js");
const DIST = path.join(import.meta.dirname, "../../../target/dist");
const EXTENSION = path.join(DIST, readdirSync(DIST).find((name) => name.endsWith(".vsix")));
const NEIGHBOUR = path.join(import.meta.dirname, "neighbour");
const SCREENSHOTS = path.join(import.meta.dirname, "screenshots");
const TIMEOUT_MS = 90_000;

const SETTINGS = {
  "workbench.colorTheme": "Default Light Modern",
  "workbench.startupEditor": "none",
  "workbench.activityBar.location": "hidden",
  "workbench.enableExperiments": false,
  "editor.minimap.enabled": false,
  "editor.scrollBeyondLastLine": false,
  "editor.stickyScroll.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
};

export class Workbench {
  scratch = mkdtempSync(path.join(tmpdir(), "heaplive-workbench-"));

  /** Opens a copy of the first of some C files. Each is in a project of its own. */
  async open(...sources) {
    const folder = path.join(this.scratch, "projects");
    this.files = sources.map((source) => {
      const project = path.join(folder, path.parse(source).name);
      const copy = path.join(project, path.basename(source));
      cpSync(source, copy);
      writeFileSync(path.join(project, "heaplive.toml"), "");
      return copy;
    });
    const host = await this.serve();
    this.browser = await chromium.launch({
      executablePath: onPath("chromium"),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1440, height: 900 } });
    this.page.setDefaultTimeout(TIMEOUT_MS);
    const payload = JSON.stringify([["openFile", `vscode-remote://${host}${this.files[0]}`]]);
    await this.page.goto(`http://${host}/?${new URLSearchParams({ folder, payload })}`);
    await this.page.locator(".view-line").first().waitFor();
  }

  async close() {
    await this.browser?.close();
    if (this.server?.kill()) {
      await once(this.server, "exit");
    }
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Runs a command from the palette. */
  async run(command) {
    await this.page.keyboard.press("F1");
    await this.choose(`>${command}`, command);
  }

  /** Types into the open quick pick, and takes the first entry with this label. */
  async choose(typed, label = typed) {
    const picker = this.page.locator(".quick-input-widget");
    await picker.locator("input[type=text]").fill(typed);
    await picker.locator(".monaco-list-row", { hasText: label }).first().click();
  }

  async switchTo(name) {
    await this.page.keyboard.press("F1");
    // By its full path, since this build has no file search.
    await this.choose(this.files.find((file) => path.basename(file) === name), name);
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
  }

  async goTo({ line, column }) {
    await this.page.keyboard.press("F1");
    await this.choose(`:${line}:${column}`, `line ${line}`);
  }

  screenshot(name) {
    return this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }

  /** Starts code-server, and returns its host and port. */
  async serve() {
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };
    for (const kind of ["CONFIG", "DATA", "CACHE", "STATE"]) {
      env[`XDG_${kind}_HOME`] = path.join(this.scratch, kind);
    }
    // The only server that the extension can find is its own.
    env.PATH = env.PATH.split(path.delimiter)
      .filter((folder) => !existsSync(path.join(folder, "heaplive")))
      .join(path.delimiter);
    env.HOME = env.CARGO_HOME = this.scratch;
    const settings = path.join(env.XDG_DATA_HOME, "code-server/User");
    mkdirSync(settings, { recursive: true });
    writeFileSync(path.join(settings, "settings.json"), JSON.stringify(SETTINGS));
    cpSync(NEIGHBOUR, path.join(env.XDG_DATA_HOME, "code-server/extensions/neighbour"), { recursive: true });
    execFileSync(process.execPath, [CODE_SERVER, "--install-extension", EXTENSION], { env, stdio: "pipe" });

    const disabled = ["telemetry", "update-check", "workspace-trust", "proxy"].map((part) => `--disable-${part}`);
    const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", ...disabled];
    this.server = spawn(process.execPath, [CODE_SERVER, ...flags], { env, stdio: ["ignore", "pipe", "ignore"] });
    for await (const line of createInterface(this.server.stdout)) {
      const listening = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(line);
      if (listening) {
        this.server.stdout.resume();
        return listening[1];
      }
    }
    throw new Error("code-server ended before it listened");
  }
}

function onPath(name) {
  const found = process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, name))
    .find(existsSync);
  if (!found) {
    throw new Error(`${name} is not on PATH`);
  }
  return found;
}
