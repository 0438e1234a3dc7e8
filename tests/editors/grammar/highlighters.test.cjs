// The two highlighters built on regular expressions classify every character as tree-sitter does.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { captures, examples, root, run } = require("./sources.cjs");

// What each calls a kind of text. Names and punctuation are of none of these kinds.
const KINDS = {
  comment: { treeSitter: /^comment/, textMate: /^comment/, vim: /Comment$/ },
  string: { treeSitter: /^string/, textMate: /^string|escape/, vim: /String|Escape/ },
  number: { treeSitter: /^number/, textMate: /numeric/, vim: /Number|Count/ },
  boolean: { treeSitter: /^boolean/, textMate: /^constant.language/, vim: /Boolean/ },
  label: { treeSitter: /^label/, textMate: /label/, vim: /Label/ },
  operator: { treeSitter: /^operator/, textMate: /^keyword.operator/, vim: /Operator/ },
  function: { treeSitter: /^function.builtin/, textMate: /^support.function/, vim: /Function/ },
  attribute: {
    treeSitter: /^attribute|builtin/,
    textMate: /attribute|^support/,
    vim: /Attribute|Requirement/,
  },
  keyword: {
    treeSitter: /^keyword/,
    textMate: /^keyword|^storage/,
    vim: /Keyword|Conditional|Include|Temporal/,
  },
};

const kindOf = (highlighter, name = "") =>
  Object.keys(KINDS).find((kind) => KINDS[kind][highlighter].test(name)) ?? "plain";

/** `names[row][byte]` is what the highlighter calls each byte of the file. */
function assertAgrees(highlighter, file, names) {
  const lines = readFileSync(file, "utf8").split("\n");
  const expected = lines.map((line) => Array(Buffer.byteLength(line)));
  for (const { name, row, column, endRow, endColumn } of captures("queries/highlights.scm", file)) {
    for (let at = row; at <= endRow; at += 1) {
      expected[at].fill(name, at === row ? column : 0, at === endRow ? endColumn : undefined);
    }
  }
  const wrong = lines.flatMap((line, row) =>
    [...line.matchAll(/\S/gu)].flatMap(({ 0: character, index }) => {
      const byte = Buffer.byteLength(line.slice(0, index));
      const want = kindOf("treeSitter", expected[row][byte]);
      const got = kindOf(highlighter, names[row][byte]);
      return got === want
        ? []
        : [`${file}:${row + 1}:${index + 1}: ${character} is ${got}, not ${want}`];
    }),
  );
  assert.deepEqual(wrong, []);
}

async function loadTextMate() {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const source = readFileSync(path.join(root, "grammar/dstruct.tmLanguage.json"), "utf8");
  const registry = new textmate.Registry({
    onigLib: oniguruma,
    loadGrammar: () => JSON.parse(source),
  });
  return registry.loadGrammar("source.dstruct");
}

test("TextMate", async () => {
  const grammar = await loadTextMate();
  for (const file of examples) {
    let stack = textmate.INITIAL;
    const scopesOf = (line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
      stack = ruleStack;
      return tokens.flatMap(({ startIndex, endIndex, scopes }) =>
        Array(Buffer.byteLength(line.slice(startIndex, endIndex))).fill(
          scopes.findLast((scope) => !scope.startsWith("meta.")),
        ),
      );
    };
    assertAgrees("textMate", file, readFileSync(file, "utf8").split("\n").map(scopesOf));
  }
});

test("Vim syntax", () => {
  const setUp = [
    ...["--cmd", "set runtimepath^=editors/neovim noswapfile"],
    ...["-c", "lua vim.lsp.enable('dstruct', false)"],
  ];
  for (const file of examples) {
    const script = path.join(__dirname, "vim-syntax.lua");
    const output = run("nvim", ["--clean", "--headless", ...setUp, "-l", script, file], {
      cwd: root,
    });
    assertAgrees("vim", file, JSON.parse(output));
  }
});
