// Axes, lines and dots for the charts.

import { compact } from "./dom.js";

/** An axis has `place`, which maps a value into [0, 1], and `ticks` as [value, label] pairs. */
export function linearAxis(low, high, ticks) {
  return { place: (value) => (value - low) / (high - low), ticks: ticks.map((tick) => [tick, `${tick}`]) };
}

/** From 0 to a round number at or above `highest`, in at most `steps` steps. */
export function roundAxis(highest, steps = 3, smallestStep = 0.1) {
  const rough = Math.max(highest / steps, smallestStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const count = Math.max(1, Math.ceil(highest / step));
  const ticks = Array.from({ length: count + 1 }, (_, i) => Number((i * step).toPrecision(6)));
  return linearAxis(0, count * step, ticks);
}

export function logAxis(lowest, highest) {
  const round = Array.from({ length: 24 }, (_, i) => (i % 2 ? 3 : 1) * 10 ** (i >> 1));
  const low = round.findLast((tick) => tick <= lowest) ?? 1;
  const high = round.find((tick) => tick >= highest && tick > low);
  return {
    place: (value) => Math.log(Math.max(value, 1) / low) / Math.log(high / low),
    ticks: round.filter((tick) => low <= tick && tick <= high).map((tick) => [tick, compact(tick)]),
  };
}

/** Linear until each agent has met about once, and logarithmic after. It grows in jumps, so that it rests. */
export function timeAxis(agents, now) {
  let end = agents * 30;
  while (end < now) end *= 3;
  const place = (time) => Math.log1p(time / agents) / Math.log1p(end / agents);
  const ticks = [[0, "0"]];
  for (let tick = 10; tick <= end; tick *= 10) ticks.push([tick, compact(tick)]);
  return { place, ticks, end };
}

/** Leaves out each tick whose label would run into the one before. */
function spaced(ticks, toPixels, gap) {
  let last = Infinity;
  return ticks.filter(([value]) => {
    if (Math.abs(toPixels(value) - last) < gap) return false;
    last = toPixels(value);
    return true;
  });
}

export class Plot {
  /** Draws the grid and labels. `margins` are in lines of text. */
  constructor(context, size, theme, xAxis, yAxis, margins = {}) {
    const { left = 2.6, right = 1, top = 0.7, bottom = 1.7 } = margins;
    const em = theme.textSize;
    Object.assign(this, { context, theme, left: left * em, top: top * em });
    this.right = size.width - right * em;
    this.bottom = size.height - bottom * em;
    this.x = (value) => this.left + xAxis.place(value) * (this.right - this.left);
    this.y = (value) => this.bottom - yAxis.place(value) * (this.bottom - this.top);

    context.fillStyle = theme.grid;
    for (const [value] of yAxis.ticks)
      context.fillRect(this.left, Math.round(this.y(value)), this.right - this.left, 1);
    const across = spaced(xAxis.ticks, this.x, 2.6 * em);
    for (const [value] of across) context.fillRect(Math.round(this.x(value)), this.bottom, 1, 4);
    for (const [value, label] of across) this.text(label, this.x(value), this.bottom + em * 1.1, "center");
    for (const [value, label] of spaced(yAxis.ticks, this.y, 1.3 * em)) {
      this.text(label, this.left - em / 2, this.y(value), "right");
    }
  }

  text(words, x, y, textAlign, fillStyle = this.theme.muted) {
    const font = `${this.theme.textSize}px ${this.theme.font}`;
    Object.assign(this.context, { font, fillStyle, textAlign, textBaseline: "middle" });
    this.context.fillText(words, x, y);
  }

  trace(points) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(this.x(x), this.y(y));
  }

  line(points, strokeStyle, lineWidth = 1.75, dashes = []) {
    Object.assign(this.context, { strokeStyle, lineWidth, lineJoin: "round" });
    this.context.setLineDash(dashes);
    this.trace(points);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  area(points, fillStyle, globalAlpha) {
    Object.assign(this.context, { fillStyle, globalAlpha });
    this.trace(points);
    this.context.fill();
    this.context.globalAlpha = 1;
  }

  dot(x, y, radius, colour, { hollow = false, alpha = 1 } = {}) {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.25, globalAlpha: alpha });
    context.beginPath();
    context.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    if (hollow) context.stroke();
    else context.fill();
    context.globalAlpha = 1;
  }
}
