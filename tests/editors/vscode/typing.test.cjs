// Types as a person does: key by key, with suggestions and closing brackets coming up on the way.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { Editor, eventually } = require("./editor.cjs");

const TUTORIAL = fs.readFileSync(path.join(__dirname, "../../../docs/tutorial.md"), "utf8");
const LISTINGS = [...TUTORIAL.matchAll(/^```dstruct.*\n([^]*?)^```/gm)].map(([, text]) => text);
const KEY_DELAY_MS = 30;
/** How long suggestions get to come up before Enter. Some lines have none. */
const PAUSE_MS = 3000;

const editor = new Editor({ vsix: "bundled.vsix", settings: { "files.autoSave": "afterDelay" } });
const suggestions = () => editor.page.locator(".suggest-widget.visible .monaco-list-row");
const type = (text) => editor.page.keyboard.type(text, { delay: KEY_DELAY_MS });
const press = (key) => editor.page.keyboard.press(key);

async function start(file, text = "") {
  editor.write(file, text);
  await editor.open(file);
  await eventually(() => assert.equal(editor.serverProcesses().length, 1));
}

/** How many lines ended with the list of suggestions open. */
let entersOnSuggestions = 0;

/** Leaves indentation and the closing brace of a block to the editor. */
async function typeListing(text) {
  const lines = text.trimEnd().split("\n");
  for (const [index, written] of lines.entries()) {
    if (written === "}") {
      await press("Escape");
      await press("Control+End");
    } else {
      await type(written.trimStart());
    }
    if (/\w$/.test(written)) {
      const shown = suggestions().first().waitFor({ timeout: PAUSE_MS });
      entersOnSuggestions += await shown.then(
        () => 1,
        () => 0,
      );
    }
    if (lines[index + 1] !== "}") await press("Enter");
  }
}

for (const [index, text] of LISTINGS.entries()) {
  editor.step(`listing ${index + 1} of the tutorial comes out as typed`, async () => {
    const file = `listing${index + 1}.dstruct`;
    await start(file);
    await typeListing(text);
    await eventually(() => assert.equal(editor.read(file), text));
  });
}

editor.step("Enter met open suggestions on the way", () => {
  assert.ok(entersOnSuggestions > 0);
});

editor.step("Enter after a node that needs no port starts a line", async () => {
  await start("whole.dstruct", "use nav2_jazzy\n");
  await editor.goTo(2, 1);
  const [before, text] = [entersOnSuggestions, "tree T = Spin\ntree U = AlwaysSuccess\n"];
  await typeListing(text);
  await eventually(() => assert.equal(editor.read("whole.dstruct"), `use nav2_jazzy\n${text}`));
  assert.equal(entersOnSuggestions, before + 2);
});

editor.step("a new name is not replaced by a word from a comment", async () => {
  await start("words.dstruct", "// Going\n");
  await editor.goTo(2, 1);
  await typeListing("tree T = Go\n");
  await eventually(() => assert.equal(editor.read("words.dstruct"), "// Going\ntree T = Go\n"));
});

editor.step("a new child gets the ports of its siblings", async () => {
  await start("ports.dstruct", "tree T = RoundRobin {\n  Spin(spin_dist = 1.57),\n}\n");
  await editor.goTo(2, 26);
  await press("Enter");
  await type("Spin(");
  await editor.page.locator(".parameter-hints-widget", { hasText: "Spin(spin_dist)" }).waitFor();
  await type("sp");
  await suggestions().filter({ hasText: "spin_dist" }).waitFor();
  await press("Enter");
  await type("3");
  await eventually(() =>
    assert.match(editor.read("ports.dstruct"), /^ {2}Spin\(spin_dist = 3\)$/m),
  );
});
