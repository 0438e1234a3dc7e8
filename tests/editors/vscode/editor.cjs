// Starts VS Code with the extension, and works it by keyboard and mouse.

const { execFileSync, spawn, spawnSync } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");
const { chromium } = require("playwright-core");

const CODE_SERVER = process.env.DSTRUCT_CODE_SERVER;
const WORKSPACE = path.join(__dirname, "../workspace");
const PATIENCE_MS = Number(process.env.PATIENCE_SECONDS ?? 120) * 1000;
/** How long to wait before repeating an action that VS Code may have dropped. */
const ATTEMPT_MS = PATIENCE_MS / 10;

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

/** Retries `check` until it throws nothing. */
async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

class Editor {
  home = fs.mkdtempSync(path.join(tmpdir(), "vscode-"));
  folder = path.join(this.home, "my robot");
  #settings = SETTINGS;
  #server;
  #browser;
  #failed = false;

  /** Runs for the tests of one file, on a copy of `workspace`. No dstruct program is on its PATH. */
  constructor(options) {
    before(() => this.#start(options));
    after(() => this.#stop());
  }

  async #start(options) {
    const { vsix, workspace = WORKSPACE, settings, size = [1400, 860], scale = 1 } = options;
    fs.cpSync(workspace, this.folder, { recursive: true });
    this.configure(settings);
    const env = { HOME: this.home, PATH: "/usr/bin:/bin", EXTENSIONS_GALLERY: "{}" };
    const program = [CODE_SERVER, "--user-data-dir", path.join(this.home, "data")];
    execFileSync(
      process.execPath,
      [...program, "--install-extension", path.join(process.env.VSIX_FOLDER, vsix)],
      { env },
    );

    const off = ["telemetry", "update-check", "workspace-trust", "proxy"];
    const flags = ["--bind-addr=127.0.0.1:0", "--auth=none", ...off.map((x) => `--disable-${x}`)];
    this.#server = spawn(process.execPath, [...program, ...flags], { env, detached: true });
    let log = "";
    for (const stream of [this.#server.stdout, this.#server.stderr]) {
      stream.on("data", (text) => (log += text));
    }
    const address = await eventually(() => {
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log);
      if (!found) throw new Error(`code-server did not start:\n${log}`);
      return found[1];
    });

    this.#browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    this.page = await this.#browser.newPage({
      viewport: { width: size[0], height: size[1] },
      deviceScaleFactor: scale,
    });
    this.page.setDefaultTimeout(PATIENCE_MS);
    if (options.pageScript) await this.page.addInitScript(options.pageScript);
    this.preview = this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
  }

  async #stop() {
    await this.#browser?.close();
    if (this.#server?.exitCode !== null) return;
    process.kill(-this.#server.pid, "SIGKILL");
    await once(this.#server, "exit");
  }

  configure(settings) {
    this.#settings = { ...this.#settings, ...settings };
    const file = path.join(this.home, "data/Machine/settings.json");
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, JSON.stringify(this.#settings));
  }

  #entries(text) {
    return this.page.locator(".quick-input-list .monaco-list-row", { hasText: text });
  }

  /** Clicks the entry of the open quick pick that has this text. */
  async pick(text) {
    await this.#entries(text).first().click();
  }

  async #quickOpen(text) {
    const input = this.page.locator(".quick-input-box input");
    if (await input.isVisible()) await this.page.keyboard.press("Escape");
    await this.page.locator(".command-center-center").first().click();
    await input.fill(text, { timeout: ATTEMPT_MS });
  }

  /** Asks again if the entry is not enabled yet, or if something takes the focus and closes the list. */
  async search(prefix, text) {
    const match = this.#entries(text)
      .filter({ has: this.page.locator(".highlight") })
      .first();
    await eventually(async () => {
      await this.#quickOpen(prefix + text);
      await match.click({ timeout: ATTEMPT_MS });
    });
  }

  async command(title) {
    await this.search(">", title);
  }

  async open(file) {
    await this.command("View: Focus First Editor Group");
    await this.search("", file);
    await this.editorOf(file).locator(".view-line").first().waitFor();
  }

  async reload() {
    await Promise.all([this.page.waitForEvent("load"), this.command("Developer: Reload Window")]);
  }

  async goTo(line, column) {
    await this.command("View: Focus First Editor Group");
    await eventually(async () => {
      await this.#quickOpen(`:${line}:${column}`);
      await this.#entries(`line ${line}`).click({ timeout: ATTEMPT_MS });
    });
    await this.cursorIsAt(line, column);
  }

  /** Takes the code action at the cursor that has this text, by keyboard. */
  async codeAction(text) {
    const row = (state) =>
      this.page.locator(`.action-widget .monaco-list-row${state}`, { hasText: text });
    // After the cursor moves, VS Code's own search for fixes can cancel the one that is asked for.
    await eventually(async () => {
      if (!(await row("").isVisible())) await this.page.keyboard.press("Control+Period");
      await row("").waitFor({ timeout: ATTEMPT_MS });
    });
    await eventually(async () => {
      if (!(await row(".focused").isVisible())) await this.page.keyboard.press("ArrowDown");
      await row(".focused").waitFor({ timeout: 200 });
    });
    await this.page.keyboard.press("Enter");
  }

  async cursorIsAt(line, column) {
    await this.page.locator(".statusbar").getByText(`Ln ${line}, Col ${column}`).waitFor();
  }

  editorOf(file) {
    return this.page.locator(`.editor-instance .monaco-editor[data-uri$="${file}"]`);
  }

  write(file, text) {
    const target = path.join(this.folder, file);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, text);
  }

  read(file) {
    return fs.readFileSync(path.join(this.folder, file), "utf8");
  }

  /** The ids of the bundled servers that this editor is running. */
  serverProcesses() {
    const { stdout } = spawnSync("pgrep", ["-f", `^${this.home}/.*dstruct-lsp`], {
      encoding: "utf8",
    });
    return stdout.split("\n").filter(Boolean);
  }

  /** A test that builds on the one before. It leaves a screenshot if SCREENSHOTS names a folder. */
  step(name, body) {
    test(name, async (context) => {
      if (this.#failed) return context.skip("an earlier step failed");
      try {
        await body();
      } catch (error) {
        this.#failed = true;
        throw error;
      } finally {
        const folder = process.env.SCREENSHOTS;
        const file = `${name.replace(/\W+/g, "-")}.png`;
        if (folder) await this.page.screenshot({ path: path.join(folder, file) });
      }
    });
  }
}

module.exports = { ATTEMPT_MS, Editor, eventually };
