// The simulator's row of variables and keys. Those that the next step may set are fields.

import type { Scalar, ShownValue, ValueType } from "../src/protocol";
import { element } from "./dom";

/** What the user has entered for the next step, by name. */
export type Entries = Map<string, string>;

/** Without `entries`, no value can be set. `onEdit` is called after each change to them. */
export function valueRow(values: ShownValue[], entries?: Entries, onEdit?: () => void): Node[] {
  const chips = values.map((shown) => {
    const { name, type, value, hasChanged, isSettable } = shown;
    const content =
      entries && isSettable
        ? field(shown, entries, onEdit)
        : element("output", {}, value ?? "unset");
    const className = hasChanged ? "value changed" : "value";
    return element("label", { className, title: `${name}: ${describe(type)}` }, name, content);
  });
  return chips.length > 0 ? [element("div", { id: "values", className: "row" }, ...chips)] : [];
}

function field(shown: ShownValue, entries: Entries, onEdit?: () => void): HTMLElement {
  const { name, type, value } = shown;
  const present = entries.get(name) ?? value ?? "";
  const choices = type.kind === "bool" ? ["false", "true"] : "values" in type ? type.values : [];
  const options = (value === null ? ["", ...choices] : choices).map((text) =>
    element("option", { selected: text === present }, text),
  );
  const control =
    choices.length > 0
      ? element("select", {}, ...options)
      : element("input", { value: present, placeholder: value ?? "unset" });
  const mark = (): void => {
    control.ariaInvalid = String(mistake([shown], entries) !== undefined);
  };
  control.oninput = (): void => {
    if (control.value === "") entries.delete(name);
    else entries.set(name, control.value);
    mark();
    onEdit?.();
  };
  mark();
  return control;
}

/** Why the first entry that does not fit its type cannot be set. */
export function mistake(values: ShownValue[], entries: Entries): string | undefined {
  for (const { name, type, isSettable } of values) {
    const text = entries.get(name);
    if (isSettable && text !== undefined && read(text, type) === undefined) {
      return `${name} takes ${describe(type)}, not ${text}.`;
    }
  }
  return undefined;
}

/** `undefined` if it is no value of the type. With no type, the text says what it is. */
export function read(text: string, type: ValueType | undefined): Scalar | undefined {
  const truth = text === "true" || text === "false" ? text === "true" : undefined;
  const number = /^\s*-?\d+(\.\d+)?(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : undefined;
  switch (type?.kind) {
    case undefined:
      return truth ?? number ?? text;
    case "bool":
      return truth;
    case "enum":
      return type.values.includes(text) ? text : undefined;
    case "integer": {
      const [least, greatest] = type.range ?? [-Infinity, Infinity];
      const fits = number !== undefined && least <= number && number <= greatest;
      return fits && Number.isSafeInteger(number) ? number : undefined;
    }
    case "real":
      return Number.isFinite(number) ? number : undefined;
    case "text":
      return text;
  }
}

function describe(type: ValueType): string {
  switch (type.kind) {
    case "bool":
      return "true or false";
    case "enum":
      return `one of ${type.values.join(", ")}`;
    case "integer":
      return type.range ? `an integer from ${type.range[0]} to ${type.range[1]}` : "an integer";
    case "real":
      return "a number";
    case "text":
      return "text";
  }
}
