// Zoom and pan, by wheel, drag, pinch and keys.

import { clamp } from "./dom.js";

const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Camera {
  pointers = new Map();

  constructor(canvas, onMove) {
    Object.assign(this, { canvas, onMove, zoom: 1, x: 0, y: 0 });
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.fromCentre(event));
    });
    canvas.addEventListener("pointermove", (event) => this.onDrag(event));
    canvas.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("dblclick", () => this.reset());
    canvas.addEventListener("keydown", (event) => this.onKey(event));
  }

  fromCentre({ offsetX, offsetY }) {
    return [offsetX - this.canvas.clientWidth / 2, offsetY - this.canvas.clientHeight / 2];
  }

  reset() {
    Object.assign(this, { zoom: 1, x: 0, y: 0 });
    this.onMove();
  }

  pan(x, y) {
    this.x += x;
    this.y += y;
    this.onMove();
  }

  /** Zoom so that the point [x, y] stays where it is. */
  zoomBy(factor, [x, y] = [0, 0]) {
    const change = clamp(this.zoom * factor, 0.5, 30) / this.zoom;
    this.zoom *= change;
    this.pan((x - this.x) * (1 - change), (y - this.y) * (1 - change));
  }

  onWheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-pixels / 500), this.fromCentre(event));
  }

  onDrag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const after = this.fromCentre(event);
    this.pointers.set(event.pointerId, after);
    const other = [...this.pointers.values()].find((point) => point !== after);
    if (!other) return this.pan(after[0] - before[0], after[1] - before[1]);
    const apart = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    this.zoomBy(apart(after) / apart(before), other);
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((sign) => 40 * sign));
    else if (event.key === "+" || event.key === "=") this.zoomBy(1.4);
    else if (event.key === "-") this.zoomBy(1 / 1.4);
    else if (event.key === "0") this.reset();
    else return;
    event.preventDefault();
  }
}
