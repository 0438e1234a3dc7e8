import { fitState } from "../src/preview/state";
import type { Leaf, Result, Simulation, Step } from "../src/protocol";
import { read, type Entries } from "./values";

/** What the user has set for the next tick. Results and conditions last; the rest is used once. */
export class Draft {
  truths: string[] = [];
  readonly elapsed = new Set<string>();
  readonly keys: Entries = new Map();
  private readonly results = new Map<string, Result>();

  resultOf({ name, results, isCondition }: Leaf): Result {
    if (isCondition) return this.truths.includes(name) ? "s" : "f";
    const chosen = this.results.get(name);
    return chosen !== undefined && results.includes(chosen) ? chosen : (results[0] ?? null);
  }

  set({ name, isCondition }: Leaf, result: Result): void {
    if (!isCondition) this.results.set(name, result);
    else if (result === "s") this.truths = [...new Set([...this.truths, name])];
    else this.truths = this.truths.filter((other) => other !== name);
  }

  /** Goes on to the leaf's next possible result. */
  cycle(leaf: Leaf): void {
    const next = (leaf.results.indexOf(this.resultOf(leaf)) + 1) % leaf.results.length;
    this.set(leaf, leaf.results[next] ?? null);
  }

  /** Adds a value of each enum that has none. */
  complete({ enums }: Simulation): void {
    const values = fitState(
      { true: this.truths, returns: {} },
      { conditions: [], enums, actions: [] },
    );
    const others = this.truths.filter((name) => !enums.some(({ values }) => values.includes(name)));
    this.truths = [...others, ...values.true];
  }

  take({ leaves, values }: Simulation): Step {
    const keys = [...this.keys].flatMap(([name, text]) => {
      const shown = values.find((other) => other.name === name);
      const value = shown?.isSettable === false ? undefined : read(text, shown?.type);
      return value === undefined ? [] : [[name, value] as const];
    });
    const chosen = leaves.filter(({ name }) => this.results.has(name));
    const step = {
      true: this.truths,
      returns: Object.fromEntries(chosen.map((leaf) => [leaf.name, this.resultOf(leaf)])),
      elapsed: [...this.elapsed],
      keys: Object.fromEntries(keys),
    };
    this.elapsed.clear();
    this.keys.clear();
    return step;
  }
}

export function resultWord({ isCondition }: Leaf, result: Result): string {
  if (isCondition) return String(result === "s");
  return result === null
    ? "running"
    : result === "s"
      ? "success"
      : result === "f"
        ? "failure"
        : result;
}
