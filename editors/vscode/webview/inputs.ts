// The controls that set a state, and the action that it selects.

import { fitState } from "../src/preview/state";
import type { Picture, State } from "../src/protocol";
import { element, toggleButton } from "./dom";

export function inputControls(picture: Picture, shown: State, set: (state: State) => void): Node[] {
  const { conditions, enums, actions } = picture.inputs;
  const state = fitState(shown, picture.inputs);

  /** Makes `name` true and its rivals false. */
  const choose = (name: string | undefined, rivals: string[]): void => {
    const others = state.true.filter((other) => !rivals.includes(other));
    set({ ...state, true: name === undefined ? others : [...others, name] });
  };
  const setReturn = (action: string, label: string | undefined): void => {
    const others = Object.entries(state.returns).filter(([name]) => name !== action);
    set({ ...state, returns: Object.fromEntries(label ? [...others, [action, label]] : others) });
  };

  const conditionButtons = conditions.map((name) => {
    const isTrue = state.true.includes(name);
    const button = toggleButton(name, isTrue, () => {
      choose(isTrue ? undefined : name, [name]);
    });
    button.className = "condition";
    return button;
  });
  const enumGroups = enums.map(({ name, values }) =>
    group(
      name,
      values,
      (value) => state.true.includes(value),
      (value) => {
        choose(value, values);
      },
    ),
  );
  const actionGroups = actions.map(({ name, labels }) =>
    group(
      name,
      [undefined, ...labels],
      (label) => returnOf(state, name) === label,
      (label) => {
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

function returnOf({ returns }: State, action: string): string | undefined {
  return Object.hasOwn(returns, action) ? returns[action] : undefined;
}

/** A choice among `options`, where `undefined` is an action that is still running. */
function group<Option extends string | undefined>(
  name: string,
  options: Option[],
  isChosen: (option: Option) => boolean,
  choose: (option: Option) => void,
): HTMLElement {
  const buttons = options.map((option) =>
    toggleButton(option ?? "running", isChosen(option), () => {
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
