// The small charts beside the network: tie weights, and clusters and entropy over time.

import { Plot, linearAxis, roundAxis } from "../plot.js";

export function drawWeights(surface, theme, run) {
  const counts = run.weight_counts;
  const total = counts.reduce((sum, count) => sum + count) || 1;
  const top = Math.max(...counts) / total > 0.6 ? 1 : 0.6;
  const shares = {
    place: (share) => share / top,
    ticks: [0, top / 2, top].map((tick) => [tick, `${100 * tick}%`]),
  };
  const context = surface.begin();
  const plot = new Plot(context, surface, theme, linearAxis(0, 1, [0, 0.5, 1]), shares, { left: 3.4 });
  const width = (plot.right - plot.left) / counts.length;
  context.fillStyle = theme.accent;
  counts.forEach((count, bin) => {
    const height = count && Math.max(1.5, plot.bottom - plot.y(count / total));
    context.fillRect(plot.left + bin * width + 0.5, plot.bottom - height, width - 1, height);
  });
}

/** `lines` are [measure, colour] pairs. The scale fits all of `runs`, so that two panes can be compared. */
export function drawOverTime(surface, theme, run, runs, time, lines, smallestStep) {
  const values = runs
    .flatMap((each) => [...each.rows, each])
    .flatMap((row) => lines.map(([name]) => row[name]));
  const steps = surface.height > 110 ? 4 : 2;
  const plot = new Plot(
    surface.begin(),
    surface,
    theme,
    time,
    roundAxis(Math.max(...values), steps, smallestStep),
  );
  for (const [name, colour] of lines) {
    plot.line(
      [...run.rows.filter((row) => row.interactions <= run.interactions), run].map((row) => [
        row.interactions,
        row[name],
      ]),
      colour,
    );
    plot.dot(run.interactions, run[name], 2.75, colour);
  }
}
