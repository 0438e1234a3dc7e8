const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { test } = require("node:test");
const pictures = require("../pictures.cjs");

const { AWKWARD_NAMES, COLLAPSED, SOURCES, VIEWS, awkward, compile, draw, tangles } = pictures;

/** What `dot` drew. It must not even warn. */
function dot(format, source, view) {
  const input = draw(source, "dot", view);
  const run = spawnSync("dot", [`-T${format}`], { input, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.deepEqual([run.status, run.stderr], [0, ""]);
  return run.stdout;
}

const ENTITIES = { lt: "<", gt: ">", amp: "&", quot: '"' };

/** From SVG, since the JSON garbles backslashes. */
function shownTexts(source, view) {
  const decode = (_, code, name) => ENTITIES[name] ?? String.fromCodePoint(code);
  const texts = [...dot("svg", source, view).matchAll(/<text[^>]*>([^<]*)</g)];
  return texts.map(([, text]) => text.replace(/&(?:#(\d+)|(\w+));/g, decode));
}

function layOut(source, view) {
  const { objects = [], edges = [], _subgraph_cnt: count } = JSON.parse(dot("json", source, view));
  return { clusters: objects.slice(0, count), nodes: objects.slice(count), objects, edges };
}

for (const source of [...SOURCES, { name: "more tangles", text: tangles(20) }]) {
  test(`${source.name}: the graph view has the compiled nodes, arcs and modules`, () => {
    const { structures } = JSON.parse(compile(source));
    const { clusters, nodes, edges } = layOut(source, "graph");
    const all = structures.flatMap((structure) => structure.nodes);
    assert.deepEqual(
      nodes.map(({ shape }) => shape === "ellipse"),
      all.map(({ kind }) => kind === "condition"),
    );

    const id = (object) => object - clusters.length;
    const drawn = edges.flatMap(({ tail, head, label }) =>
      label.split(",").map((one) => `${id(tail)} ${one} ${id(head)}`),
    );
    let base = 0;
    const compiled = structures.flatMap((structure) => {
      const first = base;
      base += structure.nodes.length;
      return structure.edges.map((e) => `${first + e.source} ${e.label} ${first + e.target}`);
    });
    assert.deepEqual(drawn.sort(), compiled.sort());

    const modules = structures.flatMap(({ analysis }) => analysis.decomposition);
    assert.equal(clusters.length, modules.length + structures.length);
    assert.equal(
      clusters.filter(({ label }) => label === "prime").length,
      modules.filter(({ kind }) => kind === "prime").length,
    );
  });

  test(`${source.name}: the tree view is a tree for each definition, in order`, () => {
    const { clusters, nodes, objects, edges } = layOut(source, "tree");
    assert.equal(edges.length, nodes.length - clusters.length);
    const x = ({ head }) => parseFloat(objects[head].pos);
    for (const siblings of Map.groupBy(edges, ({ tail }) => tail).values()) {
      const places = siblings.sort((a, b) => a.head - b.head).map(x);
      assert.deepEqual(
        places,
        places.toSorted((a, b) => a - b),
      );
    }
  });
}

for (const view of VIEWS) {
  test(`a large structure is collapsed in the ${view} view`, () => {
    const { nodes } = layOut(COLLAPSED, view);
    assert.ok(nodes.length < 150 && nodes.some(({ style }) => style === "dashed"));
  });

  test(`names stay text in the ${view} view`, () => {
    for (const name of AWKWARD_NAMES) {
      const [title, ...texts] = shownTexts({ text: awkward(name) }, view);
      assert.ok(title.startsWith(`T ${name}:`), name);
      assert.ok(texts.includes(name), name);
      assert.ok(texts.join("").includes('\\u0000\\n"'), name);
    }
  });
}
