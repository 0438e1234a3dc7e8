// The preview's page: it draws each scene that the extension sends, and reports what the user does.

import type { Intent, Scene } from "../src/preview/messages";
import { fitState } from "../src/preview/state";
import type { State } from "../src/protocol";
import { Stepper } from "./counterexamples";
import { Diagram } from "./diagram";
import { byId, rebuild } from "./dom";
import { inputControls } from "./inputs";
import { Viewport } from "./viewport";

const host = acquireVsCodeApi();
const canvas = byId("canvas");
const viewport = new Viewport(byId("viewport"), canvas);
const diagram = new Diagram(canvas, document.currentScript?.nonce ?? "", send);
const stepper = new Stepper((state) => {
  send({ kind: "setState", state });
  // A step can have the state that is already shown, and then no new scene comes.
  drawSteps();
});
let scene: Scene = { view: "graph", locked: false };

function send(intent: Intent): void {
  host.postMessage(intent);
}

function setState(state: State | undefined): void {
  stepper.leave();
  send({ kind: "setState", state });
}

function toggleRun(): void {
  const { picture, state } = scene;
  setState(picture && !state ? fitState({ true: [], returns: {} }, picture.inputs) : undefined);
}

function drawSteps(): void {
  rebuild(byId("counterexamples"), stepper.controls(scene.picture?.counterexamples ?? []));
}

function draw(previous: Scene): void {
  const { picture, view, state, notice, locked } = scene;
  const pressed = { graph: view === "graph", tree: view === "tree", run: !!state, lock: locked };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).ariaPressed = String(isPressed);
  Object.assign(byId("notice"), { textContent: notice ?? "", hidden: notice === undefined });
  document.body.classList.toggle("empty", !picture);
  canvas.classList.toggle("stale", notice !== undefined);
  if (!picture) return;

  byId("name").textContent = picture.name;
  byId("summary").textContent = picture.summary;
  diagram.show(picture);
  if (picture.name !== previous.picture?.name) stepper.leave();
  drawSteps();
  rebuild(byId("inputs"), state ? inputControls(picture, state, setState) : []);

  if (picture.name !== previous.picture?.name || view !== previous.view) {
    viewport.fit();
  } else if (String(picture.cursorNodes) !== String(previous.picture.cursorNodes)) {
    const part = canvas.querySelector(".cursor");
    if (part) viewport.reveal(part);
  }
}

const intents: Record<string, Intent> = {
  graph: { kind: "setView", view: "graph" },
  tree: { kind: "setView", view: "tree" },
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

window.addEventListener("message", ({ data }: MessageEvent<Scene>) => {
  // Rebuilding the controls for nothing would swallow a click that is under way.
  if (JSON.stringify(data) === JSON.stringify(scene)) return;
  const previous = scene;
  scene = data;
  draw(previous);
});
send({ kind: "ready" });
