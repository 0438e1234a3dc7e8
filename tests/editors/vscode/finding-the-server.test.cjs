const path = require("node:path");
const { execFileSync } = require("node:child_process");
const { after, before, test } = require("node:test");
const { Editor } = require("./editor.cjs");

const editor = new Editor();
const toast = (text) => editor.page.locator(".notification-toast", { hasText: text }).waitFor();

before(() =>
  editor.start({
    vsix: path.join(process.env.VSIX_FOLDER, "bare.vsix"),
    workspace: path.join(__dirname, "../workspace"),
  }),
);
after(() => editor.stop());

test(
  "with no server, it says so and still colours the text",
  editor.step(async () => {
    await editor.open("tangle.dstruct");
    await toast("is not on PATH");
    await editor.page
      .locator(".view-line span:not(.mtk1)")
      .getByText("structure", { exact: true })
      .waitFor();
    await editor.command("dstruct: Open Preview to the Side");
    await editor.preview.getByText("The dstruct server is not running.").waitFor();
  }),
);

test(
  "a wrong setting is named",
  editor.step(async () => {
    editor.configure({ "dstruct.server.path": "${workspaceFolder}/nowhere" });
    await toast("my robot/nowhere");
  }),
);

test(
  "the right setting starts the server",
  editor.step(async () => {
    const server = execFileSync("which", ["dstruct-lsp"], { encoding: "utf8" }).trim();
    editor.configure({ "dstruct.server.path": server });
    await editor.page.locator(".squiggly-info").first().waitFor();
    await editor.preview.locator("svg.dstruct").waitFor();
  }),
);
