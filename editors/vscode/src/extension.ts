import * as vscode from "vscode";
import { Preview } from "./preview/panel";
import { Reports } from "./reports";
import { Server } from "./server";
import { registerTasks } from "./tasks";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const reports = new Reports();
  const started = new Server(context, { executeCommand: reports.intercept });
  server = started;

  context.subscriptions.push(
    reports,
    registerTasks(context),
    vscode.commands.registerCommand("dstruct.restart", () => started.restart()),
    Preview.register(context.extensionUri, started),
  );
  await started.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
