// Finds the parts of the preview's page, and waits for what they should show.

const assert = require("node:assert/strict");
const { eventually } = require("./editor.cjs");

function previewParts(editor) {
  const part = (selector) => editor.preview.locator(selector);
  const words = (text) => editor.preview.getByText(text, { exact: true });
  return {
    part,
    node: (text) => part(".node").filter({ has: words(text) }),
    button: (name) => editor.preview.getByRole("button", { name, exact: true }),
    shows: (selector, pattern) =>
      eventually(async () =>
        assert.match((await part(selector).allTextContents()).join(" "), pattern),
      ),
    counts: (selector, count) =>
      eventually(async () => assert.equal(await part(selector).count(), count)),
  };
}

module.exports = { previewParts };
