import { contains, type Cursor } from "../convert";
import type { Area, Picture, PreviewParams, PreviewResult, Script, State, View } from "../protocol";
import type { Scene } from "./messages";
import { moved, play, revised, withVerdict, type Evidence, type Move, type Replay } from "./replay";
import { fitState } from "./state";

export type Ask = (params: PreviewParams) => Promise<PreviewResult>;

/** A definition, and the file in which to look up its name. */
export interface Target {
  uri: string;
  name: string;
}

/** A picture, and the file in which its name was looked up. */
interface Shown {
  uri: string;
  picture: Picture;
}

/** Decides which definition the preview shows, and keeps what the user has chosen for it. */
export class Model {
  cursor: Cursor | undefined;
  area: Area | undefined;
  ports = false;
  key: string | undefined;
  locked = false;
  /** Like `locked`, but only until the user moves the cursor. */
  held = false;
  shown: Shown | undefined;
  private view: View | "auto" = "auto";
  private toggled: number[] = [];
  /** At most one of these two is set. */
  private state: State | undefined;
  private replay: Replay | undefined;
  /** The definition that `replay` is for, until it has been drawn. */
  private wanted: Target | undefined;

  setView(view: View): void {
    if (view === this.shown?.picture.view) return;
    this.view = view;
    if (view === "graph") this.replay = undefined;
    // A state is shown on the structure, and would hide the whole tree.
    else if (this.shown?.picture.bestView === "tree") this.state = undefined;
  }

  /** Runs a state, or stops whatever runs. */
  setState(state: State | undefined): void {
    [this.state, this.replay] = [state, undefined];
  }

  /** Starts the simulator, on the definition in sight unless there is a target. */
  simulate(script?: Evidence, target?: Target): void {
    [this.state, this.replay] = [undefined, script ? play(script) : { steps: [], taken: 0 }];
    this.wanted = target;
  }

  /** Whether it plays the run that this report's comparison found. */
  plays(report: string): boolean {
    return this.replay?.script?.report === report;
  }

  /** Takes the new result of that comparison. */
  revise(title: string, run: Script | undefined): void {
    this.replay &&= revised(this.replay, title, run);
  }

  move(move: Move): void {
    this.replay &&= moved(this.replay, move);
  }

  toggleModule(module: number): void {
    const others = this.toggled.filter((other) => other !== module);
    this.toggled = others.length < this.toggled.length ? others : [...others, module];
  }

  /** Brings the picture up to date. Within one file, it stays if there is no good one to be had. */
  async update(ask: Ask): Promise<Scene> {
    const notice = await this.redraw(ask);
    return this.scene(notice);
  }

  scene(notice?: string): Scene {
    const { ports, state, locked } = this;
    // With a notice the picture is an old one, and so are its verdicts.
    const replay = notice && this.replay ? withVerdict(this.replay, undefined) : this.replay;
    return { ...this.shown, ports, state, replay, locked, notice };
  }

  private async redraw(ask: Ask): Promise<string | undefined> {
    await this.goToWanted(ask);
    const { cursor } = this;
    const follows = !(this.shown && (this.locked || this.held));
    // Another file's picture would pass for this file's.
    const shown = follows && this.shown?.uri !== cursor?.uri ? undefined : this.shown;
    const draw = (target: Omit<PreviewParams, "view">): Promise<PreviewResult> =>
      ask({ ...target, ...this.choices() });

    let uri = cursor?.uri;
    let result = cursor && follows ? await draw({ ...cursor, nearest: !shown }) : null;
    if (!result && shown) {
      uri = shown.uri;
      const position = cursor?.uri === uri ? cursor.position : undefined;
      result = await draw({ uri, position, name: shown.picture.name });
    }

    this.shown = shown;
    if (!result || uri === undefined) {
      return shown
        ? `${shown.picture.name} is no longer defined. This is its last picture.`
        : cursor
          ? "This file has no tree, structure or rule list."
          : "Open a dstruct file, or the XML of a behavior tree.";
    }
    if (result.broken) {
      const problem = `${result.name} has errors.`;
      if (!shown) return problem;
      return shown.picture.name === result.name
        ? `${problem} This is its last good picture.`
        : `${problem} This is still ${shown.picture.name}.`;
    }

    if (cursor && cursor.uri !== uri) {
      // A request has a position only in its own file, but a picture has imported nodes too.
      const touched = result.nodes.filter(({ location }) => contains(location, cursor));
      result.cursorNodes = touched.map(({ id }) => id);
    }
    this.shown = { uri, picture: result };
    const isAnother = uri !== shown?.uri || result.name !== shown.picture.name;
    // A whole tree and a structure number what collapses differently.
    const isRenumbered = isAnother || result.whole !== shown.picture.whole;
    return this.dropStaleChoices(result, isAnother, isRenumbered) ? this.redraw(ask) : undefined;
  }

  private async goToWanted(ask: Ask): Promise<void> {
    const { wanted } = this;
    if (!wanted) return;
    const picture = await ask({ ...wanted, ...this.choices() });
    [this.wanted, this.toggled] = [undefined, []];
    if (!picture || picture.broken) {
      this.replay = undefined;
      throw new Error(`${wanted.name} ${picture ? "has errors" : "is not defined"}.`);
    }
    [this.shown, this.held] = [{ uri: wanted.uri, picture }, true];
  }

  private choices(): Omit<PreviewParams, "uri"> {
    const { view, toggled, area, ports, key, state, replay } = this;
    return { view, toggled, area, ports, key, state, steps: replay?.steps.slice(0, replay.taken) };
  }

  /** Forgets the choices that do not apply to `picture`, and says whether there were any. */
  private dropStaleChoices(picture: Picture, isAnother: boolean, isRenumbered: boolean): boolean {
    const { selection, inputs } = picture;
    const before = JSON.stringify(this.choices());
    if (isRenumbered) this.toggled = [];
    this.replay = isAnother || !this.replay ? undefined : withVerdict(this.replay, picture);
    // The graph of a tree with host nodes says little, so it is shown only when asked for.
    if (isAnother && this.view === "graph") this.view = "auto";
    if (isAnother && picture.bestView === "tree") this.state = undefined;
    if (this.state && selection && "error" in selection) this.state = fitState(this.state, inputs);
    return JSON.stringify(this.choices()) !== before;
  }
}
