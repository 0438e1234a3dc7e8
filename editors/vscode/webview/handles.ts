// The small controls that the page adds to the left edge of a picture's nodes.

const SVG = "http://www.w3.org/2000/svg";

const SIGNS = {
  collapse: "M-3 0H3",
  expand: "M-3 0H3M0-3V3",
  running: "M-1.8-2.6L2.6 0L-1.8 2.6Z",
  success: "M-3 0L-1 2.4L3-2.4",
  failure: "M-2.4-2.4L2.4 2.4M2.4-2.4L-2.4 2.4",
  other: "M-3 0H-2.9M0 0H.1M3 0H3.1",
};

export type Sign = keyof typeof SIGNS;

export interface Handle {
  /** `fold` or `answer`. */
  role: string;
  sign: Sign;
  title: string;
}

function create(tag: string, attributes: Record<string, string>, ...children: (Node | string)[]) {
  const created = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

/** Gives each node the handle that `handleOf` returns for it, in place of the one that it had. */
export function setHandles(
  nodes: SVGElement[],
  handleOf: (node: SVGElement) => Handle | undefined,
): void {
  // Measuring between changes would lay the picture out once for each node.
  const boxes = nodes.map((node) => node.querySelector<SVGGraphicsElement>(".shape")?.getBBox());
  for (const [index, node] of nodes.entries()) {
    const [box, handle, old] = [boxes[index], handleOf(node), node.querySelector(".handle")];
    // Replacing it for nothing would swallow a click that is under way.
    if (old?.textContent === handle?.title) continue;
    old?.remove();
    if (!box || !handle) continue;
    const { role, sign, title } = handle;
    const transform = `translate(${box.x - 3} ${box.y + box.height / 2})`;
    node.append(
      create(
        "g",
        { class: `handle ${role}`, "data-sign": sign, transform },
        create("title", {}, title),
        create("rect", { x: "-6.5", y: "-6.5", width: "13", height: "13", rx: "3" }),
        create("path", { d: SIGNS[sign] }),
      ),
    );
  }
}
