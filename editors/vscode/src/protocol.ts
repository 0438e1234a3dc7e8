// What dstruct-lsp offers beyond plain LSP. docs/editors.md describes it.

import type { Location, Position } from "vscode-languageclient";

/** The answer to a command. */
export interface Report {
  title: string;
  text: string;
  locations?: Location[];
}

export type View = "graph" | "tree";

/** Other conditions are false, and other unmodelled actions are running. */
export interface State {
  true: string[];
  returns: Record<string, string>;
}

export interface PreviewParams {
  uri: string;
  position?: Position;
  name?: string;
  view: View;
  toggled?: number[];
  state?: State;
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
  counterexamples: Counterexample[];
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
