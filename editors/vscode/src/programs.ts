// Finds dstruct-lsp and dstruct.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** The setting, if there is one, is final: a typing mistake in it must not go unnoticed. */
export function findServer(context: vscode.ExtensionContext): string | undefined {
  const configured = configuredServer();
  if (configured === undefined) return findIn(searchPath(context), "dstruct-lsp");
  return path.isAbsolute(configured)
    ? [configured, configured + SUFFIX].find(isProgram)
    : findIn(systemPath(), configured);
}

/** Prefers the compiler that lies beside the server, so that both are of one version. */
export function findCompiler(context: vscode.ExtensionContext): string | undefined {
  const server = findServer(context);
  return findIn([...(server ? [path.dirname(server)] : []), ...searchPath(context)], "dstruct");
}

/** The setting `dstruct.server.path`, as an absolute path or a bare name. */
export function configuredServer(): string | undefined {
  const setting = vscode.workspace.getConfiguration("dstruct").get("server.path", "").trim();
  if (setting === "") return undefined;
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  const expanded = setting
    .replace(/^~(?=[/\\])/, () => homedir())
    .replace("${workspaceFolder}", () => folder);
  return expanded === path.basename(expanded) ? expanded : path.resolve(folder, expanded);
}

function searchPath(context: vscode.ExtensionContext): string[] {
  return [context.asAbsolutePath("dist/bin"), ...systemPath()];
}

/** An editor started from a desktop often lacks Cargo's folder on its PATH. */
function systemPath(): string[] {
  const cargo = path.join(process.env.CARGO_HOME ?? path.join(homedir(), ".cargo"), "bin");
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return [...folders, cargo].filter((folder) => path.isAbsolute(folder));
}

function findIn(folders: string[], name: string): string | undefined {
  const file = name.endsWith(SUFFIX) ? name : name + SUFFIX;
  return folders.map((folder) => path.join(folder, file)).find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
