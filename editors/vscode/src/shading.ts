/** Shades the life of the block under the cursor. */

import * as vscode from "vscode";

import { Latest } from "./latest";
import { type End, lifetime, type Lifetime, type Stretch } from "./protocol";
import type { Server } from "./server";

const MOVE_DELAY_MS = 120;
/** Longer than the gap between two keys, so that nothing blinks while you type. */
const EDIT_DELAY_MS = 700;
/** A life with no end to show is worth shading from this many lines: more than a function of one statement. */
const MIN_LINES = 4;

export class Shading implements vscode.Disposable {
  // A border rather than a gutter icon, which would be in the way of breakpoints.
  private readonly bars = { live: bar("live", "solid"), waiting: bar("waiting", "dotted") };
  private readonly words = vscode.window.createTextEditorDecorationType({
    after: { margin: "0 0 0 2ch", fontStyle: "italic" },
  });
  private readonly latest = new Latest();
  private readonly listeners: vscode.Disposable[];
  private shaded: vscode.TextEditor | undefined;
  private editedAt = 0;

  constructor(private readonly server: Server) {
    const follow = this.follow.bind(this);
    this.listeners = [
      server.onDidChange(follow),
      vscode.window.onDidChangeActiveTextEditor(follow),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === vscode.window.activeTextEditor) {
          follow();
        }
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("heaplive.lifetime")) {
          follow();
        }
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && document === vscode.window.activeTextEditor?.document) {
          this.editedAt = Date.now();
          this.clear();
          follow();
        }
      }),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(this.latest, ...this.types, ...this.listeners).dispose();
  }

  private get types(): vscode.TextEditorDecorationType[] {
    return [this.bars.live, this.bars.waiting, this.words];
  }

  private follow(): void {
    const editor = vscode.window.activeTextEditor;
    if (!editor || !vscode.workspace.getConfiguration("heaplive").get<boolean>("lifetime", true)) {
      this.latest.cancel();
      this.clear();
      return;
    }
    this.latest.run(Math.max(MOVE_DELAY_MS, this.editedAt + EDIT_DELAY_MS - Date.now()), async (token) => {
      // Nobody asked for this, so a failure only leaves the text unshaded.
      const life = await this.server.ask(lifetime, editor.document, editor.selection.active, token).catch(() => null);
      if (token.isCancellationRequested) {
        return;
      }
      if (life && isWorthShading(life)) {
        this.shade(editor, life);
      } else {
        this.clear();
      }
    });
  }

  private shade(editor: vscode.TextEditor, { stretches, ends }: Lifetime): void {
    if (this.shaded !== editor) {
      this.clear();
    }
    this.shaded = editor;
    for (const state of ["live", "waiting"] as const) {
      const lines = stretches.filter((stretch) => stretch.state === state);
      editor.setDecorations(
        this.bars[state],
        lines.map(({ firstLine, lastLine }) => new vscode.Range(firstLine, 0, lastLine, 0)),
      );
    }
    editor.setDecorations(this.words, words(editor.document, ends));
  }

  private clear(): void {
    for (const type of this.types) {
      this.shaded?.setDecorations(type, []);
    }
    this.shaded = undefined;
  }
}

function bar(state: Stretch["state"], borderStyle: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor(`heaplive.${state}Background`),
    borderColor: new vscode.ThemeColor(`heaplive.${state}`),
    borderStyle,
    borderWidth: "0 0 0 3px",
  });
}

function isWorthShading({ stretches, ends }: Lifetime): boolean {
  const lines = stretches.reduce((sum, { firstLine, lastLine }) => sum + lastLine - firstLine + 1, 0);
  return ends.length > 0 || lines >= MIN_LINES;
}

/** One label after each line where the life ends. */
function words(document: vscode.TextDocument, ends: End[]): vscode.DecorationOptions[] {
  return [...new Set(ends.map((end) => end.range.start.line))].map((line) => {
    const here = ends.filter((end) => end.range.start.line === line);
    const text = [...new Set(here.map((end) => end.how + (end.conditional ? "?" : "")))].join(", ");
    const color = new vscode.ThemeColor(here.some((end) => end.how === "leaks") ? "heaplive.leak" : "heaplive.live");
    const last = document.validatePosition(new vscode.Position(line, Number.MAX_SAFE_INTEGER));
    return { range: new vscode.Range(last, last), renderOptions: { after: { contentText: `← ${text}`, color } } };
  });
}
