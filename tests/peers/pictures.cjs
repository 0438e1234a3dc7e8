// Sources to draw, for the tests that hand our pictures to other programs.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const VIEWS = ["graph", "tree"];

/** Each means something to XML, DOT or Mermaid. */
const AWKWARD_NAMES = [
  "<script>",
  "<img src=x onerror=f()>",
  '"];',
  '"]) --> x',
  "back\\",
  "\\N \\l",
  "&amp; &#60; #quot;",
  "{a|b}",
  "**bold** _it_",
  "1. item",
  "$$x^2$$",
  "fa:fa-car",
  "%%{init: {}}%%",
  "direction LR",
  "style a fill:#f00;",
  "end",
  "é 日本語",
];

/** A definition for each name, with it in every place that takes a name. */
function awkward(name) {
  const quoted = `\`${name}\``;
  const definition = `\`T ${name}\``;
  return `tree ${definition} = ${quoted} *${quoted} Go(text = ${JSON.stringify(name + "\0\n")})\n`;
}

function balanced(leaves, operator = "->") {
  if (leaves === 1) return "Go";
  const sizes = [0, 1, 2].map((part) => Math.floor((leaves + part) / 3)).filter(Boolean);
  const parts = sizes.map((size) => balanced(size, operator === "?" ? "->" : "?"));
  return `(${parts.join(` ${operator} `)})`;
}

/** Tangles in sequence, from a fixed seed. */
function tangles(count) {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  return Array.from({ length: count }, (_, index) => {
    const free = [];
    const arcs = [];
    for (let head = 1; head < 4 + index; head++) {
      free.push(...["s", "f", "m"].map((label) => `N${head - 1} -${label}->`));
      for (let left = 1 + below(2); left > 0; left--) {
        arcs.push(`${free.splice(below(free.length), 1)[0]} N${head}`);
      }
    }
    const other = `S${below(index + 1)}`;
    return `structure S${index} { ${arcs.join("; ")} }\ntree T${index} = a -> S${index} ? ${other}\n`;
  }).join("");
}

function compile({ file = "-", text }, ...flags) {
  const options = { input: text, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 };
  return execFileSync("dstruct", ["compile", file, ...flags], options);
}

function draw(source, format, view) {
  return compile(source, "--emit", format, "--view", view);
}

const XML = "tests/editors/vscode/preview-workspace/deliver.xml";

const files = ["tests/figures", "examples", "examples/drone"].flatMap((folder) =>
  fs
    .readdirSync(path.join(process.env.DSTRUCT_ROOT, folder))
    .filter((name) => name.endsWith(".dstruct"))
    .map((name) => path.join(folder, name))
    .map((name) => ({ name, file: path.join(process.env.DSTRUCT_ROOT, name) })),
);

/** Small enough to be drawn whole. */
const SOURCES = [
  ...files,
  { name: "XML with a subtree", file: path.join(process.env.DSTRUCT_ROOT, XML) },
  { name: "no definitions", text: "" },
  { name: "200 nodes", text: `tree T = ${balanced(200)}` },
  { name: "tangles", text: tangles(8) },
];

const COLLAPSED = { text: `tree T = ${balanced(5000)}` };

module.exports = { AWKWARD_NAMES, COLLAPSED, SOURCES, VIEWS, awkward, compile, draw, tangles };
