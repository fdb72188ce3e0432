// Sketching the starting opinions: a row of bars, each of them a slider, that a finger can sweep across.

import { clamp, h, parts } from "../dom.js";

const TALLEST = 9; // one digit for each bar in a link

export class Sketch {
  constructor(dialog, { store, theme }) {
    Object.assign(this, { dialog, store, theme, parts: parts(dialog) });
    const { bars, use } = this.parts;
    const count = store.page.sketch_bars;
    this.heights = Array(count).fill(3);
    this.bars = this.heights.map((_, i) => {
      const label = `Opinions from ${i / count} to ${(i + 1) / count}`;
      const range = { "aria-valuemin": 0, "aria-valuemax": TALLEST, "aria-orientation": "vertical" };
      const onkeydown = (event) => this.onKey(i, event);
      return h("div", { role: "slider", tabindex: i ? -1 : 0, "aria-label": label, ...range, onkeydown });
    });
    bars.append(...this.bars);
    bars.onpointerdown = (event) => {
      bars.setPointerCapture(event.pointerId);
      this.last = null;
      this.paint(event);
    };
    bars.onpointermove = (event) => bars.hasPointerCapture(event.pointerId) && this.paint(event);
    use.onclick = () => {
      dialog.close();
      store.set({ opinions: `sketch:${this.heights.join("")}` });
    };
  }

  open() {
    const [kind, digits] = this.store.settings.opinions.split(":");
    if (kind === "sketch") this.heights = [...digits].map(Number);
    this.heights.forEach((height, bar) => this.set(bar, height));
    this.dialog.showModal();
  }

  paint({ clientX, clientY }) {
    const { left, bottom, width, height } = this.parts.bars.getBoundingClientRect();
    const bar = clamp(Math.floor(((clientX - left) / width) * this.bars.length), 0, this.bars.length - 1);
    const from = this.last ?? bar; // a quick sweep jumps over bars
    for (let each = Math.min(from, bar); each <= Math.max(from, bar); each++) {
      if (each !== from || each === bar) this.set(each, Math.round(((bottom - clientY) / height) * TALLEST));
    }
    this.last = bar;
  }

  onKey(bar, event) {
    const [rise, move] =
      { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
    if (rise === undefined) return;
    event.preventDefault();
    this.set(bar, this.heights[bar] + rise);
    this.bars[bar + move]?.focus();
  }

  set(bar, wanted) {
    const height = (this.heights[bar] = clamp(wanted, 0, TALLEST));
    const element = this.bars[bar];
    element.setAttribute("aria-valuenow", height);
    element.style.setProperty("--height", `${(100 * height) / TALLEST}%`);
    element.style.color = this.theme.colourOf((bar + 0.5) / this.bars.length);
    this.parts.use.disabled = !this.heights.some(Boolean);
  }
}
