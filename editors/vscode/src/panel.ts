/** The "Live heap" panel, which follows the cursor. Its page is drawn by the code in webview/. */

import * as vscode from "vscode";

import { Latest } from "./latest";
import type { FromPage, ToPage } from "./messages";
import { liveHeap } from "./protocol";
import { type Server, serves } from "./server";

const FOLLOW_DELAY_MS = 150;

/** Where a picture is taken. */
interface Place {
  document: vscode.TextDocument;
  position: vscode.Position;
  column: vscode.ViewColumn | undefined;
}

export class HeapPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private place: Place | undefined;
  private shown: ToPage | undefined;
  private readonly latest = new Latest();
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
  ) {
    this.listeners = [
      server.onDidChange(this.refresh.bind(this)),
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

  show(): void {
    const editor = vscode.window.activeTextEditor;
    if (!editor || !serves(editor.document)) {
      void vscode.window.showInformationMessage("Put the cursor on a pointer in a C file, then show the live heap.");
      return;
    }
    this.panel ??= this.createPanel();
    this.panel.reveal(undefined, true);
    this.follow(editor);
  }

  dispose(): void {
    this.panel?.dispose();
    vscode.Disposable.from(this.latest, ...this.listeners).dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "heaplive.heap",
      "Live heap",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [this.extension] },
    );
    panel.webview.html = page(panel.webview, this.extension);
    panel.webview.onDidReceiveMessage(async (message: FromPage) => {
      if (message.kind === "follow") {
        await this.goToNextUse(message.link);
      } else {
        // The page is loaded anew each time that the panel comes into view.
        this.refresh();
      }
    });
    panel.onDidDispose(() => {
      this.latest.cancel();
      this.panel = this.place = this.shown = undefined;
    });
    return panel;
  }

  private follow({ document, selection, viewColumn }: vscode.TextEditor): void {
    if (this.panel && serves(document)) {
      this.place = { document, position: selection.active, column: viewColumn };
      this.refresh();
    }
  }

  private refresh(): void {
    const place = this.place;
    if (!place || !this.panel?.visible) {
      return;
    }
    this.latest.run(FOLLOW_DELAY_MS, async (token) => {
      const message = await this.describe(place, token);
      if (!token.isCancellationRequested) {
        this.shown = message;
        await this.panel?.webview.postMessage(message);
      }
    });
  }

  private async describe({ document, position }: Place, token: vscode.CancellationToken): Promise<ToPage> {
    if (!this.server.client) {
      return { notice: "The heaplive server is not running." };
    }
    try {
      const picture = await this.server.ask(liveHeap, document, position, token);
      return picture ? { picture, line: position.line + 1 } : { notice: "Put the cursor on a pointer in a function." };
    } catch (error) {
      return { notice: error instanceof Error ? error.message : String(error) };
    }
  }

  private async goToNextUse(index: number): Promise<void> {
    const use = this.shown && "picture" in this.shown ? this.shown.picture.links[index]?.nextUse : undefined;
    const location = use && this.server.client?.protocol2CodeConverter.asLocation(use);
    if (location) {
      await vscode.window.showTextDocument(location.uri, { selection: location.range, viewColumn: this.place?.column });
    }
  }
}

/** Holds nothing from the source. That arrives in messages, and is only ever set as text. */
function page(webview: vscode.Webview, extension: vscode.Uri): string {
  const resource = (path: string) => webview.asWebviewUri(vscode.Uri.joinPath(extension, path)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
  return `<!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <link rel="stylesheet" href="${resource("media/picture.css")}">
      </head>
      <body class="empty">
        <header>
          <h1 id="heading"></h1>
          <button id="zoom-out" aria-label="Zoom out" title="Zoom out">−</button>
          <button id="zoom-in" aria-label="Zoom in" title="Zoom in">+</button>
          <button id="fit" title="Fit the picture to the panel">Fit</button>
        </header>
        <p id="notice" role="status"></p>
        <div id="frame"><svg id="canvas"></svg></div>
        <footer>
          <span class="key live">read again: click to go there</span>
          <span class="key dead">dead</span>
          <span class="numbers">numbers read</span>
        </footer>
        <script src="${resource("dist/picture.js")}"></script>
      </body>
    </html>`;
}
