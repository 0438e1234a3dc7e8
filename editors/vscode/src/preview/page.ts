import { randomBytes } from "node:crypto";
import * as vscode from "vscode";

/** The preview's page. It holds no text of the user's: the script adds that as DOM nodes. */
export function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomBytes(16).toString("hex");
  const asset = (file: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, file)).toString();
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
  ].join("; ");

  return `<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" nonce="${nonce}" href="${asset("preview.css")}">
</head>
<body>
  <header>
    <div class="row" role="group" aria-label="View">
      <span class="segments">
        <button id="graph" title="Nodes and arcs, with modules as boxes">Graph</button>
        <button id="tree" title="The whole tree, or the modules as a behavior tree">Tree</button>
      </span>
      <button id="ports" title="Show each node's ports (P)">Ports</button>
      <button id="run" title="Set what the leaves return, and see what happens">Run</button>
      <button id="lock" title="Stay on this definition wherever the cursor goes">Lock</button>
      <button id="export" title="Save the picture as SVG">Export</button>
    </div>
    <h1 id="name"></h1>
  </header>
  <main>
    <div id="viewport" tabindex="0" aria-label="Diagram"><div id="canvas"></div></div>
    <div id="status">
      <span id="keys" hidden></span>
      <p id="summary" class="quiet"></p>
      <p id="notice" role="status" hidden></p>
      <span id="zoom" class="segments">
        <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">−</button>
        <button id="fit" title="Fit to the panel (0)">Fit</button>
        <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
      </span>
    </div>
  </main>
  <footer>
    <section id="counterexamples" aria-label="Counterexamples" hidden></section>
    <section id="inputs" aria-label="State" hidden></section>
    <section id="simulator" aria-label="Simulator" hidden></section>
  </footer>
  <script nonce="${nonce}" src="${asset("preview.js")}"></script>
</body>
</html>`;
}
