// The simulator's controls. What leaves return is also set on the picture.

import type { Move, Replay } from "../src/preview/replay";
import type { Key, Leaf, Simulation } from "../src/protocol";
import { element, toggleButton } from "./dom";
import { Draft, resultWord } from "./draft";
import type { Handle, Sign } from "./handles";
import { group, truthControls } from "./inputs";
import { mistake, valueRow } from "./values";

/** Of a longer run, only the steps around the present one have buttons. */
const MOST_STEP_BUTTONS = 40;

export class Simulator {
  private draft = new Draft();
  private shown: { simulation: Simulation; replay: Replay } | undefined;

  constructor(
    private readonly move: (move: Move) => void,
    private readonly redraw: () => void,
  ) {}

  show(simulation: Simulation | null, replay: Replay | undefined): void {
    this.shown = simulation && replay ? { simulation, replay } : undefined;
    if (simulation) this.draft.complete(simulation);
    else this.draft = new Draft();
  }

  /** The control on a leaf that says what it will return. */
  handle(node: number): Handle | undefined {
    const leaf = this.leaf(node);
    if (!leaf) return undefined;
    const result = this.draft.resultOf(leaf);
    const sign: Sign =
      result === null
        ? "running"
        : result === "s"
          ? "success"
          : result === "f"
            ? "failure"
            : "other";
    return { role: "answer", sign, title: `Next: ${resultWord(leaf, result)}. Click to change` };
  }

  /** Says whether the node is a leaf whose result can be set. */
  cycle(node: number): boolean {
    const leaf = this.leaf(node);
    if (!leaf) return false;
    this.draft.cycle(leaf);
    this.redraw();
    return true;
  }

  readonly tick = (): void => {
    if (!this.shown) return;
    const { simulation, replay } = this.shown;
    if (replay.script) this.move({ kind: "forward" });
    else if (!simulation.error && !mistake(simulation.values, this.draft.keys)) {
      this.move({ kind: "take", step: this.draft.take(simulation) });
    }
  };

  readonly halt = (): void => {
    if (this.shown && !this.shown.replay.script && !this.shown.simulation.error) {
      this.move({ kind: "take", step: { halt: true } });
    }
  };

  controls(key: Key | null): Node[] {
    if (!this.shown) return [];
    const { simulation, replay } = this.shown;
    const inputs = replay.script ? [] : this.inputs(simulation, key);
    const entries = replay.script ? undefined : this.draft.keys;
    // A redraw would move the caret, so this line changes in place.
    const refusal = element("p", { id: "refusal", className: "error", role: "alert" });
    const check = (): void => {
      refusal.textContent = (entries && mistake(simulation.values, entries)) ?? "";
      refusal.hidden = refusal.textContent === "";
    };
    check();
    return [
      element("div", { className: "row heading" }, ...this.buttons(simulation, replay)),
      element("div", { className: "details" }, refusal, ...report(simulation, replay), ...inputs),
      ...valueRow(simulation.values, entries, check),
    ];
  }

  private leaf(node: number): Leaf | undefined {
    if (this.shown?.replay.script) return undefined;
    return this.shown?.simulation.leaves.find(({ id }) => id === node);
  }

  private buttons({ error }: Simulation, replay: Replay): Node[] {
    const command = (text: string, title: string, onclick: () => void, className = ""): Node =>
      element(
        "button",
        { title, onclick, className, ariaDisabled: String(!!error && !replay.script) },
        text,
      );
    const arrow = (text: string, title: string, move: Move): Node =>
      element("button", { title, ariaLabel: title, onclick: this.move.bind(null, move) }, text);
    const arrows = element(
      "span",
      { className: "segments" },
      arrow("◀", "Back", { kind: "back" }),
      arrow("▶", "Forward", { kind: "forward" }),
    );
    const takeOver = this.move.bind(null, { kind: "takeOver" });
    const own = replay.script
      ? [command("Take over", "Go on from this step with your own results", takeOver)]
      : [
          command("Tick", "Tick the tree once (T)", this.tick, "primary"),
          command("Halt", "Halt the tree (H)", this.halt),
        ];
    return [arrows, ...own, this.timeline(replay)];
  }

  private timeline({ steps, taken, script }: Replay): Node {
    const from = Math.max(
      0,
      Math.min(taken - MOST_STEP_BUTTONS / 2, steps.length - MOST_STEP_BUTTONS),
    );
    const buttons = steps.slice(from, from + MOST_STEP_BUTTONS).map(({ halt }, offset) => {
      const number = from + offset + 1;
      const onclick = this.move.bind(null, { kind: "goTo", taken: number });
      const button = toggleButton(
        halt ? `${number} halt` : String(number),
        number === taken,
        onclick,
      );
      if (number - 1 !== script?.failingStep) return button;
      return Object.assign(button, { className: "failing", title: "It goes wrong here" });
    });
    const loop = buttons.splice(Math.max(0, (script?.loopStart ?? Infinity) - from));
    const forever = element("span", { className: "loop row" }, "↻ forever", ...loop);
    return element(
      "div",
      { className: "row timeline" },
      ...buttons,
      ...(loop.length > 0 ? [forever] : []),
    );
  }

  private inputs(simulation: Simulation, key: Key | null): Node[] {
    const { draft, redraw } = this;
    const running = simulation.leaves.filter(({ isRunning }) => isRunning);
    const results = running.map((leaf) =>
      group(
        leaf.title,
        leaf.results.map((result) => ({ text: resultWord(leaf, result), result })),
        ({ result }) => draft.resultOf(leaf) === result,
        ({ result }) => {
          draft.set(leaf, result);
          redraw();
        },
      ),
    );
    const timers = simulation.timers.map((name) => {
      const button = toggleButton(name, draft.elapsed.has(name), () => {
        if (!draft.elapsed.delete(name)) draft.elapsed.add(name);
        redraw();
      });
      return Object.assign(button, { className: "timer", title: "Fires before the next tick" });
    });
    const truths = truthControls(simulation, draft.truths, (names) => {
      draft.truths = names;
      redraw();
    });
    const shown = simulation.values.find(({ name }) => name === key?.name);
    const value =
      key?.isOutermost && !key.isVariable && !shown?.isSettable ? [this.keyInput(key)] : [];
    const all = [...results, ...timers, ...truths.flat(), ...value];
    const label = element("span", { className: "quiet" }, "Next:");
    return all.length > 0 ? [element("div", { className: "row" }, label, ...all)] : [];
  }

  private keyInput({ name, value }: Key): Node {
    const { keys } = this.draft;
    const input = element("input", {
      value: keys.get(name) ?? "",
      placeholder: value ?? "",
    });
    input.oninput = (): void => {
      if (input.value === "") keys.delete(name);
      else keys.set(name, input.value);
    };
    return element("label", { className: "choice" }, `${name} =`, input);
  }
}

/** What came of the last step, in words. */
function report({ status, events, error, caveat, values }: Simulation, replay: Replay): Node[] {
  const { steps, taken, script } = replay;
  const line = element("p", { id: "report", role: "status" });
  const { keys = {}, elapsed = [], assume = {} } = steps[taken - 1] ?? {};
  const all = [
    ...Object.entries(keys)
      .filter(([name]) => !values.some((shown) => shown.name === name))
      .map(([name, value]) => `${name} = ${JSON.stringify(value)}`),
    ...elapsed.map((name) => `${name} fires`),
    ...Object.keys(assume).map((name) => `the answer of ${name} is assumed`),
    ...events,
  ];
  if (error) line.append(element("strong", { className: "error" }, error), " ");
  else if (status) line.append(element("strong", {}, `Step ${taken}: ${status}.`), " ");
  else if (!script) line.append("Set what each leaf returns with the box on its left, then tick.");
  const text = element("bdi", {}, all.join(" · "));
  line.append(element("span", { className: "events", title: all.join("\n") }, text));
  const title = script ? [element("p", { id: "script", title: script.title }, script.title)] : [];
  return [...title, line, ...(caveat ? [element("p", { className: "caveat" }, caveat)] : [])];
}
