import type { Inputs, State } from "../protocol";

/** The nearest state that `inputs` allow: it has only their names, and one value of each enum. */
export function fitState(state: State, { conditions, enums, actions }: Inputs): State {
  const isTrue = (name: string): boolean => state.true.includes(name);
  const values = enums.flatMap(({ values }) => values.find(isTrue) ?? values.slice(0, 1));
  const returns = Object.entries(state.returns).filter(([action, label]) =>
    actions.some(({ name, labels }) => name === action && labels.includes(label)),
  );
  return { true: [...conditions.filter(isTrue), ...values], returns: Object.fromEntries(returns) };
}
