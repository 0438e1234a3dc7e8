// One session with an extension that bundles no server. The steps depend on each other.

const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { Editor } = require("./editor.cjs");

const editor = new Editor({ vsix: "bare.vsix" });
const server = execFileSync("which", ["dstruct-lsp"], { encoding: "utf8" }).trim();
const notice = (text) =>
  editor.page.locator(".notifications-center .monaco-list-row", { hasText: text });
const squiggle = () => editor.page.locator(".squiggly-info").first();

editor.step("with no server, it says so and still colours the text", async () => {
  await editor.open("tangle.dstruct");
  await editor.page
    .locator(".view-line span:not(.mtk1)")
    .getByText(/^structure$/)
    .waitFor();
  await editor.command("dstruct: Open Preview to the Side");
  await editor.preview.getByText("The dstruct server is not running.").waitFor();
  // Unlike a toast, this list keeps a message however long the test takes.
  await editor.command("Notifications: Show Notifications");
  await notice("is not on PATH").waitFor();
});

editor.step("once the server is installed, Retry starts it", async () => {
  const folder = path.join(editor.home, ".cargo/bin");
  fs.mkdirSync(folder, { recursive: true });
  fs.symlinkSync(server, path.join(folder, "dstruct-lsp"));
  await notice("is not on PATH").getByRole("button", { name: "Retry" }).click();
  await squiggle().waitFor();
});

editor.step("a wrong setting is named", async () => {
  editor.configure({ "dstruct.server.path": "${workspaceFolder}/nowhere" });
  await squiggle().waitFor({ state: "detached" });
  await editor.command("Notifications: Show Notifications");
  await notice("my robot/nowhere").waitFor();
});

editor.step("the right setting starts the server", async () => {
  editor.configure({ "dstruct.server.path": server });
  await squiggle().waitFor();
  await editor.preview.locator("svg.dstruct").waitFor();
});
