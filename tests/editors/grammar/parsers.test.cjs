// The compiler, the EBNF and the tree-sitter grammar accept the same texts.

const assert = require("node:assert/strict");
const { mkdtempSync, readFileSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");
const { test } = require("node:test");
const { Grammar } = require("./ebnf.cjs");
const { captures, examples, root, run, treeSitter } = require("./sources.cjs");

const ebnf = new Grammar(readFileSync(path.join(root, "grammar/dstruct.ebnf"), "utf8"));
const scratch = () => mkdtempSync(path.join(tmpdir(), "grammar-"));

// The rules that the EBNF leaves to its comments.
const BEYOND_GRAMMAR = [
  /cannot stand here$/,
  /^a decorator has one child|^only a definition has private variables/,
  /so no number can follow it$|joins trees, not numbers$/,
  /^`\*.*` and `\*.*` need parentheses/,
  /cannot stand before this item$|contradicts an earlier attribute$/,
  /^no number of children/,
];

const LEXEMES = [
  ...ebnf.literals().filter((literal) => !/^(["`\\]|\/[/*])/.test(literal)),
  ...["a", "Fire", "é", "_x", "X", "GF", "U", "`in`", "`a ``b`", "not-a-bt"],
  ...["0", "12", "#2", "1.5e3", '"a\\n\\u00e9"'],
];

/** Park and Miller's generator. */
function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** The files on which the three do not all give the answer `expected`, or do not agree. */
function disagreements(files, expected) {
  const syntaxErrors = run("dstruct", ["check", "--message-format", "json", ...files], { cwd: "/" })
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line))
    .filter(({ code }) => code === "syntax");
  const compilerErrors = Map.groupBy(syntaxErrors, ({ file }) => path.resolve("/", file));
  const failures = treeSitter("parse", "--quiet", ...files).split("\n");
  const treeSitterErrors = new Set(failures.map((line) => line.split("\t")[0].trim()));

  return files.flatMap((file) => {
    const text = readFileSync(file, "utf8");
    const messages = (compilerErrors.get(file) ?? []).map(({ message }) => message);
    const mistake = messages.find((message) => !BEYOND_GRAMMAR.some((rule) => rule.test(message)));
    const grammatical = ebnf.accepts(text);
    const answers = {
      // An error beyond the grammar silences the next token's, so alone it fits either answer.
      compiler: messages.length > 0 ? !mistake && grammatical : true,
      ebnf: grammatical,
      treeSitter: !treeSitterErrors.has(file),
    };
    const agree = Object.values(answers).every((answer) => answer === (expected ?? answers.ebnf));
    return agree ? [] : [`${text}\n  ${JSON.stringify(answers)} ${mistake ?? ""}`];
  });
}

function save(texts) {
  const folder = scratch();
  return texts.map((text, index) => {
    const file = path.join(folder, `${index}.dstruct`);
    writeFileSync(file, text);
    return file;
  });
}

// A rule to start from, and the tokens before it. From an item, few sentences get as deep as a sum.
const STARTS = [
  ["item"],
  ["definition"],
  ["declaration"],
  ["file"],
  ["unary", "always"],
  ["primary", "always"],
  ["term", "tree", "a", "="],
  ["variable", "var"],
];

function inventItems(count, random) {
  return Array.from({ length: count }, (_, index) => {
    const [rule, ...before] = STARTS[index % STARTS.length];
    return [...before, ...ebnf.invent(rule, LEXEMES, random)];
  });
}

test("all accept the examples", () => {
  assert.ok(examples.length > 5);
  assert.deepEqual(disagreements(examples, true), []);
});

test("all accept sentences of the EBNF", () => {
  const texts = inventItems(1000, seeded(1)).map((tokens) => tokens.join(" "));
  assert.deepEqual(disagreements(save(texts), true), []);
});

test("all agree on sentences with a token added, dropped or replaced", () => {
  const random = seeded(2);
  const below = (limit) => Math.floor(random() * limit);
  const texts = inventItems(3000, random).map((tokens) => {
    const added = below(2) ? [LEXEMES[below(LEXEMES.length)]] : [];
    return tokens
      .toSpliced(below(tokens.length + 1), added.length ? below(2) : 1, ...added)
      .join(" ");
  });
  const accepted = texts.filter((text) => ebnf.accepts(text)).length;
  assert.ok(accepted > 200 && accepted < 2800, `${accepted} accepted`);
  // To tree-sitter, a definition's keyword is a code like any other.
  const decided = texts.filter((text) => !/@allow \([^)]* (tree|structure|rules) /.test(text));
  assert.deepEqual(disagreements(save(decided)), []);
});

test("tree-sitter finds the definitions that the compiler compiles", () => {
  const query = path.join(scratch(), "definitions.scm");
  const kinds = ["tree", "structure", "rules"].map((kind) => `(${kind}_definition name: _ @name)`);
  writeFileSync(query, `[${kinds.join(" ")}]`);
  for (const file of examples) {
    const lines = readFileSync(file, "utf8").split("\n");
    const names = captures(query, file).map(({ row, column, endColumn }) =>
      String(Buffer.from(lines[row]).subarray(column, endColumn)).replace(/`(.?)/g, "$1"),
    );
    const { structures } = JSON.parse(run("dstruct", ["compile", file]));
    assert.deepEqual(
      names,
      structures.map(({ name }) => name),
      file,
    );
  }
});

test("the fold and indent queries fit the grammar", () => {
  for (const query of ["queries/folds.scm", "queries/indents.scm"]) {
    assert.ok(captures(query, examples.at(-1)).length > 10, query);
  }
});
