// Light and dark, and the colours that the canvases draw with.

import { kept } from "./dom.js";

// Stops of Matplotlib's "plasma" (CC0). It gets steadily lighter, so it reads with any colour vision.
const PLASMA = [
  "0d0887",
  "41049d",
  "6a00a8",
  "8f0da4",
  "b12a90",
  "cc4778",
  "e16462",
  "f2844b",
  "fca636",
  "fcce25",
  "f0f921",
];
// Each theme leaves out the end that would vanish into its background.
const SPAN = { light: [0.03, 0.88], dark: [0.2, 1] };
const SHADES = 64;
const INKS = ["ink", "muted", "grid", "card", "background", "accent", "second", "tie", "lit"];

function plasma(position) {
  const scaled = position * (PLASMA.length - 1);
  const stop = Math.min(Math.floor(scaled), PLASMA.length - 2);
  return [0, 2, 4].map((at) => {
    const [from, to] = [stop, stop + 1].map((i) => parseInt(PLASMA[i].slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (scaled - stop));
  });
}

export class Theme {
  constructor(root, onChange) {
    this.root = root;
    this.onChange = onChange;
    this.system = matchMedia("(prefers-color-scheme: dark)");
    this.system.onchange = () => this.apply();
  }

  toggle() {
    this.apply(kept("localStorage", "theme", this.name === "dark" ? "light" : "dark"));
  }

  apply(name = kept("localStorage", "theme") ?? (this.system.matches ? "dark" : "light")) {
    this.name = this.root.dataset.theme = name;
    const style = getComputedStyle(this.root);
    for (const ink of INKS) this[ink] = style.getPropertyValue(`--${ink}`).trim();
    this.font = style.fontFamily;
    this.textSize = parseFloat(style.fontSize) * 0.8;
    const [low, high] = SPAN[name];
    this.channels = Array.from({ length: SHADES }, (_, i) => plasma(low + ((high - low) * i) / (SHADES - 1)));
    this.shades = this.channels.map((rgb) => `rgb(${rgb})`);
    this.root.style.setProperty("--scale", this.shades.filter((_, i) => i % 7 === 0).join());
    this.onChange();
  }

  /** The index into `shades` and `channels` for an opinion. */
  shadeOf(opinion) {
    return Math.round(opinion * (SHADES - 1));
  }

  colourOf(opinion) {
    return this.shades[this.shadeOf(opinion)];
  }
}
