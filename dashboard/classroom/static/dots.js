// The class's runs as dots: how they ended, or, when each student has a c, a bifurcation diagram.

import { counted } from "../../static/dom.js";
import { linearAxis, logAxis, Plot } from "../../static/plot.js";

const NO_AXIS = { place: (value) => value, ticks: [] };
const OPINIONS = linearAxis(-0.03, 1.03, [0, 0.25, 0.5, 0.75, 1]);

const settled = (dot) => dot.status === "converged";
const cutShort = (dot) => dot.status === "bailed_out";

/** The name and the dots of each side. The names are those on the students' pages, where one side has none. */
function sidesOf(dots) {
  const models = [...new Set(dots.map((dot) => dot.model))];
  const sides = models.map((model) => dots.filter((dot) => dot.model === model));
  return dots.length ? sides.map((own) => [own[0].side, own]) : [["", []]];
}

const headingOf = (name, what) => (name ? `${name} · ${what.toLowerCase()}` : what);

export function summarise({ dots, own_bounds }, shown) {
  if (!dots.length && shown) return "Each run that ends lands here as a dot.";
  const sides = sidesOf(dots);
  const runs = counted(new Set(dots.map((dot) => dot.pair)).size, "run");
  if (!shown) return `${runs} ended so far. The results appear with the predictions.`;
  if (own_bounds) return `${runs}. Each dot is a major cluster at the end of one: the larger, the more agents it holds.`;
  const shares = sides.map(([name, own]) => {
    const share = `${own.filter((dot) => dot.major_clusters === 1).length} of ${own.length}`;
    return sides.length > 1 ? `${share} (${name.toLowerCase()})` : share;
  });
  const consensus = dots.some((dot) => dot.major_clusters === 1) ? ` One major cluster in ${shares.join(" and ")}.` : "";
  return `${runs}.${consensus}${raceOf(sides)}`;
}

function raceOf([[name, first], [, second] = [null, []]]) {
  const time = (dot) => (settled(dot) ? dot.interactions : Infinity);
  const rivals = new Map(second.map((dot) => [dot.pair, dot]));
  const races = first.filter((dot) => rivals.has(dot.pair) && [dot, rivals.get(dot.pair)].some(settled));
  const won = races.filter((dot) => time(dot) < time(rivals.get(dot.pair))).length;
  return races.length ? ` ${name}: first to settle in ${won} of ${races.length}.` : "";
}

export function drawDots(surface, pageTheme, { dots, own_bounds }) {
  const theme = { ...pageTheme, textSize: pageTheme.textSize * 1.2, colourOf: (x) => pageTheme.colourOf(x) };
  const context = surface.begin();
  const sides = sidesOf(dots);
  /** A plot in one cell of a grid over the canvas, with a heading. */
  const cell = ([column, columns], [row, rows], heading, colour, xAxis, yAxis, margins) => {
    const size = { width: surface.width / columns, height: surface.height / rows };
    context.setTransform(surface.ratio, 0, 0, surface.ratio, 0, 0);
    context.translate(column * size.width, row * size.height);
    const plot = new Plot(context, size, theme, xAxis, yAxis, { top: 1.8, right: 1.6, ...margins });
    plot.text(heading, plot.left, theme.textSize * 0.7, "left", colour);
    return plot;
  };
  sides.forEach(([name, own], i) => {
    const colour = i ? theme.second : theme.accent;
    if (own_bounds) {
      const bounds = [...own_bounds, ...dots.map((dot) => dot.confidence_bound)];
      const [low, high] = [Math.min(...bounds) - 0.02, Math.max(...bounds) + 0.02];
      const ticks = Array.from({ length: 11 }, (_, tenth) => tenth / 10).filter((c) => low <= c && c <= high);
      const heading = headingOf(name, "Final opinions");
      const axis = linearAxis(low, high, ticks);
      return drawBranches(cell([i, sides.length], [0, 1], heading, colour, axis, OPINIONS, { bottom: 3 }), own);
    }
    const row = [i, sides.length];
    const most = Math.max(4, ...dots.map((dot) => dot.major_clusters));
    const least = Math.min(1, ...dots.map((dot) => dot.major_clusters));
    const whole = Array.from({ length: most - least + 1 }, (_, count) => least + count);
    const counts = linearAxis(least - 0.5, most + 0.5, whole);
    const timed = dots.every((dot) => dot.status !== "finished"); // or else all have one duration
    const title = headingOf(name, "Major clusters");
    const left = cell([0, timed ? 2 : 1], row, title, colour, counts, NO_AXIS, { left: 0.6 });
    const across = Math.floor((0.85 * (left.x(1) - left.x(0))) / theme.textSize);
    drawPiles(left, own, colour, (dot) => left.x(dot.major_clusters), Math.max(1, Math.min(5, across)));
    if (!timed) return;

    const times = dots.length ? dots.map((dot) => dot.interactions) : [1000, 100_000];
    const axis = logAxis(Math.min(...times), Math.max(...times));
    const heading = `Interactions until the end${own.some(cutShort) ? " (hollow: cut short)" : ""}`;
    const right = cell([1, 2], row, heading, colour, axis, NO_AXIS, { left: 1.4 });
    const bin = theme.textSize;
    drawPiles(right, own, colour, (dot) => Math.round(right.x(dot.interactions) / bin) * bin, 1);
  });
}

/** Dots at one place pile up, `across` to a layer. They shrink if a pile would not fit. */
function drawPiles(plot, dots, colour, placeOf, across) {
  const { context, theme } = plot;
  const piles = new Map();
  for (const dot of dots) piles.set(placeOf(dot), [...(piles.get(placeOf(dot)) ?? []), dot]);
  const layers = Math.ceil(Math.max(1, ...[...piles.values()].map((pile) => pile.length)) / across);
  const size = Math.min(theme.textSize, (plot.bottom - plot.top) / layers);
  context.fillStyle = theme.grid;
  context.fillRect(plot.left, plot.bottom, plot.right - plot.left, 1);
  Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.5 });
  for (const [place, pile] of piles) {
    pile.forEach((dot, i) => {
      const x = place + ((i % across) - (Math.min(across, pile.length) - 1) / 2) * size;
      context.beginPath();
      context.arc(x, plot.bottom - (Math.floor(i / across) + 0.55) * size, Math.max(1.5, size * 0.43), 0, 2 * Math.PI);
      context[cutShort(dot) ? "stroke" : "fill"]();
    });
  }
}

function drawBranches(plot, dots) {
  const { theme } = plot;
  plot.text("confidence bound c", (plot.left + plot.right) / 2, plot.bottom + theme.textSize * 2.3, "center");
  for (const dot of dots) {
    for (const [opinion, share] of dot.clusters) {
      const radius = Math.max(2, theme.textSize * 0.6 * Math.sqrt(share));
      plot.dot(dot.confidence_bound, opinion, radius, theme.colourOf(opinion), { alpha: 0.8, hollow: cutShort(dot) });
    }
  }
}
