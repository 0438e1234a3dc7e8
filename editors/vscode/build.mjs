// Builds dstruct.vsix for this platform.
//   --debug       bundle debug builds of the programs
//   --no-server   bundle no programs: the result runs anywhere, and finds them in a setting or on PATH
//   --out FILE    write there

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const { values: options } = parseArgs({
  options: {
    debug: { type: "boolean" },
    "no-server": { type: "boolean" },
    out: { type: "string" },
  },
});
const here = fileURLToPath(new URL(".", import.meta.url));
const packagePath = resolve(options.out ?? resolve(here, "dstruct.vsix"));
process.chdir(here);

/** Builds the compiler and the server, and returns their paths. */
function buildPrograms() {
  const profile = options.debug ? "dev" : "release";
  const cargo = spawnSync(
    "cargo",
    [
      "build",
      "--workspace",
      "--bins",
      "--profile",
      profile,
      "--message-format=json-render-diagnostics",
    ],
    { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  if (cargo.status !== 0) {
    const cause = cargo.error?.message ?? "cargo failed";
    console.error(`Cannot build the server: ${cause}. --no-server builds a package without it.`);
    process.exit(1);
  }
  return cargo.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ executable, target }) => executable && /^dstruct(-lsp)?$/.test(target.name))
    .map(({ executable }) => executable);
}

/** This platform, as VS Code names it. */
function platform() {
  const system = existsSync("/etc/alpine-release") ? "alpine" : process.platform;
  return `${system}-${process.arch === "arm" ? "armhf" : process.arch}`;
}

rmSync("dist", { recursive: true, force: true });
const bundle = {
  absWorkingDir: here,
  bundle: true,
  minify: true,
  outdir: "dist",
  target: "es2022",
};
await build({
  ...bundle,
  entryPoints: ["src/extension.ts"],
  platform: "node",
  external: ["vscode"],
});
await build({ ...bundle, entryPoints: ["webview/preview.ts", "webview/preview.css"] });

for (const file of ["grammar/dstruct.tmLanguage.json", "LICENSE-MIT", "LICENSE-APACHE"]) {
  cpSync(`../../${file}`, `dist/${basename(file)}`);
}
const programs = options["no-server"] ? [] : buildPrograms();
for (const program of programs) {
  cpSync(program, `dist/bin/${basename(program)}`);
}

await createVSIX({
  packagePath,
  target: programs.length > 0 ? platform() : undefined,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
