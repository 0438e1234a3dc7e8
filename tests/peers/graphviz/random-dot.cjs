// Seeded random DOT that leans on subgraphs, defaults, `strict`, keys and escapes.
// Arcs lead from one tier of nodes to a later one, so there are no cycles.

const TIERS = [
  ["a", '"b c"', "1.5"],
  ["d", '"e\\nf"', '"g&amp;h"'],
  ["é", '"i\\"j"', "<k>"],
];
// No `\L`, which in a label stands for that label. No four backslashes in a row, after which
// Graphviz's JSON loses a letter.
const PIECES = String.raw`\G \N \E \T \H \n \l \r \\. \\N \" \q &eacute; &le; &#65; &#x3b1; &amp;lt; & é`;
const RECORDS = ['"<p> \\N|{<y> yes|no}"', '"\\N \\| \\{x\\} \\<y\\>"', '"{\\N|&lt;\\l}|z"'];
const MARKUP = ["<\\N <b>bold</b> &eacute;>", "<\\N<br/>two \\n \\\\ &lt;>"];

/** Starts every `xlabel`, which Graphviz reports together with the `label`. */
const XLABEL = "x~";

function randomDot(seed) {
  let state = (seed * 2654435761) % 2147483647;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  const pick = (choices) => choices[below(choices.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const isStrict = below(3) === 0;
  let labels = 0;

  const pieces = () => some(2, () => pick(PIECES.split(" "))).join("");
  const arcText = (start) => `"${start}${labels++} \\E" + " ${pieces()}\\\n"`;
  const arcAttribute = () =>
    pick([
      () => `label=${arcText("l")}`,
      () => `label=${arcText("l")}`,
      () => `label=<h${labels++} <i>\\T</i> &rarr; \\H>`,
      () => `xlabel=${arcText(XLABEL)}`,
      () => `${pick(["taillabel", "headlabel"])}=${arcText("e")}`,
      () => pick(['label=""', 'xlabel=""', "color=red", "style=invis", "style=bold"]),
    ])();
  const nodeAttribute = () =>
    pick([
      () => `label="\\N ${pieces()}"`,
      () => `label=${pick([...RECORDS, ...MARKUP])}`,
      () => `shape=${pick(["record", "Mrecord", "box"])}`,
    ])();
  const list = (attributes) => `[${attributes.join(pick([", ", "; ", " ", "]["]))}]`;
  const defaults = () =>
    below(2) ? `edge ${list(some(2, arcAttribute))}` : `node ${list(some(2, nodeAttribute))}`;

  const node = (tier) => pick(TIERS[tier]) + pick(["", "", "", ":n"]);
  function endpoint(tier, depth) {
    if (depth > 2 || below(3)) return [node(tier), ...some(below(2), () => node(tier))].join(", ");
    const body = some(2, () => (below(3) ? endpoint(tier, depth + 1) : defaults()));
    return `${pick(["", "subgraph ", `subgraph x${tier} `, `subgraph x${tier} `])}{ ${body.join("; ")} }`;
  }
  function arcs(depth) {
    const tiers = pick(["01", "02", "12", "012"]).split("").map(Number);
    const attributes = some(2, arcAttribute);
    // Given a new key in a subgraph, Graphviz adds a second arc even to a strict graph.
    if (below(2) && !(isStrict && depth > 0)) attributes.push(`key=${pick(["k", "m"])}`);
    if (below(8) === 0) {
      tiers.reverse();
      attributes.push("dir=back");
    }
    return `${tiers.map((tier) => endpoint(tier, depth)).join(" -> ")} ${list(attributes)}`;
  }
  function statement(depth) {
    const kind = below(depth > 2 ? 6 : 8);
    if (kind < 3) return arcs(depth);
    if (kind < 5) return defaults();
    if (kind < 6) return `${endpoint(below(3), depth)} ${list(some(2, nodeAttribute))}`;
    const body = some(4, () => statement(depth + 1));
    return `subgraph ${pick(["", "p", "p", "q"])} { ${body.join("; ")} }`;
  }

  return `${isStrict ? "strict " : ""}digraph Chart {
  edge [headlabel="default \\E"]
  ${Array.from({ length: 4 + below(10) }, () => statement(0)).join(";\n  ")};
  top -> { ${TIERS.flat().join(" ")} } [label="to \\H", style=solid]
}
`;
}

module.exports = { XLABEL, randomDot };
