// The messages between the extension and the preview's page.

import type { Area, Picture, State, View } from "../protocol";
import type { Evidence, Move, Replay } from "./replay";

/** All that the page shows. */
export interface Scene {
  /** The last good picture. */
  picture?: Picture;
  /** The file in which the picture's name was looked up. */
  uri?: string;
  ports: boolean;
  /** The steps that the simulation is for, while the user ticks a whole tree. */
  replay?: Replay;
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
  | { kind: "setArea"; area: Area }
  | { kind: "setKey"; key?: string }
  | { kind: "simulate"; script?: Evidence }
  | { kind: "move"; move: Move }
  | { kind: "togglePorts" }
  | { kind: "toggleModule"; module: number }
  | { kind: "toggleLock" }
  | { kind: "reveal"; node: number }
  | { kind: "export" };
