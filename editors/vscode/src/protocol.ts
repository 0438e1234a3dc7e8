// What dstruct-lsp offers beyond plain LSP. docs/editors.md describes it.

import type { Location, Position } from "vscode-languageclient";

/** The answer to a command. */
export interface Report {
  title: string;
  text: string;
  locations?: Location[];
  /** Of `text`, if that is a new document for the user to keep. */
  language?: string;
  /** What a conversion could not keep. */
  notes?: string[];
  /** A run for the preview to play on the definition `name`. */
  play?: Script & { uri: string; name: string };
  /** A comparison's result in one line. */
  summary?: string;
  /** The argument that asks for the same report, however the text has moved. */
  again?: object;
}

export type View = "graph" | "tree";

/** Other conditions are false, and other unmodelled actions are running. */
export interface State {
  true: string[];
  returns: Record<string, string>;
}

/** A label, or `null` for running. */
export type Result = string | null;

export type Scalar = string | number | boolean;

/** A line of `dstruct tick`'s input. */
export interface Step {
  true?: string[];
  returns?: Record<string, Result | Result[]>;
  elapsed?: string[];
  again?: string[];
  keys?: Record<string, Scalar>;
  assume?: Record<string, number[]>;
  halt?: boolean;
}

/** Steps for the simulator to play. */
export interface Script {
  title: string;
  steps: Step[];
  /** The steps from this one on repeat for ever. */
  loopStart?: number | null;
  /** The step at which it goes wrong, where one stands out. */
  failingStep?: number | null;
}

export interface Area {
  width: number;
  height: number;
}

export interface PreviewParams {
  uri: string;
  position?: Position;
  name?: string;
  /** Whether a position outside all definitions means the nearest one. */
  nearest?: boolean;
  /** `auto` is the one that shows the definition best. */
  view: View | "auto";
  toggled?: number[];
  /** The room for the picture, in pixels. */
  area?: Area;
  ports?: boolean;
  /** One of the picture's `keys`. */
  key?: string;
  state?: State;
  /** What to simulate, from the start. */
  steps?: Step[];
}

export type PreviewResult = Picture | { name: string; broken: true } | null;

export interface Picture {
  name: string;
  broken: false;
  summary: string;
  svg: string;
  nodes: { id: number; label: string; location: Location }[];
  cursorNodes: number[];
  inputs: Inputs;
  selection: Selection | { error: string } | null;
  /** Of each `verify` line about the definition. One that is decided has the text of its lens. */
  verdicts: { claim: string; verdict: Verdict; headline: string | null }[];
  counterexamples: Counterexample[];
  view: View;
  /** What `auto` means for this definition. */
  bestView: View;
  /** Whether it shows a whole tree, whose nodes have ports and can be ticked. */
  whole: boolean;
  /** Whether it compares or assigns values, which only the simulator shows. */
  hasValues: boolean;
  keys: string[];
  key: Key | null;
  simulation: Simulation | null;
  /** The counterexamples and doubtful runs that are made of ticks, each titled with its claim. */
  scripts: Script[];
}

/** A line is `unchecked` while what it uses has errors. */
export type Verdict = "holds" | "fails" | "vacuous" | "unknown" | "checking" | "unchecked";

/** A key, and the names of the nodes that mention it. */
export interface Key {
  name: string;
  writers: string[];
  readers: string[];
  /** Through ports of unknown direction. */
  others: string[];
  /** A step can set it if it is on the outermost blackboard, and no variable. */
  isOutermost: boolean;
  isVariable: boolean;
  value: string | null;
}

/** What came of the last step, and what the next can set. */
export interface Simulation extends Pick<Inputs, "conditions" | "enums"> {
  status: string | null;
  events: string[];
  /** Why the tree cannot go on. */
  error: string | null;
  /** Where the simulator may differ from the engine. */
  caveat: string | null;
  /** The same variables and keys after every step. */
  values: ShownValue[];
  leaves: Leaf[];
  timers: string[];
}

export interface ShownValue {
  /** As a step names it. */
  name: string;
  type: ValueType;
  /** `null` while it is unset. */
  value: string | null;
  /** Whether the last step changed it. */
  hasChanged: boolean;
  /** Whether the next step may set it. */
  isSettable: boolean;
}

export type ValueType =
  | { kind: "bool" | "real" | "text" }
  | { kind: "enum"; values: string[] }
  | { kind: "integer"; range: [least: number, greatest: number] | null };

export interface Leaf {
  id: number;
  /** As a step names it. */
  name: string;
  title: string;
  isCondition: boolean;
  isRunning: boolean;
  /** The first is what it returns if a step does not say. */
  results: Result[];
}

/** What a state can set. */
export interface Inputs {
  conditions: string[];
  enums: { name: string; values: string[] }[];
  actions: { name: string; labels: string[] }[];
}

export interface Selection {
  path: number[];
  selected: number;
  action: string;
  returned: string | null;
}

export interface Counterexample {
  title: string;
  /** The steps from this one on repeat for ever. */
  loopStart: number;
  /** The step at which it goes wrong, where one stands out. */
  failingStep: number | null;
  steps: (State & { action: string })[];
}
