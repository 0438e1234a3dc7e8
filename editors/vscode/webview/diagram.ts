import type { Intent } from "../src/preview/messages";
import type { Picture } from "../src/protocol";

/** The server's SVG, with the cursor and the selected path marked on it. */
export class Diagram {
  private source = "";

  constructor(
    private readonly canvas: HTMLElement,
    private readonly nonce: string,
    send: (intent: Intent) => void,
  ) {
    const activate = ({ target }: Event): void => {
      const part = (target as Element).closest<SVGElement>("[data-node], [data-module]");
      const { node, module } = part?.dataset ?? {};
      if (node !== undefined) send({ kind: "reveal", node: Number(node) });
      else if (module !== undefined) send({ kind: "toggleModule", module: Number(module) });
    };
    canvas.addEventListener("click", activate);
    canvas.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") activate(event);
    });
    new MutationObserver(() => {
      this.followTheme();
    }).observe(document.body, { attributeFilter: ["class"] });
  }

  show({ svg, cursorNodes, selection }: Picture): void {
    if (svg !== this.source) this.load(svg);
    const path = selection && "path" in selection ? selection.path : [];
    this.mark("cursor", this.partsFor(cursorNodes));
    this.mark("selected", this.partsFor(path.slice(-1)));
    this.mark("on-path", [...this.partsFor(path), ...this.linesAlong(path)]);
    this.canvas.classList.toggle("running", path.length > 0);
  }

  private load(svg: string): void {
    this.source = svg;
    // The page's policy admits a style sheet only with the nonce. Names in the SVG are escaped.
    const allowed = svg.replace("<style", `<style nonce="${this.nonce}"`);
    const { documentElement } = new DOMParser().parseFromString(allowed, "image/svg+xml");
    const focused = this.all("[data-module]:focus-visible")[0]?.dataset.module;
    this.canvas.replaceChildren(documentElement);
    this.cropHeading();
    for (const part of this.all("[data-node], [data-module]")) {
      part.tabIndex = 0;
      part.role = "button";
      if (focused !== undefined && part.dataset.module === focused) part.focus();
    }
    this.followTheme();
  }

  /** The page's header says the same, and stays in view. */
  private cropHeading(): void {
    for (const part of this.all(".heading, .summary, .background")) part.remove();
    const svg = this.canvas.querySelector("svg");
    if (!svg) return;
    const { x, y, width, height } = svg.getBBox();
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
    return this.all("[data-node], .module.collapsed").filter(
      ({ dataset: { node, first, last } }) =>
        node === undefined ? ids.some(between(first, last)) : wanted.has(Number(node)),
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
