/* global document, getComputedStyle, mermaid */
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { after, before, test } = require("node:test");
const { chromium } = require("playwright-core");
const { AWKWARD_NAMES, COLLAPSED, SOURCES, VIEWS, awkward, draw } = require("../pictures.cjs");

let browser;
let page;

before(async () => {
  browser = await chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"],
  });
  page = await browser.newPage();
  await page.addScriptTag({ path: require.resolve("@mermaid-js/tiny") });
});

after(() => browser.close());

async function show(source, format, view) {
  await page.evaluate(
    async ([text, format]) => {
      document.body.innerHTML = "";
      const svg = format === "svg" ? text : (await mermaid.render("chart", text)).svg;
      document.body.innerHTML = svg;
    },
    [draw(source, format, view), format],
  );
}

/** Without the word joiners that hide markup from Mermaid. */
async function texts(selector) {
  const all = await page.locator(selector).allTextContents();
  return all.map((text) => text.replaceAll("\u2060", ""));
}

/** The words that stick out of their shape or of the picture, or lie on other words. */
function misplacedWords() {
  const holds = (a, b) =>
    a.left <= b.left && a.right >= b.right && a.top <= b.top && a.bottom >= b.bottom;
  // The boxes of lines include their leading.
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const words = [...document.querySelectorAll("text")];
  const boxes = words.map((word) => word.getBoundingClientRect());
  const isMisplaced = (word, index) => {
    const shape = word.parentNode.querySelector(":scope > :is(.shape, .box)");
    const room = (shape ?? word.ownerSVGElement).getBoundingClientRect();
    const box = boxes[index];
    return !holds(room, box) || boxes.slice(0, index).some((other) => meet(box, other));
  };
  return words.filter(isMisplaced).map((word) => word.textContent);
}

/** WCAG's contrast ratio of the faintest word, and whether the background is dark. */
function measureContrast() {
  const luminance = (element) => {
    const channels = getComputedStyle(element).fill.match(/\d+/g);
    const [r, g, b] = channels.map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const background = document.querySelector(".background");
  const ratios = [...document.querySelectorAll("text")].map((word) => {
    const behind = word.parentNode.querySelector(":scope > .shape") ?? background;
    const ratio = luminance(word) / luminance(behind);
    return Math.max(ratio, 1 / ratio);
  });
  return { least: Math.min(...ratios), dark: luminance(background) < 0.5 };
}

for (const view of VIEWS) {
  for (const source of [...SOURCES, { name: "collapsed", ...COLLAPSED }]) {
    test(`${source.name}, ${view} view: words fit, and Mermaid draws the same nodes`, async () => {
      await show(source, "svg", view);
      assert.deepEqual(await page.evaluate(misplacedWords), []);
      const shapes = await page.locator(".shape").count();
      await show(source, "mermaid", view);
      assert.equal(await page.locator("g.node").count(), shapes);
    });
  }

  test(`names stay text in the ${view} view`, async () => {
    for (const name of AWKWARD_NAMES) {
      for (const format of ["svg", "mermaid"]) {
        await show({ text: awkward(name) }, format, view);
        const shown = await texts(format === "svg" ? "text" : ".nodeLabel");
        assert.ok(shown.includes(name) && shown.includes(`*${name}`), `${format}: ${shown}`);
        const squeezed = (text) => text.replaceAll(" ", "");
        const argument = JSON.stringify(`${name}\0\n`);
        assert.ok(squeezed(shown.join("")).includes(squeezed(argument)), `${format}: ${shown}`);
        assert.equal(await page.locator("body :is(script, img, em, strong, i, math)").count(), 0);
        assert.deepEqual(await page.evaluate(misplacedWords), []);
      }
    }
  });

  test(`the ${view} view reads in both themes, and a class overrides the system's`, async () => {
    const text = "tree T = (if [a] then Go(to = 1) else Retry { Go }) -> Stop ? Wait";
    for (const [colorScheme, forced, dark] of [
      ["light", "", false],
      ["dark", "", true],
      ["light", "dark", true],
      ["dark", "light", false],
    ]) {
      await page.emulateMedia({ colorScheme });
      await show({ text }, "svg", view);
      await page.evaluate(
        (name) => document.querySelector("svg").classList.add(name),
        forced || "x",
      );
      const measured = await page.evaluate(measureContrast);
      assert.equal(measured.dark, dark);
      assert.ok(measured.least >= 4.5, `contrast ${measured.least}`);
    }
  });
}
