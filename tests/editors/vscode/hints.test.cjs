// The hint at the end of a line must not move the cursor, however late its answers come.

const assert = require("node:assert/strict");
const { setTimeout: sleep } = require("node:timers/promises");
const { Editor, eventually } = require("./editor.cjs");

const START = "tree Hinted = a";

/** Runs in the page. Keeps messages back while `held` is a list, and delivers them after the next key. */
function holdMessagesUntilKey() {
  const listen = WebSocket.prototype.addEventListener;
  WebSocket.prototype.addEventListener = function (type, listener, ...options) {
    const deliver = (event) =>
      globalThis.held ? globalThis.held.push(() => listener(event)) : listener(event);
    listen.call(this, type, type === "message" ? deliver : listener, ...options);
  };
  globalThis.addEventListener("keyup", () => {
    for (const deliver of globalThis.held ?? []) deliver();
    globalThis.held = globalThis.held && [];
  });
}

const editor = new Editor({ vsix: "bundled.vsix", pageScript: holdMessagesUntilKey });
const line = (text) => editor.page.locator(".view-line", { hasText: text }).first();
const cursorPixels = () =>
  editor
    .editorOf("hint.dstruct")
    .locator(".cursor")
    .first()
    .evaluate((element) => element.offsetLeft);

let columnWidth;
let typed = START.length;
const cursorColumn = async () => Math.round((await cursorPixels()) / columnWidth);

async function type(keys) {
  await editor.page.keyboard.type(keys, { delay: 30 });
  typed += keys.length;
}

editor.step("the hint stands at the end of the line", async () => {
  editor.write("hint.dstruct", `${START}\n`);
  await editor.open("hint.dstruct");
  await line(/=\sa.*essential\s1/).waitFor();
  await editor.goTo(1, typed + 1);
  await eventually(async () => {
    columnWidth = (await cursorPixels()) / typed;
    assert.ok(columnWidth > 0);
  });
});

editor.step("it stays, and half an operator moves the cursor only by its own width", async () => {
  for (const [keys, hint] of [
    [" -", /a\s-.*essential\s1\s\(stale\)/],
    ["> b ? c", /\?\sc.*cyclomatic\s2\s·\sessential\s1\s*$/],
  ]) {
    await type(keys);
    await line(hint).waitFor();
    await eventually(async () => assert.equal(await cursorColumn(), typed));
  }
});

editor.step("an answer about the text before the last key does not move the cursor", async () => {
  await editor.page.evaluate(() => (globalThis.held = []));
  for (const key of "harge") {
    await type(key);
    // Long enough for VS Code to ask about this text, and for the answer to be kept back.
    await sleep(1500);
    await eventually(async () => assert.equal(await cursorColumn(), typed));
  }
});
