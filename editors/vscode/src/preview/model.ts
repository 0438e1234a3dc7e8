import { contains, type Cursor } from "../convert";
import type { Picture, PreviewParams, PreviewResult, State, View } from "../protocol";
import type { Scene } from "./messages";
import { fitState } from "./state";

export type Ask = (params: PreviewParams) => Promise<PreviewResult>;

/** A picture, and the file in which its name was looked up. */
interface Shown {
  uri: string;
  picture: Picture;
}

/** Decides which definition the preview shows, and keeps what the user has chosen for it. */
export class Model {
  cursor: Cursor | undefined;
  view: View = "graph";
  state: State | undefined;
  locked = false;
  /** Like `locked`, but only until the user moves the cursor. */
  held = false;
  shown: Shown | undefined;
  private toggled: number[] = [];

  toggleModule(module: number): void {
    const others = this.toggled.filter((other) => other !== module);
    this.toggled = others.length < this.toggled.length ? others : [...others, module];
  }

  /** Brings the picture up to date. It stays as it is if there is no good one to be had. */
  async update(ask: Ask): Promise<Scene> {
    const notice = await this.redraw(ask);
    return this.scene(notice);
  }

  scene(notice?: string): Scene {
    const { view, state, locked } = this;
    return { picture: this.shown?.picture, view, state, locked, notice };
  }

  private async redraw(ask: Ask): Promise<string | undefined> {
    const { cursor, shown } = this;
    const draw = (target: Omit<PreviewParams, "view">): Promise<PreviewResult> =>
      ask({ ...target, view: this.view, toggled: this.toggled, state: this.state });

    let uri = cursor?.uri;
    let result = cursor && !(shown && (this.locked || this.held)) ? await draw(cursor) : null;
    if (!result && shown) {
      uri = shown.uri;
      const position = cursor?.uri === uri ? cursor.position : undefined;
      result = await draw({ uri, position, name: shown.picture.name });
    }

    if (!result || uri === undefined) {
      return shown
        ? `${shown.picture.name} is no longer defined. This is its last picture.`
        : "Put the cursor in a tree, a structure or a rule list.";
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
    return this.dropStaleChoices(result, isAnother) ? this.redraw(ask) : undefined;
  }

  /** Forgets the choices that do not apply to `picture`, and says whether there were any. */
  private dropStaleChoices({ selection, inputs }: Picture, isAnother: boolean): boolean {
    const before = JSON.stringify([this.toggled, this.state]);
    if (isAnother) this.toggled = [];
    if (this.state && selection && "error" in selection) this.state = fitState(this.state, inputs);
    return JSON.stringify([this.toggled, this.state]) !== before;
  }
}
