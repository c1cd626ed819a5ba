import * as vscode from "vscode";

import { registerHover } from "./hover";
import { HeapPanel } from "./panel";
import { Server } from "./server";
import { Shading } from "./shading";
import { StatusItem } from "./status";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("heaplive", { log: true });
  const status = new StatusItem();
  const server = (running = new Server(context.extensionPath, log, status));
  const panel = new HeapPanel(context.extensionUri, server);
  context.subscriptions.push(
    log,
    status,
    panel,
    new Shading(server),
    registerHover(server),
    vscode.commands.registerCommand("heaplive.showLiveHeap", () => {
      panel.show();
    }),
    vscode.commands.registerCommand("heaplive.toggleHints", () => toggle("hints.enabled")),
    vscode.commands.registerCommand("heaplive.toggleLifetime", () => toggle("lifetime")),
    vscode.commands.registerCommand("heaplive.restart", () => server.restart()),
    vscode.commands.registerCommand("heaplive.showLog", () => {
      log.show(true);
    }),
    // Trust can bring a workspace's own `server.path` into force.
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (event.affectsConfiguration("heaplive.server")) {
        await server.restart();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

async function toggle(key: string): Promise<void> {
  const settings = vscode.workspace.getConfiguration("heaplive");
  // A workspace's value would hide a change to the user's.
  const inWorkspace = settings.inspect(key)?.workspaceValue !== undefined;
  const target = inWorkspace ? vscode.ConfigurationTarget.Workspace : vscode.ConfigurationTarget.Global;
  await settings.update(key, !settings.get<boolean>(key, true), target);
}
