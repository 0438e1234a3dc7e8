import type { Evidence } from "../src/preview/replay";
import { isDoubtful, verdictLabel } from "../src/preview/verdicts";
import type { Counterexample, Picture, State } from "../src/protocol";
import { element, toggleButton } from "./dom";

/** Offers the counterexamples that play in the simulator. */
export function scriptButtons(picture: Picture, play: (script: Evidence) => void): Node[] {
  return picture.scripts.map((script) => {
    const claim = script.title;
    const onclick = play.bind(null, { ...script, claim });
    const title = `Play the run that ${isDoubtful(picture, claim) ? "may break" : "breaks"} it`;
    return element(
      "div",
      { className: "row heading" },
      element("strong", {}, verdictLabel(picture, claim)),
      element("span", { className: "claim", title: claim }, claim),
      element("button", { title, onclick }, "Play"),
    );
  });
}

/** Steps through the counterexamples of a reactive definition's failed `verify` lines. */
export class Stepper {
  private example: Counterexample | undefined;
  private step: number | undefined;

  constructor(private readonly set: (state: State) => void) {}

  /** The user has set a state of their own, or none. */
  leave(): void {
    this.step = undefined;
  }

  controls(picture: Picture): Node[] {
    const all = picture.counterexamples;
    const chosen = all.find(({ title }) => title === this.example?.title) ?? all[0];
    if (!chosen) return [];
    // After an edit, the same claim may have another run.
    if (JSON.stringify(chosen) !== JSON.stringify(this.example)) this.leave();
    const { steps, loopStart, failingStep } = chosen;
    const { step } = this;

    const menu = element(
      "select",
      { ariaLabel: "Failed verify line" },
      ...all.map((example) => element("option", { selected: example === chosen }, example.title)),
    );
    menu.onchange = (): void => {
      this.go(all[menu.selectedIndex] ?? chosen, 0);
    };
    const move = (text: string, title: string, to: number): HTMLElement => {
      const onclick = (): void => {
        this.go(chosen, to);
      };
      return element("button", { title, ariaLabel: title, onclick }, text);
    };
    const next = step === undefined ? 0 : step + 1 < steps.length ? step + 1 : loopStart;
    const arrows = element(
      "span",
      { className: "segments" },
      move("◀", "Previous step", Math.max(0, (step ?? 0) - 1)),
      move("▶", "Next step", next),
    );

    const buttons = steps.map(({ action }, index) => {
      const button = toggleButton(`${index + 1} ${action}`, index === step, () => {
        this.go(chosen, index);
      });
      if (index !== failingStep) return button;
      return Object.assign(button, { className: "failing", title: "It goes wrong here" });
    });
    const loop = element(
      "span",
      { className: "loop row" },
      "↻ forever",
      ...buttons.slice(loopStart),
    );
    const verdict = element("strong", {}, verdictLabel(picture, chosen.title));
    return [
      element("div", { className: "row heading" }, verdict, menu, arrows),
      element("div", { className: "row steps" }, ...buttons.slice(0, loopStart), loop),
    ];
  }

  private go(example: Counterexample, index: number): void {
    const step = example.steps[index];
    if (!step) return;
    this.example = example;
    this.step = index;
    this.set({ true: step.true, returns: step.returns });
  }
}
