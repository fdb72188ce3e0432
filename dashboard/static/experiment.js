// The experiment's three curves against c: a dot for each run, the mean, and a band for how sure the mean is.

import { counted, parts, setText, whole } from "./dom.js";
import { Plot, linearAxis, logAxis, roundAxis } from "./plot.js";
import { Surface } from "./surface.js";

const BOUNDS = linearAxis(0.02, 0.53, [0.1, 0.2, 0.3, 0.4, 0.5]);
const MEASURES = ["major_clusters", "entropy", "interactions"];

/** [c, mean, standard error] of `value` over the runs at each c. */
function summarise(rows, value) {
  const bounds = [...new Set(rows.map((row) => row.confidence_bound))].sort((a, b) => a - b);
  return bounds.map((bound) => {
    const values = rows.filter((row) => row.confidence_bound === bound).map(value);
    const mean = values.reduce((sum, each) => sum + each) / values.length;
    const squares = values.reduce((sum, each) => sum + (each - mean) ** 2, 0);
    return [bound, mean, Math.sqrt(squares / Math.max(1, values.length - 1) / values.length)];
  });
}

export class Experiment {
  constructor(element, { store, theme, redraw }) {
    Object.assign(this, { element, store, theme, parts: parts(element) });
    this.surfaces = MEASURES.map((measure) => new Surface(this.parts[measure], redraw));
    store.on("scene", () => (element.hidden = !store.sweep));
  }

  draw() {
    const { sweep, scene } = this.store;
    if (!sweep || !this.surfaces.every((surface) => surface.visible)) return;
    MEASURES.forEach((measure, i) => this.drawMeasure(this.surfaces[i], measure, sweep.rows));
    const unsettled = sweep.rows.filter((row) => row.status !== "converged").length;
    const hollow = ` Hollow dots: ${counted(unsettled, "run")} not settled within ${whole(sweep.limit)} interactions, counted as they stood.`;
    setText(
      this.parts.progress,
      `${whole(sweep.rows.length)} of ${whole(sweep.size)} runs · ${scene.title}, ${counted(scene.labels.length, "agent")}`,
    );
    setText(this.parts.unsettled, unsettled ? hollow : "");
    this.parts.bar.value = sweep.rows.length / sweep.size;
  }

  drawMeasure(surface, measure, rows) {
    const { theme } = this;
    const isTime = measure === "interactions";
    const values = rows.map((row) => row[measure]);
    const [lowest, highest] = rows.length
      ? [Math.min(...values), Math.max(...values)]
      : isTime
        ? [1e3, 1e6]
        : [0, 4];
    const axis = isTime ? logAxis(lowest, highest) : roundAxis(highest, 6, measure === "entropy" ? 0.1 : 1);
    const context = surface.begin();
    const plot = new Plot(context, surface, theme, BOUNDS, axis, { left: 3.4, bottom: 3.2 });
    plot.text(
      "confidence bound c",
      (plot.left + plot.right) / 2,
      surface.height - theme.textSize * 0.7,
      "center",
    );
    // Times differ by factors, so they are averaged as logarithms.
    const [forth, back] = isTime
      ? [(v) => Math.log(Math.max(v, 1)), Math.exp]
      : [(v) => v, (v) => Math.max(v, 0)];
    for (const [model, colour, side, dashes] of [
      ["baseline", theme.second, 1, [6, 4]],
      ["adaptive", theme.accent, -1, []],
    ]) {
      const own = rows.filter((row) => row.model === model);
      const means = summarise(own, (row) => forth(row[measure]));
      const edge = (errors) => means.map(([bound, mean, error]) => [bound, back(mean + errors * error)]);
      plot.area([...edge(2), ...edge(-2).reverse()], colour, 0.15);
      for (const row of own) {
        const offset = side * (0.003 + 0.011 * ((row.repeat * 0.618) % 1));
        const style = { hollow: row.status !== "converged", alpha: 0.5 };
        plot.dot(row.confidence_bound + offset, row[measure], 2.4, colour, style);
      }
      plot.line(edge(0), colour, 2.5, dashes);
    }
  }
}
