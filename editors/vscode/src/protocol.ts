/** The messages that heaplive adds to the Language Server Protocol. */

import {
  type Location,
  NotificationType,
  type Range,
  RequestType,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export interface Picture {
  function: string;
  /** The pointer under the cursor. Without one, the picture starts from each pointer in scope. */
  subject?: string;
  /** A block comes after the one that first leads to it. */
  nodes: PictureNode[];
  links: Link[];
  truncated: boolean;
}

/** A variable, or the blocks that a path leads to. */
export interface PictureNode {
  label: string;
  variable: boolean;
  /** The members that are numbers, and are read. */
  numbers: string[];
  /** The pointer members that are not read through this path, and not proved dead. */
  folded: string[];
}

export interface Link {
  /** Indices into `Picture.nodes`. They are equal for a loop, such as a list's `next`. */
  from: number;
  to: number;
  /** Empty for the link that a variable is. */
  field: string;
  path: string;
  live: boolean;
  nextUse?: Location;
}

/** The life of a local pointer's block in its function. */
export interface Lifetime {
  subject: string;
  ownership: "owned" | "borrowed" | "unknown";
  origins: Range[];
  stretches: Stretch[];
  ends: End[];
}

/** Whole lines, counted from zero, with the last included. */
export interface Stretch {
  state: "live" | "waiting";
  firstLine: number;
  lastLine: number;
}

export interface End {
  how: "freed" | "kept" | "returned" | "leaks";
  conditional: boolean;
  range: Range;
}

export interface Status {
  state: "loading" | "analysing" | "ready";
}

export const liveHeap = new RequestType<TextDocumentPositionParams, Picture | null, void>("heaplive/liveHeap");
export const lifetime = new RequestType<TextDocumentPositionParams, Lifetime | null, void>("heaplive/lifetime");
export const status = new NotificationType<Status>("heaplive/status");
