/** The item in the status bar. */

import * as vscode from "vscode";

import type { Status } from "./protocol";

export type State = Status["state"] | "stopped";

const LOOKS: Record<State, { icon: string; text: string }> = {
  loading: { icon: "loading~spin", text: "Loading the project" },
  // The same icon as when ready: this state follows every edit, and the bar should not blink.
  analysing: { icon: "check", text: "Refining hints from the whole program" },
  ready: { icon: "check", text: "Up to date" },
  stopped: { icon: "error", text: "The server is not running" },
};

const LINKS = [
  "[Show live heap](command:heaplive.showLiveHeap)",
  "[Toggle hints](command:heaplive.toggleHints)",
  "[Toggle lifetime](command:heaplive.toggleLifetime)",
  "[Restart](command:heaplive.restart)",
  "[Log](command:heaplive.showLog)",
].join(" · ");

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("heaplive", vscode.StatusBarAlignment.Right);
  private state: State = "loading";
  private readonly listeners = [
    vscode.window.onDidChangeActiveTextEditor(this.render.bind(this)),
    vscode.workspace.onDidChangeConfiguration(this.render.bind(this)),
  ];

  constructor() {
    this.item.name = "heaplive";
    this.render();
  }

  set(state: State): void {
    this.state = state;
    this.render();
  }

  dispose(): void {
    vscode.Disposable.from(this.item, ...this.listeners).dispose();
  }

  private render(): void {
    const { icon, text } = LOOKS[this.state];
    const stopped = this.state === "stopped";
    const hints = vscode.workspace.getConfiguration("heaplive").get<boolean>("hints.enabled", true);
    const tooltip = new vscode.MarkdownString(`${text}\n\n${LINKS}`);
    tooltip.isTrusted = true;
    this.item.text = `$(${icon}) heaplive${hints ? "" : " (hints off)"}`;
    this.item.tooltip = tooltip;
    this.item.command = stopped ? "heaplive.restart" : "heaplive.toggleHints";
    this.item.backgroundColor = stopped ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    if (vscode.window.activeTextEditor?.document.languageId === "c") {
      this.item.show();
    } else {
      this.item.hide();
    }
  }
}
