// Both sides count in UTF-16, so only the shapes differ.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient";

export interface Cursor {
  uri: string;
  position: lsp.Position;
}

export function toPosition({ line, character }: vscode.Position): lsp.Position {
  return { line, character };
}

export function toRange({ start, end }: vscode.Range): lsp.Range {
  return { start: toPosition(start), end: toPosition(end) };
}

export function fromLocation({ uri, range: { start, end } }: lsp.Location): vscode.Location {
  const range = new vscode.Range(start.line, start.character, end.line, end.character);
  return new vscode.Location(vscode.Uri.parse(uri), range);
}

export function contains(location: lsp.Location, { uri, position }: Cursor): boolean {
  const place = fromLocation(location);
  const point = new vscode.Position(position.line, position.character);
  return place.uri.toString() === uri && place.range.contains(point);
}

export function shows(editor: vscode.TextEditor, uri: vscode.Uri): boolean {
  return editor.document.uri.toString() === uri.toString();
}
