/** Finds the server's executable. */

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const EXECUTABLE = process.platform === "win32" ? "heaplive.exe" : "heaplive";

export type Located = { path: string } | { problem: string };

export function locateServer(extensionPath: string): Located {
  const setting = vscode.workspace.getConfiguration("heaplive").get<string>("server.path", "");
  const candidates = setting
    ? configured(setting)
    : [
        path.join(extensionPath, "server", EXECUTABLE),
        ...onPath(EXECUTABLE),
        path.join(process.env.CARGO_HOME ?? path.join(homedir(), ".cargo"), "bin", EXECUTABLE),
      ];
  const found = candidates.find(isExecutable);
  if (found) {
    return { path: found };
  }
  return {
    problem: setting
      ? `The setting heaplive.server.path names "${setting}", which is not an executable file.`
      : 'The heaplive server is not installed. Run "cargo install --locked --path ." in its checkout, or set heaplive.server.path.',
  };
}

function configured(setting: string): string[] {
  if (path.basename(setting) === setting) {
    return onPath(setting);
  }
  if (/^~[/\\]/.test(setting)) {
    return [path.join(homedir(), setting.slice(2))];
  }
  if (path.isAbsolute(setting)) {
    return [setting];
  }
  // A relative path names a file of the project, which may run only once the project is trusted.
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, setting));
}

/** Relative entries are skipped, because they would resolve inside the project. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return folders.filter((folder) => path.isAbsolute(folder)).map((folder) => path.join(folder, name));
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
