/** The hover, ranked below those of other C servers. */

import * as vscode from "vscode";
import { HoverRequest } from "vscode-languageclient/node";

import type { Server } from "./server";

/** VS Code orders hovers by how closely their selectors match, then newest first. A wildcard loses to "c". */
const LOW_RANK = "*";

export function registerHover(server: Server): vscode.Disposable {
  return vscode.languages.registerHoverProvider(LOW_RANK, {
    async provideHover(document, position, token) {
      try {
        const hover = await server.ask(HoverRequest.type, document, position, token);
        return server.client?.protocol2CodeConverter.asHover(hover);
      } catch (error) {
        return server.client?.handleFailedRequest(HoverRequest.type, token, error, null, false);
      }
    },
  });
}
