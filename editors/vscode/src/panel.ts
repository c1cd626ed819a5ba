/** The "Live heap" panel, which follows the cursor. */

import * as vscode from "vscode";

import { draw, escapeHtml } from "./draw";
import { liveHeap, type Picture } from "./protocol";
import type { Server } from "./server";

const FOLLOW_DELAY_MS = 150;

export class HeapPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: { picture: Picture; column: vscode.ViewColumn | undefined } | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly media: vscode.Uri;
  private readonly listeners: vscode.Disposable[];

  constructor(
    extension: vscode.Uri,
    private readonly server: Server,
  ) {
    this.media = vscode.Uri.joinPath(extension, "media");
    this.listeners = [
      vscode.window.onDidChangeTextEditorSelection(({ textEditor, kind }) => {
        // A jump that a click in the picture caused leaves the picture as it is.
        if (kind === vscode.TextEditorSelectionChangeKind.Keyboard || kind === vscode.TextEditorSelectionChangeKind.Mouse) {
          this.follow(textEditor);
        }
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const editor = vscode.window.activeTextEditor;
        if (editor?.document === document && contentChanges.length > 0) {
          this.follow(editor);
        }
      }),
    ];
  }

  async show(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== "c") {
      void vscode.window.showInformationMessage("Put the cursor on a statement in a C file, then show the live heap.");
      return;
    }
    this.panel ??= this.createPanel();
    this.panel.reveal(undefined, true);
    await this.update(editor);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.panel?.dispose();
    vscode.Disposable.from(...this.listeners).dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "heaplive.heap",
      "Live heap",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [this.media] },
    );
    panel.webview.onDidReceiveMessage((index: unknown) => this.goToNextUse(Number(index)));
    panel.onDidDispose(() => {
      this.request?.cancel();
      this.panel = undefined;
    });
    return panel;
  }

  private follow(editor: vscode.TextEditor): void {
    if (this.panel?.visible && editor.document.languageId === "c") {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => void this.update(editor), FOLLOW_DELAY_MS);
    }
  }

  private async update(editor: vscode.TextEditor): Promise<void> {
    this.request?.cancel();
    const { token } = (this.request = new vscode.CancellationTokenSource());
    const client = this.server.client;
    if (!client) {
      this.render("<p>The heaplive server is not running.</p>");
      return;
    }
    const cursor = editor.selection.active;
    const params = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, cursor);
    try {
      const picture = await client.sendRequest(liveHeap, params, token);
      if (!token.isCancellationRequested) {
        this.shown = picture ? { picture, column: editor.viewColumn } : undefined;
        this.render(describe(picture, cursor.line + 1));
      }
    } catch (error) {
      if (!token.isCancellationRequested) {
        this.render(`<p>${escapeHtml(error instanceof Error ? error.message : String(error))}</p>`);
      }
    }
  }

  private render(body: string): void {
    const webview = this.panel?.webview;
    if (!webview) {
      return;
    }
    const resource = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(this.media, name)).toString();
    const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
    webview.html = `<!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy" content="${policy}">
          <link rel="stylesheet" href="${resource("picture.css")}">
        </head>
        <body>${body}<script src="${resource("picture.js")}"></script></body>
      </html>`;
  }

  private async goToNextUse(index: number): Promise<void> {
    const use = this.shown?.picture.links[index]?.nextUse;
    const location = use && this.server.client?.protocol2CodeConverter.asLocation(use);
    if (location) {
      await vscode.window.showTextDocument(location.uri, { selection: location.range, viewColumn: this.shown?.column });
    }
  }
}

function describe(picture: Picture | null, line: number): string {
  if (!picture) {
    return `<p>No statement that heaplive can read starts on line ${line}.</p>`;
  }
  const heading = `<h1><code>${escapeHtml(picture.function)}</code>, before line ${line}</h1>`;
  if (picture.links.length === 0) {
    return `${heading}<p>No variable points into the heap here.</p>`;
  }
  return `${heading}
    <p class="legend"><span class="live">live: click to go to its next use</span><span class="dead">dead: never read again</span></p>
    ${draw(picture)}
    ${picture.truncated ? "<p>The graph goes on beyond what is drawn.</p>" : ""}`;
}
