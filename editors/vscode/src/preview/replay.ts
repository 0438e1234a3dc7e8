import type { Script, Step } from "../protocol";

/** A run of the simulator. The server replays it from the start, so any point of it is at hand. */
export interface Replay {
  steps: Step[];
  /** How many of the steps have been taken. */
  taken: number;
  /** Set while the steps are not the user's own. */
  script?: Omit<Script, "steps">;
}

export type Move =
  | { kind: "take"; step: Step }
  | { kind: "goTo"; taken: number }
  | { kind: "back" }
  | { kind: "forward" }
  | { kind: "takeOver" };

export function play({ steps, ...script }: Script): Replay {
  return { steps, taken: Math.min(1, steps.length), script };
}

export function moved(replay: Replay, move: Move): Replay {
  const { steps, taken, script } = replay;
  switch (move.kind) {
    case "take":
      return { steps: [...steps.slice(0, taken), move.step], taken: taken + 1 };
    case "goTo":
      return { ...replay, taken: Math.min(move.taken, steps.length) };
    case "back":
      return { ...replay, taken: Math.max(0, taken - 1) };
    case "forward": {
      const again = typeof script?.loopStart === "number" ? script.loopStart + 1 : taken;
      return { ...replay, taken: taken < steps.length ? taken + 1 : again };
    }
    case "takeOver":
      return { steps, taken };
  }
}
