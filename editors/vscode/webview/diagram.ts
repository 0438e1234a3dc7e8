import type { Intent } from "../src/preview/messages";
import type { Picture } from "../src/protocol";
import { setHandles, type Handle } from "./handles";
import type { Simulator } from "./simulator";

/** The server's SVG, with the cursor and the selected path marked on it. */
export class Diagram {
  private source = "";

  constructor(
    private readonly canvas: HTMLElement,
    private readonly nonce: string,
    private readonly simulator: Simulator,
    send: (intent: Intent) => void,
  ) {
    /** A node's handle folds it or sets its result, and the rest of it leads to its source. */
    const activate = (target: Element, isHandle: boolean): void => {
      const part = target.closest<SVGElement>("[data-node], [data-module]");
      const { node, module } = part?.dataset ?? {};
      if (module !== undefined && (isHandle || node === undefined)) {
        send({ kind: "toggleModule", module: Number(module) });
      } else if (node !== undefined && !(isHandle && simulator.cycle(Number(node)))) {
        send({ kind: "reveal", node: Number(node) });
      }
    };
    canvas.addEventListener("click", ({ target }) => {
      if (target instanceof Element) activate(target, target.closest(".handle") !== null);
    });
    canvas.addEventListener("keydown", ({ target, key }) => {
      if (target instanceof Element && ["Enter", " "].includes(key)) activate(target, key === " ");
    });
    new MutationObserver(() => {
      this.followTheme();
    }).observe(document.body, { attributeFilter: ["class"] });
  }

  show({ svg, cursorNodes, selection, simulation }: Picture): void {
    if (svg !== this.source) this.load(svg);
    const path = selection && "path" in selection ? selection.path : [];
    const running = this.all('[data-marks~="running"]').map(({ dataset }) => Number(dataset.node));
    this.mark("cursor", this.partsFor(cursorNodes));
    this.mark("selected", this.partsFor(path.slice(-1)));
    this.mark("on-path", [...this.partsFor(path), ...this.linesAlong([...path, ...running])]);
    this.canvas.classList.toggle("running", path.length > 0);
    this.canvas.classList.toggle("ticked", !!simulation?.status);
    setHandles(this.all("[data-node]"), (node) => this.handle(node));
  }

  private handle({ dataset, classList }: SVGElement): Handle | undefined {
    if (dataset.module === undefined) return this.simulator.handle(Number(dataset.node));
    return classList.contains("collapsed")
      ? { role: "fold", sign: "expand", title: "Expand" }
      : { role: "fold", sign: "collapse", title: "Collapse" };
  }

  private load(svg: string): void {
    this.source = svg;
    // The page's policy admits a style sheet only with the nonce. Names in the SVG are escaped.
    const allowed = svg.replace("<style", `<style nonce="${this.nonce}"`);
    const { documentElement } = new DOMParser().parseFromString(allowed, "image/svg+xml");
    const identity = ({ dataset }: SVGElement): string => `${dataset.node} ${dataset.module}`;
    const [focused] = this.all(":focus").map(identity);
    this.canvas.replaceChildren(documentElement);
    this.cropHeading();
    for (const part of this.all("[data-node], [data-module]")) {
      part.tabIndex = 0;
      part.role = "button";
      if (identity(part) === focused && document.hasFocus()) part.focus();
    }
    this.followTheme();
  }

  /** The page says the same, and stays in view. */
  private cropHeading(): void {
    for (const part of this.all(".heading, .summary, .legend, .background")) part.remove();
    const svg = this.canvas.querySelector("svg");
    if (!svg) return;
    // Badges come and go, and must not move the picture.
    svg.classList.add("measuring");
    const { x, y, width, height } = svg.getBBox();
    svg.classList.remove("measuring");
    // A hidden page measures nothing.
    if (width === 0) return;
    svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    svg.setAttribute("width", String(width));
    svg.setAttribute("height", String(height));
  }

  private followTheme(): void {
    const light = document.body.matches(".vscode-light, .vscode-high-contrast-light");
    this.canvas.firstElementChild?.classList.toggle("light", light);
    this.canvas.firstElementChild?.classList.toggle("dark", !light);
  }

  private all(selector: string): SVGElement[] {
    return [...this.canvas.querySelectorAll<SVGElement>(selector)];
  }

  /** The nodes with these ids, or the collapsed modules that hide them. */
  private partsFor(ids: number[]): SVGElement[] {
    const wanted = new Set(ids);
    return this.all("[data-node], .collapsed").filter(({ classList, dataset }) =>
      classList.contains("collapsed")
        ? ids.some(between(dataset.first, dataset.last))
        : wanted.has(Number(dataset.node)),
    );
  }

  /** The arcs of a path in the graph view, and the branches that lead to it in the tree view. */
  private linesAlong(path: number[]): SVGElement[] {
    const previous = new Map(path.map((id, index) => [id, path[index - 1]]));
    // An arc out of a collapsed module stands for those of all its nodes.
    const arcs = this.all(".arc").filter(({ dataset: { first, source, target } }) =>
      between(first, source)(previous.get(Number(target)) ?? NaN),
    );
    const branches = this.all(".branch").filter(({ dataset: { first, last } }) =>
      path.some(between(first, last)),
    );
    return [...arcs, ...branches];
  }

  private mark(name: string, parts: SVGElement[]): void {
    for (const part of this.all(`.${name}`)) part.classList.remove(name);
    for (const part of parts) part.classList.add(name);
  }
}

function between(first: string | undefined, last: string | undefined): (id: number) => boolean {
  return (id) => Number(first) <= id && id <= Number(last);
}
