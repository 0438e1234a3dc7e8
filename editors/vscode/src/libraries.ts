import * as vscode from "vscode";
import { LIBRARY_SCHEME } from "./documents";
import type { Server } from "./server";

/** Shows the built-in libraries, which are in the server and not on disk, as read-only documents. */
export function registerLibraries(server: Server): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(LIBRARY_SCHEME, {
    async provideTextDocumentContent(uri) {
      await server.need();
      return server.client?.sendRequest<string | null>("dstruct/library", { uri: uri.toString() });
    },
  });
}
