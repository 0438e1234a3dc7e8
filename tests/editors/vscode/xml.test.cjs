// One session on BehaviorTree.CPP's XML. The steps depend on each other.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { Editor, eventually } = require("./editor.cjs");

const FILE = "deliver.xml";

const editor = new Editor({
  vsix: "bundled.vsix",
  settings: { "files.autoSave": "afterDelay", "workbench.colorTheme": "Dark Modern" },
});
const find = (selector, text) => editor.page.locator(selector, { hasText: text }).first();
const problem = (text) => find(".markers-panel .monaco-list-row", text);
const line = (text) => find(".view-line", text);
const suggestion = (text) => find(".suggest-widget.visible .monaco-list-row.focused", text);
const type = (text) => editor.page.keyboard.type(text, { delay: 30 });
const press = (key) => editor.page.keyboard.press(key);
const saved = (file, pattern) => eventually(() => assert.match(editor.read(file), pattern));

editor.step("other XML starts no server", async () => {
  editor.write("package.xml", "<package><name>robot</package>\n");
  editor.write("typo.xml", editor.read(FILE).replace("<Wait", "<Wiat").replaceAll('"D', '"Old'));
  await editor.open("package.xml");
  await editor.command("Developer: Show Running Extensions");
  await find(".runtime-extensions-editor .name", "dstruct").waitFor();
  assert.deepEqual(editor.serverProcesses(), []);
  await editor.command("View: Close Editor");
});

editor.step("a tree gets hints, and one that is not open its problems", async () => {
  await editor.open(FILE);
  await line(/ID="Deliver">.*essential/).waitFor();
  await editor.command("Problems: Focus on Problems View");
  await problem(/Wiat.*undeclared/).waitFor();
  assert.equal(await problem("package.xml").count(), 0);
});

editor.step("a typo is corrected in both tags", async () => {
  const before = editor.read(FILE);
  editor.write(FILE, before.replaceAll("RateController", "RateControler"));
  await problem("RateControler").click();
  await editor.goTo(6, 12);
  await editor.codeAction("RateController");
  await eventually(() => assert.equal(editor.read(FILE), before));
  await problem("RateControler").waitFor({ state: "detached" });
});

editor.step("the mouse shows how a node ticks", async () => {
  const word = editor.editorOf(FILE).getByText("PipelineSequence").first();
  await eventually(async () => {
    await editor.page.mouse.move(0, 0);
    await word.hover();
    await find(".monaco-hover", "control PipelineSequence").waitFor({ timeout: 5000 });
  });
});

editor.step("half a tag is completed, and then its ports are", async () => {
  editor.configure({ "workbench.colorTheme": "Light Modern" });
  await editor.page.locator(".monaco-workbench.vs").waitFor();
  await editor.goTo(14, 9);
  await press("Control+Enter");
  await type("<SmoothP");
  await suggestion("SmoothPath").waitFor();
  await press("Enter");
  await line(/<SmoothPath\/>/).waitFor();
  await type(" uns");
  await suggestion("unsmoothed_path").waitFor();
});

editor.step("only keys of the port's type are offered", async () => {
  await press("Enter");
  await type("{");
  await suggestion("{route}").waitFor();
  assert.equal(await find(".suggest-widget .monaco-list-row", "{goal}").count(), 0);
});

editor.step("a missing key is declared in a new file", async () => {
  await press("Enter");
  await saved(FILE, /<SmoothPath unsmoothed_path="\{route\}"\/>/);
  await press("Escape");
  await press("End");
  await editor.page.keyboard.insertText('<Sleep msec="{pause}"/>');
  await problem(/pause.*unset-key/).click();
  await editor.editorOf(FILE).getByText("pause").click();
  await editor.codeAction("key pause");
  await saved("nodes.dstruct", /^key pause: /);
  await problem("unset-key").waitFor({ state: "detached" });
});

editor.step("a key's writer is marked apart from its readers", async () => {
  await editor.open(FILE);
  await editor.goTo(7, 52);
  await eventually(async () => {
    assert.equal(await editor.page.locator(".wordHighlightStrong").count(), 1);
    assert.ok((await editor.page.locator(".wordHighlight").count()) >= 3);
  });
});

editor.step("a key is renamed", async () => {
  const before = editor.read(FILE);
  await press("F2");
  await editor.page.locator(".rename-box input").fill("plan");
  await press("Enter");
  await eventually(() => assert.equal(editor.read(FILE), before.replaceAll("{route}", "{plan}")));
});

editor.step("a node is swapped for its twin", async () => {
  await editor.goTo(11, 10);
  await editor.codeAction("SequenceWithMemory");
  await saved(FILE, /<SequenceWithMemory name[^]*<\/SequenceWithMemory>/);
});

editor.step("XML is imported, and exported again", async () => {
  const untitled = (language, text) =>
    find(`[data-mode-id="${language}"] .monaco-editor[data-uri^="untitled:"]`, text);
  await editor.command("dstruct: Import as Source Text");
  await untitled("dstruct", /tree\sDeliver/).waitFor();
  await editor.command("dstruct: Export as BehaviorTree.CPP XML");
  await untitled("xml", /ID="Deliver"/).waitFor();
});

editor.step("the run that tells a tree from the last commit plays in the preview", async () => {
  await editor.command("View: Revert and Close Editor");
  await editor.command("View: Revert and Close Editor");
  const git = (...words) => execFileSync("git", words, { cwd: editor.folder });
  git("init", "--quiet");
  git("add", ".");
  git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "first");
  editor.write(FILE, editor.read(FILE).replace('retries="3"', 'retries="0"'));
  await editor.open(FILE);
  await line('retries="0"').waitFor();
  await editor.command("dstruct: Compare with Last Commit");
  await editor.preview.locator("#script", { hasText: /commit \w+: 1 changed/ }).waitFor();
  await editor.preview.locator(".timeline .failing").click();
  await editor.preview.locator('.node[data-marks~="failure"]', { hasText: "Delivery" }).waitFor();
  await find(".tab", "Changes to Deliver").click();
  await line(/They\sbehave\sdifferently/).waitFor();
});

editor.step("the comparison follows an edit, in its report and in the preview", async () => {
  editor.write(FILE, editor.read(FILE).replace('retries="0"', 'retries="3"'));
  await line(/They\sbehave\salike/).waitFor();
  await find(".tab", "Preview Deliver").click();
  await editor.preview.locator("#script", { hasText: "behaves alike" }).waitFor();
  assert.equal(await editor.preview.locator(".timeline .failing").count(), 0);
});

editor.step("a setting turns XML off", async () => {
  await editor.open(FILE);
  await line(/ID="Deliver">.*essential/).waitFor();
  await problem("Wiat").waitFor();
  editor.configure({ "dstruct.xml.enable": false });
  await problem("Wiat").waitFor({ state: "detached" });
  await line(/ID="Deliver">.*essential/).waitFor({ state: "detached" });
});
