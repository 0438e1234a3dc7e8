// One session with an extension that bundles no server. The steps depend on each other.

const { execFileSync } = require("node:child_process");
const { Editor } = require("./editor.cjs");

const editor = new Editor({ vsix: "bare.vsix" });
const toast = (text) => editor.page.locator(".notification-toast", { hasText: text }).waitFor();

editor.step("with no server, it says so and still colours the text", async () => {
  await editor.open("tangle.dstruct");
  await toast("is not on PATH");
  await editor.page
    .locator(".view-line span:not(.mtk1)")
    .getByText(/^structure$/)
    .waitFor();
  await editor.command("dstruct: Open Preview to the Side");
  await editor.preview.getByText("The dstruct server is not running.").waitFor();
});

editor.step("a wrong setting is named", async () => {
  editor.configure({ "dstruct.server.path": "${workspaceFolder}/nowhere" });
  await toast("my robot/nowhere");
});

editor.step("the right setting starts the server", async () => {
  const server = execFileSync("which", ["dstruct-lsp"], { encoding: "utf8" }).trim();
  editor.configure({ "dstruct.server.path": server });
  await editor.page.locator(".squiggly-info").first().waitFor();
  await editor.preview.locator("svg.dstruct").waitFor();
});
