/** What the "Live heap" panel and its page say to each other. */

import type { Picture } from "./protocol";

/** `line` counts from one. */
export type ToPage = { picture: Picture; line: number } | { notice: string };

/** `link` is an index into `Picture.links`. */
export type FromPage = { kind: "ready" } | { kind: "follow"; link: number };
