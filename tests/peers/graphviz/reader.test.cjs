// Imports random DOT, and compares the compiled graph with what `dot` draws for the same text.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { test } = require("node:test");
const { XLABEL, randomDot } = require("./random-dot.cjs");

const GRAPHS = Number(process.env.GRAPHS ?? 200);

const run = (program, args, input) =>
  execFileSync(program, args, { input, encoding: "utf8", stdio: "pipe" });

/** On one line. Graphviz doubles the backslashes of drawn text. */
function shown(steps = []) {
  const spans = steps.filter(({ op }) => op === "T").map(({ text }) => text);
  return spans.join(" ").replaceAll("\\\\", "\\").split(/\s+/).filter(Boolean).join(" ");
}

function drawnArcs(text) {
  const { objects, edges } = JSON.parse(run("dot", ["-Tjson"], text));
  const visible = edges.filter(({ style }) => style !== "invis");
  return visible.map((edge) => {
    const [label, xlabel] = shown(edge._ldraw_).split(new RegExp(`(?=${XLABEL})`));
    const labels = [label.trim(), xlabel, shown(edge._tldraw_), shown(edge._hldraw_)];
    const ends = [edge.tail, edge.head].map((node) => shown(objects[node]._ldraw_));
    if (edge.dir === "back") ends.reverse();
    return [ends[0], labels.find(Boolean), ends[1]].join("  ");
  });
}

function importedArcs(text) {
  const source = run("dstruct", ["import", "--from", "dot", "-"], text);
  const [{ nodes, edges }] = JSON.parse(run("dstruct", ["compile", "-"], source)).structures;
  return edges.map(({ source, label, target }) =>
    [nodes[source].action, label, nodes[target].action].join("  "),
  );
}

for (let seed = 1; seed <= GRAPHS; seed++) {
  test(`randomDot(${seed}) has the arcs, labels and actions that Graphviz draws`, () => {
    const text = randomDot(seed);
    // A structure holds equal arcs once.
    assert.deepEqual(importedArcs(text).sort(), [...new Set(drawnArcs(text))].sort());
  });
}
