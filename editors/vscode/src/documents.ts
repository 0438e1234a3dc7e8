// Which documents are ours.

import * as vscode from "vscode";

export const LIBRARY_SCHEME = "dstruct-library";

/** What the server is told of. It is not told of an old version in a diff. */
export const SELECTOR = [
  ...["file", "untitled", LIBRARY_SCHEME].map((scheme) => ({ scheme, language: "dstruct" })),
  ...["file", "untitled"].map((scheme) => ({ scheme, language: "xml" })),
];

/** Whether it is source text or BehaviorTree.CPP's XML. The server has the last word on XML. */
export function isSource(document: vscode.TextDocument | undefined): boolean {
  if (!document || vscode.languages.match(SELECTOR, document) === 0) return false;
  return (
    document.languageId !== "xml" ||
    (vscode.workspace.getConfiguration("dstruct").get<boolean>("xml.enable", true) &&
      /<(BehaviorTree|TreeNodesModel)\b|\bBTCPP_format\b/.test(document.getText()))
  );
}

/**
 * Calls `need` whenever one of our documents is in use, and keeps the context key `dstruct.isSource`
 * true while the active one is. Other XML thus starts no server and shows no command.
 */
export function watchDocuments(need: () => void): vscode.Disposable {
  let wasSource: boolean | undefined;
  function look(): void {
    const is = isSource(vscode.window.activeTextEditor?.document);
    if (is) need();
    if (is === wasSource) return;
    wasSource = is;
    void vscode.commands.executeCommand("setContext", "dstruct.isSource", is);
  }
  look();
  if (vscode.workspace.textDocuments.some(isSource)) need();
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(look),
    vscode.workspace.onDidChangeConfiguration(look),
    vscode.workspace.onDidOpenTextDocument((document) => {
      if (isSource(document)) need();
      look();
    }),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (!wasSource && document === vscode.window.activeTextEditor?.document) look();
    }),
  );
}
