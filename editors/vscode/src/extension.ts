import * as vscode from "vscode";
import { watchDocuments } from "./documents";
import { keepHintsAtLineEnds } from "./hints";
import { registerLibraries } from "./libraries";
import { Preview } from "./preview/panel";
import { Reports } from "./reports";
import { Server } from "./server";
import { registerTasks } from "./tasks";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const reports = new Reports(() => started);
  const started: Server = new Server(context, {
    executeCommand: reports.intercept,
    provideInlayHints: keepHintsAtLineEnds,
  });
  server = started;

  context.subscriptions.push(
    reports,
    started.onDidChange(reports.noteNews),
    registerTasks(context),
    vscode.commands.registerCommand("dstruct.restart", () => started.restart()),
    // The server's own commands exist only once it runs, and DOT or JSON does not start it.
    vscode.commands.registerCommand("dstruct.importFile", async () => {
      await started.need();
      if (started.client) await vscode.commands.executeCommand("dstruct.import");
    }),
    Preview.register(context.extensionUri, started),
    registerLibraries(started),
    watchDocuments(() => void started.need()),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
