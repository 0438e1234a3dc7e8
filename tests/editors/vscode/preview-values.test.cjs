// The simulator on a tree with variables and typed keys. The steps depend on each other.

const assert = require("node:assert/strict");
const path = require("node:path");
const { Editor, eventually } = require("./editor.cjs");
const { previewParts } = require("./preview-parts.cjs");

const editor = new Editor({
  vsix: "bundled.vsix",
  workspace: path.join(__dirname, "preview-workspace"),
  size: [1500, 900],
});
const { part, button, shows, counts } = previewParts(editor);
const field = (name) => part(".value").filter({ hasText: name }).locator("input, select");

editor.step("a tree with values runs in the simulator", async () => {
  await editor.open("guard.dstruct");
  await editor.command("View: Toggle Primary Side Bar Visibility");
  await editor.command("dstruct: Open Preview to the Side");
  await shows("#name", /^Guard$/);
  await button("Run").click();
  await shows(".value output", /^2 true calm$/);
});

editor.step("a value out of range is refused", async () => {
  await field("health").fill("150");
  await shows("#refusal", /^health takes an integer from 0 to 100, not 150\.$/);
  await button("Tick").click();
  await counts(".timeline button", 0);
});

editor.step("the keys that are set decide the tick", async () => {
  await field("health").fill("80");
  await field("seen").selectOption("true");
  await button("Tick").click();
  await shows(".value output", /^1 true calm$/);
  await button("Tick").click();
  await shows(".changed output", /^0 false$/);
  await field("health").fill("10");
  await button("Tick").click();
  await shows(".changed output", /^wary$/);
});

editor.step("an earlier step shows its own values", async () => {
  await button("1").click();
  await shows(".value output", /^1 true calm$/);
  await eventually(async () => assert.equal(await field("health").inputValue(), "80"));
});
