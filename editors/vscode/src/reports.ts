import * as vscode from "vscode";
import type { ExecuteCommandSignature } from "vscode-languageclient";
import { fromLocation, shows, toPosition, toRange } from "./convert";
import { isSource } from "./documents";
import { OpenReport } from "./open-report";
import { Preview } from "./preview/panel";
import type { Report } from "./protocol";
import type { Server } from "./server";

const SCHEME = "dstruct-report";

const NOTHING_HERE: Record<string, string> = {
  "dstruct.showDecomposition": "Put the cursor in a definition that has no errors.",
  "dstruct.showVerdict": "Put the cursor on a verify line.",
  "dstruct.compare": "This file has no tree, structure or rule list.",
  "dstruct.smallestModule": "Select nodes of one definition that has no errors.",
};

/** Shows the answers to the server's commands as read-only documents beside the source. */
export class Reports implements vscode.TextDocumentContentProvider, vscode.Disposable {
  /** By URI. One that is closed stays, since the preview may still be playing its run. */
  private readonly reports = new Map<string, OpenReport>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  private readonly moduleMark = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.findMatchHighlightBackground"),
    outline: "1px dotted",
  });

  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    this.moduleMark,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length === 0 || !isSource(document)) return;
      for (const report of this.reports.values()) report.noteEdit();
    }),
    vscode.window.onDidChangeVisibleTextEditors(() => {
      for (const report of this.reports.values()) report.refreshIfDue();
    }),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
      textEditor.setDecorations(this.moduleMark, []);
    }),
  );

  constructor(private readonly server: () => Server) {}

  /** A verdict has come, or a file has changed on the disk. */
  readonly noteNews = (): void => {
    for (const report of this.reports.values()) report.noteNews();
  };

  /** A lens brings its argument. From a menu or a key there is none, and the cursor stands in. */
  readonly intercept = async (
    command: string,
    [given]: unknown[],
    send: ExecuteCommandSignature,
  ): Promise<void> => {
    const argument = given && !(given instanceof vscode.Uri) ? given : argumentAtCursor(command);
    if (!argument) return;
    const report = await ask(send, command, argument);
    if (report === undefined) return;
    if (report?.language) {
      await openConverted(report);
    } else if (report) {
      await this.show(command, report);
    } else {
      void vscode.window.showInformationMessage(NOTHING_HERE[command] ?? "Nothing to show here.");
    }
  };

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.reports.get(uri.toString())?.text ?? "";
  }

  dispose(): void {
    for (const report of this.reports.values()) report.cancel();
    this.subscriptions.dispose();
  }

  private async show(command: string, report: Report): Promise<void> {
    const { title, play, locations = [] } = report;
    const marked = locations.map(fromLocation);
    for (const editor of vscode.window.visibleTextEditors) {
      const ranges = marked.filter(({ uri }) => shows(editor, uri)).map(({ range }) => range);
      editor.setDecorations(this.moduleMark, ranges);
    }

    // The last part of the path is the tab's title.
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${title.replaceAll("/", "∕")}` });
    const key = uri.toString();
    const changed = (): void => {
      this.changed.fire(uri);
    };
    this.reports.get(key)?.cancel();
    this.reports.set(key, new OpenReport(key, command, report, this.server(), changed));
    changed();
    await vscode.window.showTextDocument(uri, {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    });
    if (play) await vscode.commands.executeCommand("dstruct.playSteps", { ...play, report: key });
    else if (report.summary) Preview.revise(key, report.summary);
  }
}

/** Tells the user of a failure, and then gives `undefined`. */
async function ask(
  send: ExecuteCommandSignature,
  command: string,
  argument: object,
): Promise<Report | null | undefined> {
  try {
    const answer = send(command, [{ ...argument, quiet: true }]) as Promise<Report | null>;
    const progress = { location: vscode.ProgressLocation.Window, title: "dstruct" };
    return await vscode.window.withProgress(progress, () => answer);
  } catch (error) {
    void vscode.window.showErrorMessage(error instanceof Error ? error.message : String(error));
    return undefined;
  }
}

/** It is unsaved, so that the user chooses its place and nothing is overwritten. */
async function openConverted({ text, language, notes = [] }: Report): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language, content: text });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
  if (notes.length > 0) void vscode.window.showWarningMessage(notes.join("; "));
}

function argumentAtCursor(command: string): object | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const uri = editor.document.uri.toString();
  return command === "dstruct.smallestModule"
    ? { uri, ranges: editor.selections.map(toRange) }
    : { uri, position: toPosition(editor.selection.active) };
}
