// Takes the README's screenshot: run.sh screenshot.cjs

const path = require("node:path");
const { Editor } = require("./editor.cjs");

const root = process.env.DSTRUCT_ROOT;
const editor = new Editor({
  vsix: "bundled.vsix",
  workspace: path.join(__dirname, "screenshot"),
  size: [1360, 720],
  scale: 1.5,
  settings: {
    "breadcrumbs.enabled": false,
    "editor.lightbulb.enabled": "off",
    "editor.occurrencesHighlight": "off",
    "workbench.activityBar.location": "hidden",
    "workbench.colorTheme": "Dark Modern",
  },
});

editor.step("screenshot", async () => {
  const { page, preview } = editor;
  await editor.open("door.dstruct");
  await editor.command("View: Toggle Primary Side Bar Visibility");
  await editor.command("dstruct: Open Preview to the Side");
  await preview.locator("#notice, .node").first().waitFor({ state: "attached" });
  await editor.goTo(1, 1);
  for (let count = 0; count < 4; count += 1) await editor.command("Increase Editor Width");
  await page.locator(".codelens-decoration a", { hasText: "holds" }).waitFor();
  await page.locator(".codelens-decoration a", { hasText: "fails" }).waitFor();
  await editor.goTo(15, 11);
  await preview.locator(".module.prime").waitFor();
  await page.mouse.move(0, 0);
  await page.keyboard.press("Control+K");
  await page.keyboard.press("Control+I");
  await page.locator(".monaco-hover", { hasText: "is not a behavior tree" }).waitFor();
  await page.screenshot({ path: path.join(root, "docs/images/vscode.png") });
});
