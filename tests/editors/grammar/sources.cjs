// The files that the grammars are tested on, and the programs that read them.

const { spawnSync } = require("node:child_process");
const { globSync } = require("node:fs");
const path = require("node:path");

const root = process.env.DSTRUCT_ROOT;

const examples = [
  ...globSync(path.join(root, "examples/**/*.dstruct")),
  path.join(__dirname, "node-types.dstruct"),
  path.join(__dirname, "values.dstruct"),
  path.join(__dirname, "every-form.dstruct"),
];

/** The output of a program that exits with 1 when it dislikes its input. */
function run(program, args, options) {
  const result = spawnSync(program, args, { encoding: "utf8", maxBuffer: Infinity, ...options });
  if (result.status !== 0 && result.status !== 1) {
    throw result.error ?? new Error(`${program} failed: ${result.stderr}`);
  }
  return result.stdout;
}

function treeSitter(...args) {
  return run("tree-sitter", args, { cwd: path.join(root, "grammar/tree-sitter") });
}

/** What a query captures, in the order of its patterns. Columns count bytes. */
function captures(query, file) {
  const line =
    /pattern: +(\d+), capture: \d+ - (\S+), start: \((\d+), (\d+)\), end: \((\d+), (\d+)\)/g;
  return [...treeSitter("query", "--captures", query, file).matchAll(line)]
    .map(([, pattern, name, ...numbers]) => {
      const [row, column, endRow, endColumn] = numbers.map(Number);
      return { pattern: Number(pattern), name, row, column, endRow, endColumn };
    })
    .sort((a, b) => a.pattern - b.pattern);
}

module.exports = { captures, examples, root, run, treeSitter };
