// The preview's page: it draws each scene that the extension sends, and reports what the user does.

import type { Intent, Scene } from "../src/preview/messages";
import { fitState } from "../src/preview/state";
import type { Picture, State } from "../src/protocol";
import { scriptButtons, Stepper } from "./counterexamples";
import { Diagram } from "./diagram";
import { byId, rebuild } from "./dom";
import { inputControls } from "./inputs";
import { describeKey, keyMenu } from "./keys";
import { Simulator } from "./simulator";
import { Viewport } from "./viewport";

const host = acquireVsCodeApi();
const canvas = byId("canvas");
const viewport = new Viewport(byId("viewport"), canvas, (area) => {
  send({ kind: "setArea", area });
});
const simulator = new Simulator(
  (move) => {
    send({ kind: "move", move });
  },
  () => {
    draw(scene);
  },
);
const diagram = new Diagram(canvas, document.currentScript?.nonce ?? "", simulator, send);
const stepper = new Stepper((state) => {
  send({ kind: "setState", state });
  // A step can have the state that is already shown, and then no new scene comes.
  drawSteps();
});
let scene: Scene = { ports: false, locked: false };

function send(intent: Intent): void {
  host.postMessage(intent);
}

function setState(state: State | undefined): void {
  stepper.leave();
  send({ kind: "setState", state });
}

function toggleRun(): void {
  const { picture, state, replay } = scene;
  if (!picture || state || replay) setState(undefined);
  else if (picture.whole || picture.hasValues) send({ kind: "simulate" });
  else setState(fitState({ true: [], returns: {} }, picture.inputs));
}

function drawSteps(): void {
  const { picture, replay, notice } = scene;
  if (!picture) return;
  const scripts = scriptButtons(picture, (script) => {
    send({ kind: "simulate", script });
  });
  const controls = [...scripts, ...stepper.controls(picture)];
  // The simulator takes their room, and those of an old picture may no longer be true.
  rebuild(byId("counterexamples"), replay || notice !== undefined ? [] : controls);
}

function drawStatus(picture: Picture, notice: string | undefined): void {
  const menu = keyMenu(picture, (key) => {
    send({ kind: "setKey", key });
  });
  rebuild(byId("keys"), menu);
  const text = picture.key ? describeKey(picture.key) : picture.summary;
  Object.assign(byId("summary"), { textContent: text, title: text, hidden: notice !== undefined });
}

function draw(previous: Scene): void {
  const { picture, ports, state, replay, notice, locked } = scene;
  const view = picture?.view;
  const run = !!(state ?? replay);
  const pressed = { graph: view === "graph", tree: view === "tree", ports, run, lock: locked };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).ariaPressed = String(isPressed);
  const text = notice ?? "";
  Object.assign(byId("notice"), { textContent: text, title: text, hidden: notice === undefined });
  document.body.classList.toggle("empty", !picture);
  canvas.classList.toggle("stale", notice !== undefined);
  if (!picture) return;

  byId("name").textContent = picture.name;
  byId("ports").hidden = !picture.whole;
  drawStatus(picture, notice);
  simulator.show(picture.simulation, replay);
  diagram.show(picture);
  const isAnother = scene.uri !== previous.uri || picture.name !== previous.picture?.name;
  if (isAnother) stepper.leave();
  drawSteps();
  rebuild(byId("inputs"), state ? inputControls(picture, state, setState) : []);
  rebuild(byId("simulator"), simulator.controls(picture.key));
  const present = document.querySelector('.timeline [aria-pressed="true"]');
  present?.scrollIntoView({ block: "nearest", inline: "center" });

  if (isAnother || view !== previous.picture?.view) {
    viewport.fit();
  } else if (String(picture.cursorNodes) !== String(previous.picture?.cursorNodes)) {
    const part = canvas.querySelector(".cursor");
    if (part) viewport.reveal(part);
  }
}

const intents: Record<string, Intent> = {
  graph: { kind: "setView", view: "graph" },
  tree: { kind: "setView", view: "tree" },
  ports: { kind: "togglePorts" },
  lock: { kind: "toggleLock" },
  export: { kind: "export" },
};
for (const [id, intent] of Object.entries(intents)) byId(id).onclick = send.bind(null, intent);
byId("run").onclick = toggleRun;
byId("fit").onclick = viewport.fit.bind(viewport);
for (const [id, steps] of Object.entries({ "zoom-in": 1, "zoom-out": -1 })) {
  byId(id).onclick = (): void => {
    viewport.zoom(steps);
  };
}

const shortcuts = new Map<string, () => void>([
  ["t", simulator.tick],
  ["h", simulator.halt],
  ["b", send.bind(null, { kind: "move", move: { kind: "back" } })],
  ["p", send.bind(null, { kind: "togglePorts" })],
]);
document.addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey, target }) => {
  const isTyping = target instanceof Element && target.matches("input, select");
  if (!(isTyping || ctrlKey || metaKey || altKey)) shortcuts.get(key.toLowerCase())?.();
});

window.addEventListener("message", ({ data }: MessageEvent<Scene>) => {
  // Rebuilding the controls for nothing would swallow a click that is under way.
  if (JSON.stringify(data) === JSON.stringify(scene)) return;
  const previous = scene;
  scene = data;
  draw(previous);
});
send({ kind: "ready" });
