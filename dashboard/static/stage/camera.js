// Zoom and pan, by wheel, drag and keys. Fingers are left to the browser until the picture is zoomed in.

import { clamp } from "../dom.js";

const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Camera {
  held = null;

  /** An event that the editor has claimed, by preventing its default, does not move the camera. */
  constructor(canvas, onMove) {
    Object.assign(this, { canvas, onMove, zoom: 1, x: 0, y: 0 });
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      if (event.defaultPrevented || this.zoom === 1) return;
      canvas.setPointerCapture(event.pointerId);
      this.held = this.fromCentre(event);
    });
    canvas.addEventListener("pointermove", (event) => this.onDrag(event));
    canvas.addEventListener("lostpointercapture", () => (this.held = null));
    canvas.addEventListener("keydown", (event) => {
      if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
      if (this.press(event.key)) event.preventDefault();
    });
  }

  fromCentre({ offsetX, offsetY }) {
    return [offsetX - this.canvas.clientWidth / 2, offsetY - this.canvas.clientHeight / 2];
  }

  reset() {
    this.zoomBy(0);
  }

  pan(x, y) {
    const within = (value, size) => clamp(value, (size * (1 - this.zoom)) / 2, (size * (this.zoom - 1)) / 2);
    this.x = within(this.x + x, this.canvas.clientWidth);
    this.y = within(this.y + y, this.canvas.clientHeight);
    this.onMove();
  }

  /** Zoom so that the point [x, y] stays where it is. */
  zoomBy(factor, [x, y] = [0, 0]) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, 30);
    this.canvas.classList.toggle("dw-zoomed", this.zoom > 1);
    this.pan((x - this.x) * (1 - this.zoom / before), (y - this.y) * (1 - this.zoom / before));
  }

  onWheel(event) {
    const page = this.canvas.closest(".dw");
    const scrolls = !page.matches(".dw-standalone") || page.scrollHeight > page.clientHeight + 1;
    if (scrolls && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-pixels / 500), this.fromCentre(event));
  }

  onDrag(event) {
    if (!this.held || !event.isPrimary) return;
    const [before, after] = [this.held, this.fromCentre(event)];
    this.held = after;
    this.pan(after[0] - before[0], after[1] - before[1]);
  }

  /** Do what `key` stands for, and say whether it stands for anything. */
  press(key) {
    if (key in ARROWS) this.pan(...ARROWS[key].map((sign) => 40 * sign));
    else if (key === "+" || key === "=") this.zoomBy(1.4);
    else if (key === "-") this.zoomBy(1 / 1.4);
    else if (key === "0") this.reset();
    else return false;
    return true;
  }
}
