/** The messages that heaplive adds to the Language Server Protocol. */

import {
  type Location,
  NotificationType,
  RequestType,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export interface Picture {
  function: string;
  nodes: { label: string; variable: boolean }[];
  links: Link[];
  truncated: boolean;
}

export interface Link {
  /** Indices into `Picture.nodes`. */
  from: number;
  to: number;
  field: string;
  path: string;
  live: boolean;
  nextUse?: Location;
}

export interface Status {
  state: "loading" | "analysing" | "ready";
}

export const liveHeap = new RequestType<TextDocumentPositionParams, Picture | null, void>("heaplive/liveHeap");
export const status = new NotificationType<Status>("heaplive/status");
