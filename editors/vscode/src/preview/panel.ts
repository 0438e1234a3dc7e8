import * as vscode from "vscode";
import { fromLocation, shows, toPosition } from "../convert";
import { isSource } from "../documents";
import type { PreviewResult, Script } from "../protocol";
import type { Server } from "../server";
import type { Intent, Scene } from "./messages";
import { Model, type Target } from "./model";
import { page } from "./page";
import type { Evidence } from "./replay";

const VIEW_TYPE = "dstruct.preview";
const TYPING_DELAY_MS = 60;

/** The panel that draws the definition under the cursor. There is at most one. */
export class Preview {
  private static current: Preview | undefined;

  private readonly model = new Model();
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private sourceColumn: vscode.ViewColumn | undefined;
  /** Where a click on a node has put the cursor, which may be inside another definition. */
  private revealed: vscode.Location | undefined;

  /** Offers the commands that open the panel, and brings it back when the window is reloaded. */
  static register(extension: vscode.Uri, server: Server): vscode.Disposable {
    const adopt = (panel: vscode.WebviewPanel): void => {
      if (Preview.current) panel.dispose();
      else Preview.current = new Preview(panel, extension, server);
    };
    const open = (): void => {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      const options = { retainContextWhenHidden: true };
      if (Preview.current) Preview.current.panel.reveal(undefined, true);
      else adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Preview", place, options));
    };
    const playSteps = ({ uri, name, ...script }: Target & Evidence): void => {
      open();
      Preview.current?.model.simulate(script, { uri: vscode.Uri.parse(uri).toString(), name });
      Preview.current?.refresh(0);
    };
    return vscode.Disposable.from(
      vscode.commands.registerCommand("dstruct.openPreview", open),
      vscode.commands.registerCommand("dstruct.playSteps", playSteps),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel) => Promise.resolve(panel).then(adopt),
      }),
    );
  }

  /** Whether it plays the run that this report's comparison found. */
  static plays(report: string): boolean {
    return Preview.current?.model.plays(report) ?? false;
  }

  /** If so, gives it the comparison's new result. */
  static revise(report: string, title: string, run?: Script): void {
    if (!Preview.plays(report)) return;
    Preview.current?.model.revise(title, run);
    Preview.current?.refresh(0);
  }

  private constructor(
    private readonly panel: vscode.WebviewPanel,
    extension: vscode.Uri,
    private readonly server: Server,
  ) {
    const assets = vscode.Uri.joinPath(extension, "dist");
    panel.iconPath = vscode.Uri.joinPath(extension, "icon.svg");
    panel.webview.options = { enableScripts: true, localResourceRoots: [assets] };
    panel.webview.html = page(panel.webview, assets);

    const refresh = (): void => {
      this.refresh(TYPING_DELAY_MS);
    };
    const follow = (): void => {
      const { activeTextEditor, visibleTextEditors } = vscode.window;
      // Until there is a cursor to follow, any source in sight will do.
      const others = this.model.cursor ? [] : visibleTextEditors;
      const source = [activeTextEditor, ...others].find((editor) => isSource(editor?.document));
      if (source) this.follow(source);
    };
    const subscriptions = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((intent: Intent) => this.handle(intent)),
      panel.onDidChangeViewState(refresh),
      server.onDidChange(refresh),
      vscode.window.onDidChangeActiveTextEditor(follow),
      vscode.window.onDidChangeVisibleTextEditors(follow),
      vscode.window.onDidChangeTextEditorSelection(follow),
      vscode.languages.onDidChangeDiagnostics(refresh),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isSource(document)) refresh();
      }),
    );
    panel.onDidDispose(() => {
      this.cancel();
      subscriptions.dispose();
      Preview.current = undefined;
    });
    follow();
  }

  private follow(editor: vscode.TextEditor): void {
    const { revealed, model } = this;
    const cursor = {
      uri: editor.document.uri.toString(),
      position: toPosition(editor.selection.start),
    };
    const hasMoved = JSON.stringify(cursor) !== JSON.stringify(model.cursor);
    const isRevealed =
      revealed && shows(editor, revealed.uri) && editor.selection.isEqual(revealed.range);
    if (hasMoved && !isRevealed) model.held = false;
    model.cursor = cursor;
    this.sourceColumn = editor.viewColumn;
    this.refresh(TYPING_DELAY_MS);
  }

  private async handle(intent: Intent): Promise<void> {
    const { model } = this;
    switch (intent.kind) {
      case "reveal":
        return this.reveal(intent.node);
      case "export":
        return this.export();
      case "setView":
        model.setView(intent.view);
        break;
      case "setState":
        model.setState(intent.state);
        break;
      case "setArea":
        model.area = intent.area;
        break;
      case "setKey":
        model.key = intent.key;
        break;
      case "simulate":
        model.simulate(intent.script);
        break;
      case "move":
        model.move(intent.move);
        break;
      case "togglePorts":
        model.ports = !model.ports;
        break;
      case "toggleModule":
        model.toggleModule(intent.module);
        break;
      case "toggleLock":
        model.locked = !model.locked;
        break;
      case "ready":
        break;
    }
    this.refresh(0);
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
  }

  private refresh(delay: number): void {
    this.cancel();
    if (this.panel.visible) this.timer = setTimeout(() => void this.draw(), delay);
  }

  private async draw(): Promise<void> {
    const { client } = this.server;
    if (!client) {
      this.show(this.model.scene("The dstruct server is not running."));
      return;
    }
    this.request = new vscode.CancellationTokenSource();
    const { token } = this.request;
    try {
      const scene = await this.model.update(async (params) => {
        const result = await client.sendRequest<PreviewResult>("dstruct/preview", params, token);
        if (token.isCancellationRequested) throw new vscode.CancellationError();
        return result;
      });
      this.show(scene);
    } catch (error) {
      if (token.isCancellationRequested) return;
      this.show(this.model.scene(error instanceof Error ? error.message : String(error)));
    }
  }

  private show(scene: Scene): void {
    this.panel.title = scene.picture ? `Preview ${scene.picture.name}` : "Preview";
    void this.panel.webview.postMessage(scene);
  }

  private async reveal(id: number): Promise<void> {
    const node = this.model.shown?.picture.nodes.find((node) => node.id === id);
    if (!node) return;
    const { uri, range } = (this.revealed = fromLocation(node.location));
    const visible = vscode.window.visibleTextEditors.find((editor) => shows(editor, uri));
    const wasLocked = this.model.locked;
    // Opening an editor reports its old cursor first, which must not be followed.
    this.model.locked = true;
    try {
      await vscode.window.showTextDocument(uri, {
        viewColumn: visible?.viewColumn ?? this.sourceColumn,
        selection: range,
      });
    } finally {
      this.model.locked = wasLocked;
      this.model.held = true;
    }
  }

  private async export(): Promise<void> {
    if (!this.model.shown) return;
    const { uri, picture } = this.model.shown;
    const source = vscode.Uri.parse(uri);
    const file = `${picture.name.replace(/[^\p{L}\p{N} _-]/gu, "_")}.svg`;
    const target = await vscode.window.showSaveDialog({
      defaultUri: source.scheme === "file" ? vscode.Uri.joinPath(source, "..", file) : undefined,
      filters: { "SVG image": ["svg"] },
    });
    if (!target) return;
    try {
      await vscode.workspace.fs.writeFile(target, Buffer.from(picture.svg));
    } catch (error) {
      void vscode.window.showErrorMessage(`Cannot write ${target.fsPath}: ${String(error)}`);
    }
  }
}
