import * as vscode from "vscode";
import { LanguageClient, type Middleware, State } from "vscode-languageclient/node";
import { SELECTOR } from "./documents";
import { configuredServer, findServer } from "./programs";

/** Starts, restarts and stops dstruct-lsp. */
export class Server {
  private current: LanguageClient | undefined;
  private isNeeded = false;
  private restarting = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel("dstruct", { log: true });
  private readonly changed = new vscode.EventEmitter<void>();

  /** Fires when the same request may get another answer, though no text has changed. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly middleware: Middleware,
  ) {
    const watcher = vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("dstruct.server.path") && this.isNeeded) {
        await this.restart();
      } else if (change.affectsConfiguration("dstruct")) {
        const params = { settings: { dstruct: settings() } };
        await this.client?.sendNotification("workspace/didChangeConfiguration", params);
      }
    });
    context.subscriptions.push(watcher, this.log, this.changed);
  }

  get client(): LanguageClient | undefined {
    return this.current?.isRunning() ? this.current : undefined;
  }

  /** Starts it, unless that has been tried. */
  need(): Promise<void> {
    return this.isNeeded ? this.restarting : this.restart();
  }

  /** Restarts wait for each other, so that there is never a second server. */
  restart(): Promise<void> {
    this.isNeeded = true;
    this.restarting = this.restarting.then(async () => {
      await this.stop();
      await this.start();
    });
    return this.restarting;
  }

  async stop(): Promise<void> {
    const client = this.current;
    this.current = undefined;
    // This rejects if the server never started or will not stop; the client then kills it.
    await client?.dispose().catch(() => undefined);
  }

  private async start(): Promise<void> {
    const command = findServer(this.context);
    if (command === undefined) {
      void reportMissingServer();
      return;
    }
    this.log.info(`Starting ${command}`);
    const client = new LanguageClient(
      "dstruct",
      { command, args: ["--stdio"] },
      {
        documentSelector: SELECTOR,
        // The problem matcher has the same owner, so a task and the server never repeat each other.
        diagnosticCollectionName: "dstruct",
        initializationOptions: () => ({ ...settings(), preview: true }),
        middleware: this.middleware,
        outputChannel: this.log,
      },
    );
    client.onNotification("dstruct/verdictsChanged", () => {
      this.changed.fire();
    });
    client.onDidChangeState(({ newState }) => {
      void vscode.commands.executeCommand(
        "setContext",
        "dstruct.running",
        newState === State.Running,
      );
      this.changed.fire();
    });
    this.current = client;
    // The client tells the user why it could not start.
    await client.start().catch(() => undefined);
  }
}

function settings(): object {
  return vscode.workspace.getConfiguration().get<object>("dstruct", {});
}

async function reportMissingServer(): Promise<void> {
  const configured = configuredServer();
  const message = configured
    ? `The setting dstruct.server.path names ${configured}, which is not a program that can be run.`
    : "dstruct-lsp is not bundled with this extension and is not on PATH. Install it with " +
      "“cargo install --locked --path lsp-server” in the dstruct repository, or set dstruct.server.path.";
  const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Retry");
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "dstruct.server.path");
  } else if (choice === "Retry") {
    await vscode.commands.executeCommand("dstruct.restart");
  }
}
