import type { Area } from "../src/protocol";

const MARGIN = 14;
const MIN_SCALE = 0.02;
const MAX_SCALE = 8;
/** A small picture is not blown up beyond this to fill the panel. */
const MAX_FIT_SCALE = 1.3;
const ZOOM_STEP = 1.25;
const KEY_STEP = 48;
/** A press that moves fewer pixels than this is a click. */
const DRAG_THRESHOLD = 4;

/** Pans and zooms `canvas` within `frame`. It stays fitted until the user moves it. */
export class Viewport {
  private x = 0;
  private y = 0;
  private scale = 1;
  private fitted = true;

  constructor(
    private readonly frame: HTMLElement,
    private readonly canvas: HTMLElement,
    onResize: (area: Area) => void,
  ) {
    const observer = new ResizeObserver((entries) => {
      if (this.fitted) this.fit();
      // A layout for this area can be blown up to fill the frame.
      const room = (pixels: number): number => Math.floor((pixels - 2 * MARGIN) / MAX_FIT_SCALE);
      const [width, height] = [room(frame.clientWidth), room(frame.clientHeight)];
      const isResized = entries.some(({ target }) => target === frame);
      if (isResized && width > 0 && height > 0) onResize({ width, height });
    });
    observer.observe(frame);
    observer.observe(canvas);
    frame.addEventListener("pointerdown", this.onPointerDown);
    frame.addEventListener("wheel", this.onWheel, { passive: false });
    frame.addEventListener("keydown", this.onKeyDown);
    frame.addEventListener("focusin", ({ target }) => {
      if (target instanceof SVGElement && target.matches(":focus-visible")) this.reveal(target);
    });
  }

  fit(): void {
    const { clientWidth, clientHeight } = this.frame;
    const { offsetWidth, offsetHeight } = this.canvas;
    if (offsetWidth === 0 || clientWidth === 0) return;
    const across = (clientWidth - 2 * MARGIN) / offsetWidth;
    const down = (clientHeight - 2 * MARGIN) / offsetHeight;
    this.scale = Math.max(MIN_SCALE, Math.min(across, down, MAX_FIT_SCALE));
    this.x = (clientWidth - offsetWidth * this.scale) / 2;
    this.y = (clientHeight - offsetHeight * this.scale) / 2;
    this.pan(0, 0);
    this.fitted = true;
  }

  /** Zooms by a number of steps, keeping the point (x, y) of the frame where it is. */
  zoom(steps: number, x = this.frame.clientWidth / 2, y = this.frame.clientHeight / 2): void {
    const scale = Math.min(MAX_SCALE, Math.max(MIN_SCALE, this.scale * ZOOM_STEP ** steps));
    const shrink = 1 - scale / this.scale;
    this.scale = scale;
    this.pan((x - this.x) * shrink, (y - this.y) * shrink);
  }

  /** Pans just far enough to show `part`. */
  reveal(part: Element): void {
    if (this.fitted) return;
    const frame = this.frame.getBoundingClientRect();
    const box = part.getBoundingClientRect();
    const shift = (before: number, after: number): number =>
      Math.max(0, before + MARGIN) - Math.max(0, after + MARGIN);
    this.pan(
      shift(frame.left - box.left, box.right - frame.right),
      shift(frame.top - box.top, box.bottom - frame.bottom),
    );
  }

  private pan(dx: number, dy: number): void {
    this.x += dx;
    this.y += dy;
    this.fitted = false;
    this.canvas.style.transform = `translate(${this.x}px, ${this.y}px) scale(${this.scale})`;
  }

  private readonly onPointerDown = (down: PointerEvent): void => {
    if (down.button !== 0) return;
    const { frame } = this;
    const drag = new AbortController();
    let last = down;
    const move = (event: PointerEvent): void => {
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (last === down && Math.hypot(dx, dy) < DRAG_THRESHOLD) return;
      // Once the frame has captured the pointer, the click that ends the drag reaches no node.
      frame.setPointerCapture(down.pointerId);
      this.pan(dx, dy);
      last = event;
    };
    const end = (): void => {
      drag.abort();
    };
    window.addEventListener("pointermove", move, { signal: drag.signal });
    window.addEventListener("pointerup", end, { signal: drag.signal });
    window.addEventListener("pointercancel", end, { signal: drag.signal });
  };

  /** A pinch on a touchpad arrives as a wheel event with Ctrl. */
  private readonly onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) {
      const { left, top } = this.frame.getBoundingClientRect();
      const steps = Math.max(-1, Math.min(1, -event.deltaY / 25));
      this.zoom(steps, event.clientX - left, event.clientY - top);
    } else {
      this.pan(-event.deltaX, -event.deltaY);
    }
  };

  private readonly onKeyDown = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    if (key === "+" || key === "=") this.zoom(1);
    else if (key === "-") this.zoom(-1);
    else if (key === "0") this.fit();
    else if (key === "ArrowLeft") this.pan(KEY_STEP, 0);
    else if (key === "ArrowRight") this.pan(-KEY_STEP, 0);
    else if (key === "ArrowUp") this.pan(0, KEY_STEP);
    else if (key === "ArrowDown") this.pan(0, -KEY_STEP);
    else return;
    event.preventDefault();
  };
}
