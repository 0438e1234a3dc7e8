// Takes the README's screenshot: run.sh screenshot.cjs

const path = require("node:path");
const { Editor } = require("./editor.cjs");

const root = process.env.DSTRUCT_ROOT;
const editor = new Editor({
  vsix: "bundled.vsix",
  workspace: path.join(__dirname, "preview-workspace"),
  size: [1360, 800],
  scale: 1.5,
  settings: {
    "breadcrumbs.enabled": false,
    "editor.inlayHints.enabled": "off",
    "editor.lightbulb.enabled": "off",
    "editor.occurrencesHighlight": "off",
    "workbench.activityBar.location": "hidden",
    "workbench.colorTheme": "Dark Modern",
  },
});

editor.step("screenshot", async () => {
  const { page, preview } = editor;
  await editor.open("deliver.xml");
  await editor.command("View: Toggle Primary Side Bar Visibility");
  await editor.command("dstruct: Open Preview to the Side");
  await preview.locator('[data-marks="warning"]').waitFor();
  await preview.locator("#keys select").selectOption("smooth_route");
  await preview.locator('[data-marks="writes"]').waitFor();
  await editor.command("Problems: Focus on Problems View");
  await page.locator(".markers-panel", { hasText: "nothing sets it" }).waitFor();
  const { y } = await page.locator(".part.panel").boundingBox();
  await page.mouse.move(400, y);
  await page.mouse.down();
  await page.mouse.move(400, 650, { steps: 5 });
  await page.mouse.up();
  await editor.goTo(14, 33);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(root, "docs/images/vscode.png") });
});
