// The messages between the extension and the preview's page.

import type { Picture, State, View } from "../protocol";

/** All that the page shows. */
export interface Scene {
  /** The last good picture. */
  picture?: Picture;
  view: View;
  /** The state that the picture's selection is for, while the user runs the definition. */
  state?: State;
  /** Why the picture is missing or out of date. */
  notice?: string;
  /** Whether the picture stays on its definition wherever the cursor goes. */
  locked: boolean;
}

/** What the user does in the page. */
export type Intent =
  | { kind: "ready" }
  | { kind: "setView"; view: View }
  | { kind: "setState"; state?: State }
  | { kind: "toggleModule"; module: number }
  | { kind: "toggleLock" }
  | { kind: "reveal"; node: number }
  | { kind: "export" };
