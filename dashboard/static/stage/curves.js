// The experiment's two kinds of chart. Each returns its dots, as {run, x, y}, so that they can be pointed at.

import { Plot, linearAxis, logAxis, roundAxis } from "../plot.js";

const OPINIONS = linearAxis(0, 1, [0, 0.25, 0.5, 0.75, 1]);

/** Runs at one value stand side by side: the model to the left of the tick, and its rival to the right. */
function across({ point, side, repeat }) {
  return point + (side ? 1 : -1) * (0.05 + 0.3 * ((repeat * 0.618) % 1));
}

function frame(surface, theme, sweep, yAxis) {
  const count = sweep.ticks.length;
  const xAxis = { place: (point) => (point + 0.5) / count, ticks: sweep.ticks.map((label, i) => [i, label]) };
  const plot = new Plot(surface.begin(), surface, theme, xAxis, yAxis, { left: 3.4, bottom: 3.2 });
  plot.text(sweep.label, (plot.left + plot.right) / 2, surface.height - theme.textSize * 0.7, "center");
  return plot;
}

/** Where opinions ended: a dot for each group in each run, as large as the group. */
export function drawBifurcation(surface, theme, sweep) {
  const plot = frame(surface, theme, sweep, OPINIONS);
  const largest = Math.min(9, (plot.right - plot.left) / sweep.ticks.length / 5);
  return sweep.rows.flatMap((row, run) =>
    row.groups.map(([opinion, share]) => {
      const colour = row.side ? theme.tie : theme.colourOf(opinion);
      const style = { hollow: !row.ended, alpha: row.side ? 0.35 : 0.65 };
      plot.dot(across(row), opinion, Math.max(1, largest * Math.sqrt(share)), colour, style);
      return { run, x: plot.x(across(row)), y: plot.y(opinion) };
    }),
  );
}

/** [point, mean, standard error] of `value` over the runs at each point. */
function summarise(rows, value) {
  const points = [...new Set(rows.map((row) => row.point))].sort((a, b) => a - b);
  return points.map((point) => {
    const values = rows.filter((row) => row.point === point).map(value);
    const mean = values.reduce((sum, each) => sum + each) / values.length;
    const squares = values.reduce((sum, each) => sum + (each - mean) ** 2, 0);
    return [point, mean, Math.sqrt(squares / Math.max(1, values.length - 1) / values.length)];
  });
}

function measureAxis(values, isTime) {
  if (!values.length) return isTime ? logAxis(1e3, 1e6) : roundAxis(4, 4);
  const [lowest, highest] = [Math.min(...values), Math.max(...values)];
  if (isTime) return logAxis(lowest, highest);
  const step = values.every(Number.isInteger) ? 1 : 0.01;
  if (lowest >= 0) return roundAxis(highest, 5, step);
  const end = roundAxis(Math.max(highest, -lowest), 2, step).ticks.at(-1)[0];
  return linearAxis(-end, end, [-end, 0, end]);
}

/** A dot for each run, the mean, and a band for how sure the mean is. */
export function drawMeasure(surface, theme, sweep, measure) {
  const rows = sweep.rows
    .map((row, run) => ({ ...row, run, value: row.measures[measure] }))
    .filter(({ value }) => value !== null && value !== undefined);
  const isTime = measure === "interactions";
  const plot = frame(
    surface,
    theme,
    sweep,
    measureAxis(
      rows.map(({ value }) => value),
      isTime,
    ),
  );
  // Times differ by factors, so they are averaged as logarithms.
  const [forth, back] = isTime ? [(v) => Math.log(Math.max(v, 1)), Math.exp] : [(v) => v, (v) => v];
  for (const [side, colour, dashes] of [
    [1, theme.tie, [6, 4]],
    [0, theme.accent, []],
  ]) {
    const own = rows.filter((row) => row.side === side);
    const means = summarise(own, ({ value }) => forth(value));
    const edge = (errors) => means.map(([point, mean, error]) => [point, back(mean + errors * error)]);
    plot.area([...edge(2), ...edge(-2).reverse()], colour, 0.15);
    for (const row of own) plot.dot(across(row), row.value, 2.4, colour, { hollow: !row.ended, alpha: 0.5 });
    plot.line(edge(0), colour, 2.5, dashes);
  }
  return rows.map((row) => ({ run: row.run, x: plot.x(across(row)), y: plot.y(row.value) }));
}
