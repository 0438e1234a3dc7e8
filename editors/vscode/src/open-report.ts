import * as vscode from "vscode";
import { Preview } from "./preview/panel";
import type { Report } from "./protocol";
import type { Server } from "./server";

const TYPING_DELAY_MS = 150;
/** An answer that comes sooner replaces the old one with no notice in between. */
const NOTICE_DELAY_MS = 500;

/** Keeps a report true to the text: it asks again, and says so while it has no new answer. */
export class OpenReport {
  /** Why the report may no longer be true. */
  private doubt: string | undefined;
  private isDue = false;
  private askTimer: NodeJS.Timeout | undefined;
  private noticeTimer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly uri: string,
    private readonly command: string,
    private report: Report,
    private readonly server: Server,
    private readonly changed: () => void,
  ) {}

  get text(): string {
    return (this.doubt ? `Out of date: ${this.doubt}\n\n` : "") + this.report.text;
  }

  noteEdit(): void {
    this.noticeTimer ??= setTimeout(() => {
      this.outdate("the text has changed.");
    }, NOTICE_DELAY_MS);
    this.noteNews();
  }

  /** The same question may get another answer. */
  noteNews(): void {
    this.request?.cancel();
    this.isDue = true;
    this.refreshIfDue();
  }

  /** A comparison can take a minute, so a report that is out of sight waits. */
  refreshIfDue(): void {
    const { again } = this.report;
    const isShown = ({ document }: vscode.TextEditor): boolean =>
      document.uri.toString() === this.uri;
    const isInSight = vscode.window.visibleTextEditors.some(isShown) || Preview.plays(this.uri);
    if (!again || !this.isDue || !isInSight) return;
    clearTimeout(this.askTimer);
    this.askTimer = setTimeout(() => void this.ask(again), TYPING_DELAY_MS);
  }

  cancel(): void {
    clearTimeout(this.askTimer);
    clearTimeout(this.noticeTimer);
    this.noticeTimer = undefined;
    this.request?.cancel();
  }

  private async ask(argument: object): Promise<void> {
    this.isDue = false;
    this.request = new vscode.CancellationTokenSource();
    const { token } = this.request;
    const params = { command: this.command, arguments: [{ ...argument, quiet: true }] };
    let answer: Report | string;
    try {
      const { client } = this.server;
      if (!client) throw new Error("the dstruct server is not running.");
      const report = await client.sendRequest<Report | null>(
        "workspace/executeCommand",
        params,
        token,
      );
      answer = report ?? "what it is about has errors, or is no longer in the file.";
    } catch (error) {
      answer = error instanceof Error ? error.message : String(error);
    }
    if (token.isCancellationRequested) return;
    this.cancel();
    if (typeof answer === "string") this.outdate(answer);
    else this.replace(answer);
  }

  private replace(report: Report): void {
    [this.report, this.doubt] = [report, undefined];
    this.changed();
    Preview.revise(this.uri, report.summary ?? report.title, report.play);
  }

  private outdate(doubt: string): void {
    this.doubt = doubt;
    this.changed();
    Preview.revise(this.uri, "Not compared since the last edit");
  }
}
