import * as vscode from "vscode";
import { findCompiler } from "./programs";

interface Definition extends vscode.TaskDefinition {
  command: string;
  args?: string[];
}

// One matcher with "autoDetect" would ask the disk about each line, and VS Code drops the problems
// that are still waiting a tenth of a second after the program ends.
const MATCHERS = ["$dstruct", "$dstruct-absolute"];

export function registerTasks(context: vscode.ExtensionContext): vscode.Disposable {
  function task(definition: Definition, scope: vscode.Task["scope"]): vscode.Task {
    const hasXml = vscode.workspace.getConfiguration("dstruct").get<boolean>("xml.enable", true);
    const { command, args = hasXml ? ["--xml", "."] : ["."] } = definition;
    const program = findCompiler(context) ?? "dstruct";
    const run = new vscode.ProcessExecution(program, [
      command,
      "--message-format",
      "short",
      ...args,
    ]);
    const place = scope ?? vscode.TaskScope.Workspace;
    const result = new vscode.Task(definition, place, command, "dstruct", run, MATCHERS);
    result.group = command === "verify" ? vscode.TaskGroup.Test : vscode.TaskGroup.Build;
    return result;
  }

  return vscode.tasks.registerTaskProvider("dstruct", {
    provideTasks: () =>
      (vscode.workspace.workspaceFolders ?? []).flatMap((folder) =>
        ["check", "verify"].map((command) => task({ type: "dstruct", command }, folder)),
      ),
    resolveTask: ({ definition, scope }) => task(definition as Definition, scope),
  });
}
