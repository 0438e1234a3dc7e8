// One session with the bundled server. The steps depend on each other.

const assert = require("node:assert/strict");
const { Editor, eventually } = require("./editor.cjs");

const editor = new Editor({
  vsix: "bundled.vsix",
  // So that only the tasks report files that are not open.
  settings: { "files.autoSave": "afterDelay", "dstruct.unopenedFiles.enable": false },
});
const problem = (text) => editor.page.locator(".markers-panel .monaco-list-row", { hasText: text });
const lens = (text) => editor.page.locator(".codelens-decoration a", { hasText: text }).first();
const line = (text) => editor.page.locator(".view-line", { hasText: text }).first();
const report = (text) =>
  editor.page.locator('.monaco-editor[data-uri^="dstruct-report:"]', { hasText: text });
const saved = (file, pattern) => eventually(() => assert.match(editor.read(file), pattern));

// VS Code stops fetching lenses for an editor that loses the focus, so this step comes first.
editor.step("a file shows the hints, and a lens the decomposition", async () => {
  await editor.open("tangle.dstruct");
  await line(/NotBt.*essential\s2/).waitFor();
  await lens("1 prime").click();
  await report("prime").waitFor();
  await editor.command("View: Close Editors in Other Groups");
});

editor.step("the file has not-a-bt among its problems", async () => {
  await editor.command("Problems: Focus on Problems View");
  await problem("not-a-bt").waitFor();
});

editor.step("a command shows the smallest module of the selection", async () => {
  await editor.goTo(2, 10);
  for (let count = 0; count < 8; count += 1) await editor.page.keyboard.press("Shift+ArrowRight");
  await editor.command("dstruct: Show Smallest Module of Selection");
  await report(/a,\sb,\sc/).waitFor();
  await editor.command("View: Close Editors in Other Groups");
});

editor.step("a setting changes the level of not-a-bt", async () => {
  editor.configure({ "dstruct.notABt.level": "warning" });
  await editor.page.locator(".squiggly-warning").first().waitFor();
});

editor.step("the quick fix clears not-a-bt", async () => {
  await editor.goTo(1, 12);
  await editor.codeAction("b -s-> d");
  await problem("not-a-bt").waitFor({ state: "detached" });
  await line(/NotBt.*essential\s1/).waitFor();
  await saved("tangle.dstruct", /b -s-> d/);
});

editor.step("a name is completed", async () => {
  await editor.page.keyboard.press("Control+End");
  await editor.page.keyboard.insertText("tree Again = Mark");
  await editor.page.keyboard.press("Control+Space");
  await editor.page
    .locator(".suggest-widget .monaco-list-row.focused", { hasText: "Markup" })
    .waitFor();
  await editor.page.keyboard.press("Tab");
  await line(/Again\s=\sMarkup/).waitFor();
  await editor.page.keyboard.insertText("\n");
});

editor.step("Format Document formats", async () => {
  await editor.page.keyboard.press("Control+End");
  await editor.page.keyboard.insertText("tree   `🤖`=x->( y?z )");
  await editor.command("Format Document");
  await saved("tangle.dstruct", /^tree `🤖` = x -> \(y \? z\)\n$/m);
});

editor.step("a snippet expands to a valid definition", async () => {
  await editor.page.keyboard.press("Control+End");
  await editor.command("Snippets: Insert Snippet");
  // The list draws only the rows in view, so it is narrowed first.
  await editor.page
    .locator(".quick-input-list .monaco-list-row", { hasText: "Constant" })
    .first()
    .waitFor();
  await editor.page.keyboard.type("rules");
  await editor.pick("Rule list");
  await saved("tangle.dstruct", /^rules Name \{\n {2}when ready => Act\n {2}else => Wait\n\}/m);
  await line(/rules\sName.*essential\s1/).waitFor();
});

editor.step("a verdict's lens shows the counterexample", async () => {
  await editor.open("robot.dstruct");
  await lens("holds").waitFor();
  await lens("fails").click();
  await report("docked").waitFor();
});

editor.step("rename reaches a file that is not open", async () => {
  await editor.command("View: Close Editors in Other Groups");
  await editor.goTo(3, 30);
  await editor.page.keyboard.press("F2");
  await editor.page.locator(".rename-box input").fill("Journey");
  await editor.page.keyboard.press("Enter");
  await saved("world.dstruct", /^tree Journey = /m);
  await saved("robot.dstruct", /Dock \? Journey$/m);
});

editor.step("the check task reports a file that is not open", async () => {
  editor.write("loop.dstruct", "tree Loop = Loop\n");
  await editor.command("Tasks: Run Build Task");
  await editor.pick("dstruct: check");
  await editor.page.locator(".terminal-wrapper.active").waitFor();
  await editor.command("Problems: Focus on Problems View");
  await problem(/recursive-definition.*Ln 1, Col \d+/).waitFor();
});

editor.step("a task of the user's own reports a failed verify line", async () => {
  editor.write(
    "claims/idle.dstruct",
    "condition done\ntree Idle = Wait\nverify Idle satisfies F done\n",
  );
  const task = {
    label: "claims",
    type: "dstruct",
    command: "verify",
    args: ["${workspaceFolder}/claims"],
  };
  editor.write(".vscode/tasks.json", JSON.stringify({ version: "2.0.0", tasks: [task] }));
  await editor.search("task ", "claims");
  await editor.page.locator(".terminal-wrapper.active").waitFor();
  await editor.command("Problems: Focus on Problems View");
  await problem(/`Idle` breaks `F done`.*verify-failed/).click();
  await line(/verify\sIdle/).waitFor();
});

editor.step("the server restarts", async () => {
  await editor.open("robot.dstruct");
  const before = editor.serverProcesses();
  assert.equal(before.length, 1);
  await editor.command("dstruct: Restart Server");
  await eventually(() => {
    const now = editor.serverProcesses();
    assert.ok(now.length === 1 && now[0] !== before[0]);
  });
  await lens("fails").waitFor();
});
