// Every agent's opinion over time, with the present histogram along the same axis.

import { Plot, linearAxis } from "../plot.js";

const OPINIONS = linearAxis(0, 1, [0, 0.25, 0.5, 0.75, 1]);
const BINS = 40;
const HISTOGRAM_LINES = 5.5; // its greatest width, in lines of text
const STORED_MAX = 65535;

export class Trajectories {
  // The past seldom changes, so it is painted once, onto a canvas of its own.
  past = document.createElement("canvas");

  constructor(surface, theme) {
    this.surface = surface;
    this.theme = theme;
  }

  draw(run, time, followed, furthest) {
    const { surface, theme } = this;
    const context = surface.begin();
    this.lines = Math.min(HISTOGRAM_LINES, (0.14 * surface.width) / theme.textSize);
    const plot = new Plot(context, surface, theme, time, OPINIONS, { left: 3, right: this.lines + 1 });
    const last = this.paintPast(plot, run, time);
    context.drawImage(this.past, 0, 0, surface.width, surface.height);
    if (run.interactions >= last.interactions) this.paintBetween(context, plot, last, run, 1);
    if (run.interactions < furthest) this.veil(context, plot, run.interactions);
    for (const opinion of run.media ?? []) {
      plot.line(
        [
          [0, opinion],
          [time.end, opinion],
        ],
        theme.ink,
        1,
        [5, 4],
      );
    }
    const rows = run.rows.filter((row) => row.interactions <= run.interactions);
    for (const agent of followed) {
      const points = rows.map((row) => [row.interactions, row.opinions[agent] / STORED_MAX]);
      plot.line([...points, [run.interactions, run.opinions[agent]]], theme.ink, 1.5);
      plot.dot(run.interactions, run.opinions[agent], 3, theme.ink);
    }
    this.drawHistogram(context, plot, run.opinions);
  }

  /** After scrubbing back, what is still to come is shown faintly. */
  veil(context, plot, now) {
    const [x, height] = [plot.x(now), plot.bottom - plot.top + 4];
    Object.assign(context, { fillStyle: this.theme.card, globalAlpha: 0.78 });
    context.fillRect(x, plot.top - 2, plot.right - x + 1, height);
    Object.assign(context, { fillStyle: this.theme.accent, globalAlpha: 1 });
    context.fillRect(x, plot.top - 2, 1.5, height);
  }

  /** Add the rows that are new, or start again if the axes or the past have changed. Returns the last row painted. */
  paintPast(plot, { rows }, time) {
    const { canvas, ratio } = this.surface;
    const context = this.past.getContext("2d");
    const key = [canvas.width, canvas.height, time.end, this.theme.name].join();
    if (key !== this.key || rows[this.painted] !== this.last) {
      Object.assign(this, { key, painted: 0 });
      Object.assign(this.past, { width: canvas.width, height: canvas.height });
      context.scale(ratio, ratio);
    }
    const spacing = rows[0].opinions.length > 500 ? 4 : 1;
    for (let next = this.painted + 1; next < rows.length; next++) {
      const from = rows[this.painted];
      const edited = rows[next].interactions === rows[next - 1].interactions;
      if (!edited && plot.x(rows[next].interactions) - plot.x(from.interactions) < spacing) continue;
      this.paintBetween(context, plot, from, rows[next], STORED_MAX);
      this.painted = next;
    }
    return (this.last = rows[this.painted]);
  }

  paintBetween(context, plot, from, to, scale) {
    const [left, right] = [plot.x(from.interactions), plot.x(to.interactions)];
    const agents = from.opinions.length;
    if (to.interactions === 0) return this.paintStart(context, plot, from);
    // Agents that move together share one stroke, as dark as all of theirs would have been.
    const strokes = new Map();
    const levels = Math.min(4000, Math.ceil((plot.bottom - plot.top) * (agents > 500 ? 1 : 3)));
    for (let agent = 0; agent < agents; agent++) {
      const start = Math.round((from.opinions[agent] / STORED_MAX) * levels);
      const key = start * 4096 + Math.round((to.opinions[agent] / scale) * levels);
      strokes.set(key, (strokes.get(key) ?? 0) + 1);
    }
    const alpha = Math.min(0.85, Math.max(0.15, 7 / Math.sqrt(agents)));
    for (const [key, count] of strokes) {
      const [start, end] = [(key >> 12) / levels, (key & 4095) / levels];
      context.globalAlpha = 1 - (1 - alpha) ** count;
      context.lineWidth = count > agents / 10 || agents < 40 ? 1.75 : 1;
      context.strokeStyle = this.theme.colourOf((start + end) / 2);
      context.beginPath();
      context.moveTo(left, plot.y(start));
      context.lineTo(right, plot.y(end));
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  paintStart(context, plot, row) {
    for (const stored of row.opinions) {
      context.fillStyle = this.theme.colourOf(stored / STORED_MAX);
      context.fillRect(plot.left, plot.y(stored / STORED_MAX) - 0.5, 5, 1);
    }
  }

  drawHistogram(context, plot, opinions) {
    const { theme } = this;
    const counts = new Array(BINS).fill(0);
    for (const opinion of opinions) counts[Math.min(BINS - 1, Math.floor(opinion * BINS))]++;
    const [left, room] = [plot.right + theme.textSize * 0.8, this.lines * theme.textSize - 2];
    const full = Math.max(...counts, opinions.length / 8);
    const height = (plot.bottom - plot.top) / BINS;
    context.fillStyle = theme.grid;
    context.fillRect(left - 1, plot.top, 1, plot.bottom - plot.top);
    counts.forEach((count, bin) => {
      context.fillStyle = theme.colourOf((bin + 0.5) / BINS);
      context.fillRect(
        left,
        plot.y((bin + 1) / BINS),
        count && Math.max(2, (room * count) / full),
        Math.max(1, height - 0.5),
      );
    });
    plot.text("now", left + room / 2, plot.bottom + theme.textSize * 1.1, "center");
  }
}
