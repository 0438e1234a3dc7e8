// One session with the preview open. The steps depend on each other.

const assert = require("node:assert/strict");
const { Editor, eventually } = require("./editor.cjs");
const { previewParts } = require("./preview-parts.cjs");

const editor = new Editor({ vsix: "bundled.vsix" });
const { part, node, button, shows, counts } = previewParts(editor);

const violations = [];

editor.step("the preview draws the definition under the cursor", async () => {
  editor.page.on("console", (message) => {
    if (/Content.Security.Policy/.test(message.text())) violations.push(message.text());
  });
  await editor.open("tangle.dstruct");
  await editor.command("dstruct: Open Preview to the Side");
  await shows("#name", /^NotBt$/);
  await counts(".node", 5);
  await counts(".module.prime", 1);
});

editor.step("a click on a node goes to its source", async () => {
  await node("c").click();
  await editor.page.locator(".statusbar").getByText("Ln 2, Col 18 (1 selected)").waitFor();
});

editor.step("the cursor highlights its node", async () => {
  await editor.goTo(2, 31);
  await shows(".node.cursor text", /^e$/);
});

editor.step("a click on a module collapses it, and another expands it", async () => {
  await part(".module.prime text").first().click();
  await counts(".node", 1);
  await part(".module.collapsed").click();
  await counts(".node", 5);
});

editor.step("Enter does the same, and the module keeps the focus", async () => {
  await editor.page.keyboard.press("Tab");
  await part(".module.prime").press("Enter");
  await counts(".node", 1);
  await editor.page.keyboard.press("Enter");
  await counts(".node", 5);
});

editor.step("it zooms, pans and fits", async () => {
  const box = () => node("a").boundingBox();
  const fitted = await box();
  await button("Zoom in").click();
  const zoomed = await box();
  assert.ok(zoomed.width > fitted.width * 1.2);

  const { mouse } = editor.page;
  const [x, y] = [zoomed.x + zoomed.width / 2, zoomed.y + zoomed.height / 2];
  await mouse.move(x, y);
  await mouse.down();
  await mouse.move(x + 50, y + 40, { steps: 4 });
  await mouse.up();
  assert.equal(Math.round((await box()).x - zoomed.x), 50);

  await button("Fit").click();
  assert.deepEqual(await box(), fitted);

  await mouse.move(x, y);
  await mouse.wheel(0, 30);
  await eventually(async () => assert.equal(Math.round(fitted.y - (await box()).y), 30));
  await part("#viewport").press("-");
  assert.ok((await box()).width < fitted.width);
  await part("#viewport").press("0");
  assert.deepEqual(await box(), fitted);

  // The drag began on a node, but was no click.
  await editor.command("View: Focus First Editor Group");
  await editor.cursorIsAt(2, 31);
});

editor.step("it keeps the last good picture while the text is broken", async () => {
  await editor.goTo(2, 32);
  const before = await node("a").boundingBox();
  await editor.page.keyboard.insertText(" -s->");
  await editor.page.keyboard.insertText(" -");
  await shows("#notice", /NotBt has errors/);
  await counts(".node", 5);
  const [picture, notice] = [
    await part("#viewport").boundingBox(),
    await part("#notice").boundingBox(),
  ];
  assert.ok(notice.y >= picture.y + picture.height, "the notice covers the picture");
  assert.deepEqual(await node("a").boundingBox(), before);
});

editor.step("it follows edits", async () => {
  await editor.page.keyboard.press("Backspace");
  await editor.page.keyboard.insertText("added");
  await node("added").waitFor();
  await part("#notice").waitFor({ state: "hidden" });
});

editor.step("names that look like markup stay text", async () => {
  await editor.goTo(7, 7);
  await shows(".node text", /^<script> "\];$/);
  await counts("#canvas script", 0);
});

editor.step("it never shows the picture of the file before", async () => {
  editor.write("late.dstruct", "// The cursor starts here.\ntree Late = a -> b\n");
  editor.write("broken.dstruct", "tree Broken = a ->\n");
  editor.write("bare.dstruct", "action a\n");
  for (const [file, notice] of [
    ["broken.dstruct", /^Broken has errors\.$/],
    ["bare.dstruct", /^This file has no tree/],
  ]) {
    await editor.open("late.dstruct");
    await node("b").waitFor();
    await shows("#name", /^Late$/);
    await editor.open(file);
    await shows("#notice", notice);
    await part("#viewport").waitFor({ state: "hidden" });
  }
});

editor.step("a node from another file opens it, and the picture stays", async () => {
  editor.write(
    "robot.dstruct",
    `${editor.read("robot.dstruct")}verify Robot satisfies G (low => X low)\n`,
  );
  await editor.open("robot.dstruct");
  await editor.goTo(3, 7);
  await node("Drive").click();
  await editor.editorOf("world.dstruct").waitFor();
  await shows(".node.cursor text", /^Drive$/);
  await shows("#name", /^Robot$/);
});

editor.step("conditions can be toggled to see the selected action", async () => {
  await editor.open("robot.dstruct");
  await editor.goTo(3, 7);
  // The controls move when a verdict arrives.
  await counts("#counterexamples option", 2);
  await button("Run").click();
  await shows("#outcome", /Selects Dock/);
  await part("#inputs").getByRole("button", { name: "high" }).click();
  await shows(".node.selected text", /^Drive$/);
  await part("#inputs").getByRole("button", { name: "blocked" }).click();
  await shows(".node.on-path text", /^low blocked Wait$/);
  await counts(".arc.on-path", 2);
});

editor.step("it steps through a counterexample", async () => {
  // The first one has one step, whose state is already shown after this click.
  await part("#inputs").getByRole("button", { name: "blocked" }).click();
  await shows("#outcome", /Selects Drive/);
  await button("Next step").click();
  await shows('.steps [aria-pressed="true"]', /^1 Drive$/);

  await part("#counterexamples select").selectOption({ label: "Robot satisfies G (low => X low)" });
  const steps = await eventually(async () => {
    await shows('.steps [aria-pressed="true"]', /^1 /);
    return part(".steps button").allTextContents();
  });
  const actions = steps.map((step) => step.split(" ")[1]);
  assert.ok(new Set(actions).size > 1, String(steps));
  await counts(".steps .failing", 1);
  for (const [index, action] of actions.entries()) {
    await shows('.steps [aria-pressed="true"]', new RegExp(`^${index + 1} `));
    await shows("#outcome strong", new RegExp(`^${action}$`));
    await shows(".node.selected text", new RegExp(`^${action}$`));
    await button("Next step").click();
  }
  await counts('.loop [aria-pressed="true"]', 1);
});

editor.step("it switches to the tree view, and follows the theme", async () => {
  await button("Tree").click();
  await counts(".arc", 0);
  await part(".branch.on-path").first().waitFor({ state: "attached" });
  await part("svg.light").waitFor();
  editor.configure({ "workbench.colorTheme": "Dark Modern" });
  await part("svg.dark").waitFor();
});

editor.step("a locked preview stays on its definition", async () => {
  await button("Lock").click();
  await part('#lock[aria-pressed="true"]').waitFor();
  await editor.open("world.dstruct");
  await editor.goTo(7, 16);
  await shows(".node.cursor text", /^blocked$/);
  await shows("#name", /^Robot$/);
  await button("Lock").click();
  await shows("#name", /^Travel$/);
});

editor.step("it exports SVG", async () => {
  await button("Export").click();
  await editor.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  await eventually(() => assert.match(editor.read("Travel.svg"), /<svg[^]*Drive[^]*<\/svg>/));
});

editor.step("it comes back when the window is reloaded", async () => {
  await editor.command("File: Save All Files");
  await editor.page.locator(".tab.dirty").waitFor({ state: "detached" });
  await editor.reload();
  await shows("#name", /^Travel$/);
});

editor.step("its policy is strict, was never violated, and stops a script", async () => {
  const policy = await part('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  assert.match(policy, /^default-src 'none'/);
  assert.doesNotMatch(policy, /unsafe|https?:|\*/);
  assert.deepEqual(violations, []);

  const ran = await part("body").evaluate((body) => {
    const script = body.ownerDocument.createElement("script");
    script.textContent = "document.body.dataset.ran = true";
    body.append(script);
    return "ran" in body.dataset;
  });
  assert.equal(ran, false);
  await eventually(() => assert.equal(violations.length, 1));
});
