// A tree in XML, with the preview in half of the window. The steps depend on each other.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { Editor, eventually } = require("./editor.cjs");
const { previewParts } = require("./preview-parts.cjs");

const CORPUS = process.env.DSTRUCT_BTCPP_CORPUS;
const NAV2 = "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml";

const editor = new Editor({
  vsix: "bundled.vsix",
  workspace: path.join(__dirname, "preview-workspace"),
  size: [1500, 900],
});
const { part, node, button, shows, counts } = previewParts(editor);

// VS Code reads these only as it starts.
const args = {
  uri: pathToFileURL(path.join(editor.folder, "deliver.xml")).href,
  name: "GetUnstuck",
  title: "A new goal",
  // To GlobalUpdatedGoal, the first goal is a new one too.
  steps: [{}, { returns: { BackUp: "s" } }, { true: ["GlobalUpdatedGoal"] }],
};
fs.mkdirSync(path.join(editor.home, "data/User"), { recursive: true });
fs.writeFileSync(
  path.join(editor.home, "data/User/keybindings.json"),
  JSON.stringify([{ key: "ctrl+alt+j", command: "dstruct.playSteps", args }]),
);

/** Waits until just the nodes with these names have the mark. */
const marked = (mark, names) =>
  eventually(async () => {
    const titles = part(`.node[data-marks~="${mark}"] > text:first-of-type`);
    assert.deepEqual((await titles.allTextContents()).sort(), names.toSorted());
  });
const answer = (name) => node(name).locator(".answer");

/** The size on the screen of the nodes' names, once they all lie within the panel. */
async function fontPixels() {
  const frame = await part("#viewport").boundingBox();
  const picture = await part("#canvas svg").boundingBox();
  assert.ok(picture.width <= frame.width && picture.height <= frame.height);
  return (13 * picture.width) / Number(await part("#canvas svg").getAttribute("width"));
}

editor.step("XML opens as a whole tree, with its finding marked", async () => {
  await editor.open("deliver.xml");
  await editor.command("View: Toggle Primary Side Bar Visibility");
  await editor.command("dstruct: Open Preview to the Side");
  await shows("#name", /^Deliver$/);
  await counts(".node", 16);
  await shows('.node[data-kind="subtree"] text', /^GetUnstuck$/);
  await marked("warning", ["FollowPath"]);
  await shows('[data-marks="warning"] > title', /smoth_route/);
});

editor.step("nodes and the cursor lead to each other", async () => {
  await node("Spin").click();
  await editor.cursorIsAt(26, 14);
  await shows("#name", /^Deliver$/);
  await editor.goTo(10, 40);
  await shows(".node.cursor text", /^ComputePathToPose$/);
});

editor.step("a key shows who writes and reads it", async () => {
  await part("#keys select").selectOption("route");
  await marked("writes", ["ComputePathToPose"]);
  await marked("reads", ["SmoothPath"]);
  await shows("#summary", /^Written by ComputePathToPose\. Read by SmoothPath\.$/);
});

editor.step("ports show on demand", async () => {
  await button("Ports").click();
  await shows(".node text", /smoothed_path = "\{smooth_route\}"/);
});

editor.step("a subtree collapses by mouse and by keyboard, and keeps its marks", async () => {
  await editor.page.keyboard.press("p");
  await eventually(async () => assert.equal(await node("Spin").locator("text").count(), 1));
  await node("Drive").hover();
  await node("Drive").locator(".fold").click();
  await counts(".node", 12);
  await marked("warning", ["Drive"]);
  await marked("writes", ["Drive"]);
  await editor.page.keyboard.press("Space");
  await counts(".node", 16);
  await part("#keys select").selectOption("No key");
  await marked("writes", []);
});

editor.step("the mark goes when the mistake is mended", async () => {
  await editor.goTo(14, 32);
  await editor.page.keyboard.insertText("o");
  await marked("warning", []);
});

editor.step("it ticks with the results that are set", async () => {
  const above = ["DeliverOrRecover", "WhileCharged", "Drive"];
  await button("Run").click();
  await button("Tick").click();
  await marked("running", [...above, "RateController", "ComputePathToPose"]);
  await marked("failure", ["IsBatteryLow"]);
  await part("#simulator").getByRole("button", { name: "success" }).click();
  await answer("SmoothPath").click();
  await editor.page.keyboard.press("t");
  await marked("running", [...above, "FollowPath"]);
  await marked("success", ["Inverter", "RateController", "ComputePathToPose", "SmoothPath"]);
  await shows("#report", /^Step 2: running\..*FollowPath starts$/);
});

editor.step("a timer fires once", async () => {
  await button("Tick").click();
  await shows("#report", /^Step 3: running\. IsBatteryLow is false · FollowPath runs on$/);
  await part("#simulator .timer").click();
  await button("Tick").click();
  await shows("#report", /^Step 4: running\. RateController fires.*ComputePathToPose succeeds/);
  await part('.timer[aria-pressed="false"]').waitFor();
});

editor.step("a condition that changes halts what runs", async () => {
  await node("IsBatteryLow").press("Space");
  await editor.page.keyboard.press("t");
  await marked("halted", ["Drive", "FollowPath"]);
  await marked("running", [
    "DeliverOrRecover",
    "GetUnstuck",
    "ReactiveFallback",
    "MakeRoom",
    "BackUp",
  ]);
});

editor.step("it goes back, and halts from there", async () => {
  editor.configure({ "workbench.colorTheme": "Dark Modern" });
  await part("svg.dark").waitFor();
  await button("Back").click();
  await shows("#report", /^Step 4:/);
  await marked("halted", []);
  await button("Halt").click();
  await shows("#report", /^Step 5: halted\. FollowPath is halted$/);
  await marked("running", []);
  await shows(".timeline button", /^1 2 3 4 5 halt$/);
});

editor.step("a counterexample plays in the simulator", async () => {
  await button("Run").click();
  await part("#simulator").waitFor({ state: "hidden" });
  await editor.open("claims.dstruct");
  await editor.goTo(4, 10);
  await button("Play").click();
  await shows("#script", /Deliver satisfies G !halted\(FollowPath\)/);
  await part(".timeline .failing").click();
  await node("FollowPath").and(part('[data-marks~="halted"]')).waitFor();
});

editor.step("the user can take a played run over", async () => {
  await button("Take over").click();
  await button("Halt").click();
  await shows("#report", /: halted\./);
});

editor.step("a command plays a titled list of steps", async () => {
  await editor.goTo(1, 2);
  await editor.page.keyboard.press("Control+Alt+J");
  await shows("#script", /^A new goal$/);
  await shows("#name", /^GetUnstuck$/);
  await button("Forward").click();
  await marked("running", ["ReactiveFallback", "MakeRoom", "Spin"]);
  await button("Forward").click();
  await marked("halted", ["MakeRoom", "Spin"]);
});

editor.step("a counterexample that plays follows its verdict", async () => {
  await editor.open("stop.dstruct");
  await editor.goTo(5, 11);
  await shows("#name", /^Go$/);
  await button("Play").click();
  await shows("#script", /^✗ Fails: Go satisfies/);
  await part(".timeline .failing").click();
  await marked("running", ["Sequence", "Drive"]);

  await editor.goTo(5, 11);
  await editor.page.keyboard.insertText("Reactive");
  await shows("#script", /^✓ Holds: Go satisfies .* earlier steps$/);
  await counts(".timeline .failing", 0);
  await marked("halted", ["Drive"]);
});

editor.step("so does an open verdict", async () => {
  const report = editor.page.locator('.monaco-editor[data-uri^="dstruct-report:"] .view-lines');
  await editor.goTo(7, 3);
  await editor.command("dstruct: Show Verdict");
  await report.getByText("holds:").waitFor();
  await editor.goTo(5, 19);
  await editor.page.keyboard.press("Control+Backspace");
  await report.getByText("fails:").waitFor();
  await editor.page.locator(".tab", { hasText: "Preview Go" }).click();
  await shows("#script", /^✗ Fails: Go satisfies/);
  await counts(".timeline .failing", 1);
});

if (CORPUS) {
  editor.step("Nav2's default tree is readable without zooming", async () => {
    editor.write("navigate.xml", fs.readFileSync(path.join(CORPUS, NAV2)));
    await editor.open("navigate.xml");
    await counts(".node", 38);
    await part("#simulator").waitFor({ state: "hidden" });
    await eventually(async () => assert.ok((await fontPixels()) >= 12, `${await fontPixels()} px`));
  });

  editor.step("and while it runs", async () => {
    editor.configure({ "workbench.colorTheme": "Light Modern" });
    await part("svg.light").waitFor();
    await button("Run").click();
    await button("Tick").click();
    await shows("#report", /ComputePathToPose starts$/);
    await eventually(async () =>
      assert.ok((await fontPixels()) >= 10.5, `${await fontPixels()} px`),
    );
  });
} else {
  console.log("did not run: the preview of Nav2's default tree, which needs DSTRUCT_BTCPP_CORPUS");
}
