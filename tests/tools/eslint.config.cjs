// lint.sh runs this from the root of the repository, to which the patterns are relative.
const js = require("@eslint/js");
const { defineConfig, globalIgnores } = require("eslint/config");
const globals = require("globals");
const typescript = require("typescript-eslint");

const treeSitterRules =
  "alias choice field grammar optional prec repeat repeat1 reserved seq token";

module.exports = defineConfig(
  globalIgnores(["**/target/", "editors/vscode/dist/"]),
  js.configs.recommended,
  { files: ["**/*.{js,cjs,mjs}"], languageOptions: { globals: globals.node } },
  {
    files: ["grammar/tree-sitter/grammar.js"],
    languageOptions: {
      globals: Object.fromEntries(treeSitterRules.split(" ").map((name) => [name, "readonly"])),
    },
  },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: process.cwd() } },
    rules: { "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }] },
  },
);
