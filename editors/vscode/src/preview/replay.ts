import type { Picture, Script, Step } from "../protocol";
import { isDoubtful, verdictLabel } from "./verdicts";

/** Steps to play, and what they are evidence of. An edit may undo that. */
export interface Evidence extends Script {
  /** The `verify` line that they break. */
  claim?: string;
  /** The report of the comparison that found them. */
  report?: string;
}

/** A run of the simulator. The server replays it from the start, so any point of it is at hand. */
export interface Replay {
  steps: Step[];
  /** How many of the steps have been taken. */
  taken: number;
  /** Set while the steps are not the user's own. */
  script?: Omit<Evidence, "steps">;
}

export type Move =
  | { kind: "take"; step: Step }
  | { kind: "goTo"; taken: number }
  | { kind: "back" }
  | { kind: "forward" }
  | { kind: "takeOver" };

export function play({ steps, ...script }: Evidence): Replay {
  return { steps, taken: Math.min(1, steps.length), script };
}

/**
 * The replay once its claim or comparison has a new result. If that comes without a run, the old
 * steps stay, so that the user sees what the mended tree does with them, but none is marked as wrong.
 */
export function revised(replay: Replay, title: string, run: Script | undefined): Replay {
  const { claim, report } = replay.script ?? {};
  if (!run) return { ...replay, script: { claim, report, title: `${title} · earlier steps` } };
  const fresh = play({ ...run, claim, report, title });
  const isSameRun = JSON.stringify(run.steps) === JSON.stringify(replay.steps);
  return isSameRun ? { ...fresh, taken: replay.taken } : fresh;
}

/** Brings a counterexample up to date. There is no picture while the tree has errors. */
export function withVerdict(replay: Replay, picture: Picture | undefined): Replay {
  const claim = replay.script?.claim;
  if (claim === undefined) return replay;
  const run = picture?.scripts.find(({ title }) => title === claim);
  const doubt = run && isDoubtful(picture, claim) ? ", and this run may not be possible" : "";
  return revised(replay, `${verdictLabel(picture, claim)}${doubt}: ${claim}`, run);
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
