/** Starts and stops the language server. */

import { homedir } from "node:os";
import * as vscode from "vscode";
import { InlayHintRequest, LanguageClient, type RequestType, State, type TextDocumentPositionParams } from "vscode-languageclient/node";

import { locateServer } from "./locate";
import * as protocol from "./protocol";
import type { StatusItem } from "./status";

const DOCUMENTS = ["file", "untitled"].map((scheme) => ({ scheme, language: "c" }));

export function serves(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}

export class Server {
  private current: LanguageClient | undefined;
  /** Starts and stops wait their turn, so that two restarts never leave two servers. */
  private turn = Promise.resolve();
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when answers may differ with no edit: an analysis has ended, or the server has stopped. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.LogOutputChannel,
    private readonly status: StatusItem,
  ) {}

  get client(): LanguageClient | undefined {
    return this.current?.isRunning() ? this.current : undefined;
  }

  /** Asks about a place. The answer is null if the server is not running, or does not serve the document. */
  async ask<Answer>(
    request: RequestType<TextDocumentPositionParams, Answer | null, void>,
    document: vscode.TextDocument,
    position: vscode.Position,
    token: vscode.CancellationToken,
  ): Promise<Answer | null> {
    const client = this.client;
    if (!client || !serves(document)) {
      return null;
    }
    return client.sendRequest(request, client.code2ProtocolConverter.asTextDocumentPositionParams(document, position), token);
  }

  restart(): Promise<void> {
    void this.stop();
    return this.enqueue(() => this.start());
  }

  stop(): Promise<void> {
    return this.enqueue(async () => {
      const client = this.client;
      this.current = undefined;
      await client?.dispose();
    });
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    this.turn = this.turn.then(step).catch((error: unknown) => {
      this.log.error(String(error));
      this.status.set("stopped");
    });
    return this.turn;
  }

  private async start(): Promise<void> {
    const located = locateServer(this.extensionPath);
    if ("problem" in located) {
      void this.offerHelp(located.problem);
      throw new Error(located.problem);
    }
    this.log.info(`Starting ${located.path}`);
    this.status.set("loading");
    const client: LanguageClient = new LanguageClient(
      "heaplive",
      "heaplive",
      // Not in the project's folder, where Windows would look for programs and libraries first.
      { command: located.path, args: ["lsp"], options: { cwd: homedir() } },
      {
        documentSelector: DOCUMENTS,
        diagnosticCollectionName: "heaplive",
        outputChannel: this.log,
        middleware: {
          // hover.ts gives it instead, at a lower rank.
          provideHover: () => null,
          provideInlayHints: (document, range, token, next) =>
            untilFresh(client, document, () => next(document, range, token)),
        },
        initializationOptions: () => vscode.workspace.getConfiguration().get<unknown>("heaplive"),
      },
    );
    client.registerFeature({
      fillClientCapabilities: (capabilities) => {
        capabilities.experimental = { heapliveStatus: true };
      },
      initialize: () => undefined,
      getState: () => ({ kind: "static" }),
      clear: () => undefined,
    });
    client.onNotification(protocol.status, ({ state }) => {
      this.status.set(state);
      if (state === "ready") {
        this.changed.fire();
      }
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped && this.current === client) {
        this.status.set("stopped");
      }
      this.changed.fire();
    });
    this.current = client;
    await client.start();
  }

  private async offerHelp(problem: string): Promise<void> {
    const choice = await vscode.window.showErrorMessage(problem, "Open settings", "Try again");
    if (choice === "Open settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "heaplive.server.path");
    } else if (choice === "Try again") {
      await this.restart();
    }
  }
}

/** VS Code misses a refresh that comes while it waits for hints, so the request is repeated here. */
async function untilFresh<T>(client: LanguageClient, document: vscode.TextDocument, ask: () => T): Promise<Awaited<T>> {
  let refreshes = 0;
  const provider = client.getFeature(InlayHintRequest.method).getProvider(document);
  const listener = provider?.onDidChangeInlayHints.event(() => refreshes++);
  try {
    for (;;) {
      const before = refreshes;
      const hints = await ask();
      if (refreshes === before) {
        return hints;
      }
    }
  } finally {
    listener?.dispose();
  }
}
