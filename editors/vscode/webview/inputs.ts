// The controls that set a state, and the action that it selects.

import { fitState } from "../src/preview/state";
import type { Inputs, Picture, State } from "../src/protocol";
import { element, toggleButton } from "./dom";

export function inputControls(picture: Picture, shown: State, set: (state: State) => void): Node[] {
  const state = fitState(shown, picture.inputs);
  const setReturn = (action: string, label: string | undefined): void => {
    const others = Object.entries(state.returns).filter(([name]) => name !== action);
    set({ ...state, returns: Object.fromEntries(label ? [...others, [action, label]] : others) });
  };

  const [conditionButtons, enumGroups] = truthControls(picture.inputs, state.true, (names) => {
    set({ ...state, true: names });
  });
  const actionGroups = picture.inputs.actions.map(({ name, labels }) =>
    group(
      name,
      [undefined, ...labels].map((label) => ({ text: label ?? "running", label })),
      ({ label }) => returnOf(state, name) === label,
      ({ label }) => {
        setReturn(name, label);
      },
    ),
  );

  // A counterexample also sets conditions that only its claim is about.
  const others = shown.true.filter((name) => !state.true.includes(name));
  const remark = others.length > 0 ? [`Also true: ${others.join(", ")}`] : [];

  const rows = [[...conditionButtons, ...remark], enumGroups, actionGroups].filter(
    (row) => row.length > 0,
  );
  return [outcome(picture), ...rows.map((row) => element("div", { className: "row" }, ...row))];
}

/** A button for each condition, and a choice for each enum. */
export function truthControls(
  { conditions, enums }: Pick<Inputs, "conditions" | "enums">,
  truths: string[],
  set: (truths: string[]) => void,
): [HTMLElement[], HTMLElement[]] {
  /** Makes `name` true and its rivals false. */
  const choose = (name: string | undefined, rivals: string[]): void => {
    const others = truths.filter((other) => !rivals.includes(other));
    set(name === undefined ? others : [...others, name]);
  };
  const buttons = conditions.map((name) => {
    const isTrue = truths.includes(name);
    const button = toggleButton(name, isTrue, () => {
      choose(isTrue ? undefined : name, [name]);
    });
    return Object.assign(button, { className: "condition" });
  });
  const groups = enums.map(({ name, values }) =>
    group(
      name,
      values.map((text) => ({ text })),
      ({ text }) => truths.includes(text),
      ({ text }) => {
        choose(text, values);
      },
    ),
  );
  return [buttons, groups];
}

function returnOf({ returns }: State, action: string): string | undefined {
  return Object.hasOwn(returns, action) ? returns[action] : undefined;
}

/** A choice among `options`. */
export function group<Option extends { text: string }>(
  name: string,
  options: Option[],
  isChosen: (option: Option) => boolean,
  choose: (option: Option) => void,
): HTMLElement {
  const buttons = options.map((option) =>
    toggleButton(option.text, isChosen(option), () => {
      choose(option);
    }),
  );
  const segments = element("span", { className: "segments" }, ...buttons);
  return element("span", { className: "choice", role: "group", ariaLabel: name }, name, segments);
}

function outcome({ selection }: Picture): HTMLElement {
  const line = element("p", { id: "outcome", role: "status" });
  if (selection && "error" in selection) {
    line.append(selection.error);
  } else if (selection) {
    const { action, returned } = selection;
    const then = returned === null ? "is running" : `returns ${returned}`;
    line.append("Selects ", element("strong", {}, action), `, which ${then}.`);
  }
  return line;
}
