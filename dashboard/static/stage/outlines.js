// A line round each of the largest clusters, with its size.

import { whole } from "../dom.js";
import { drawLabel, labelWidth, mediaBox } from "./marks.js";

const MOST = 8;
const LEAST_SHARE = 0.03;
const STRAYS = 0.1; // agents of other clusters that an outline may take in, for each of its own
// Where a label is tried: above its cluster, below it, and then all round.
const DIRECTIONS = [0, 8, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 7, -7].map((step) =>
  [Math.sin((step * Math.PI) / 8), -Math.cos((step * Math.PI) / 8)].map((part) => Number(part.toFixed(3))),
);

const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** The corners of the convex hull of [x, y] points, in order (Andrew's monotone chain). */
function hull(points) {
  points.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const half = (ordered) => {
    const chain = [];
    for (const point of ordered) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  return [...half(points), ...half(points.reverse())];
}

const isWithin = (corners, point) => corners.every((corner, i) => turn(corners.at(i - 1), corner, point) > 0);

/** Whether so many agents of other clusters stand within `corners` that a line round them would mislead. */
function isMixed(view, corners, { clusters }, members) {
  const own = clusters[members[0]];
  let allowed = STRAYS * members.length;
  for (let agent = 0; agent < clusters.length && allowed >= 0; agent++) {
    if (clusters[agent] !== own && isWithin(corners, view.at(agent))) allowed--;
  }
  return allowed < 0;
}

/** The widest empty strip that runs along a side of one of two hulls and lies between them. */
function gapBetween(one, other) {
  const beyond = (corners, points) =>
    corners.map((corner, i) => {
      const before = corners.at(i - 1);
      const length = Math.hypot(corner[0] - before[0], corner[1] - before[1]) || 1;
      return Math.min(...points.map((point) => -turn(before, corner, point) / length));
    });
  return Math.max(...beyond(one, other), ...beyond(other, one));
}

function largest(clusters) {
  const members = [];
  clusters.forEach((cluster, agent) => (members[cluster] ??= []).push(agent));
  const least = Math.max(2, LEAST_SHARE * clusters.length);
  return members
    .filter((agents) => agents.length >= least)
    .sort((a, b) => b.length - a.length)
    .slice(0, MOST);
}

/** The clusters that stand apart, each with the margin that keeps its line clear of the others'. */
function outlinesOf(view, run) {
  const outlines = [];
  for (const agents of largest(run.clusters)) {
    const corners = hull(agents.map((agent) => view.at(agent)));
    if (isMixed(view, corners, run, agents)) continue;
    const room = outlines.map((other) => gapBetween(corners, other.corners) / 2 - 1);
    if (room.some((margin) => margin < view.radius + 1)) continue;
    outlines.forEach((other, i) => (other.margin = Math.min(other.margin, room[i])));
    outlines.push({ agents, corners, margin: Math.min(view.radius + 5, ...room) });
  }
  return outlines;
}

/** A place beside `outline` where a label that reaches so far each way hides nothing, or undefined. */
function freePlace(view, outline, others, [width, height]) {
  const { points, surface, radius } = view;
  const name = view.showsNames ? 1.5 * view.theme.textSize : 0; // each agent's stands above it
  const hidesAgent = ([x, y]) => {
    for (let i = 0; i < points.length; i += 2) {
      const [across, down] = [Math.abs(points[i] - x), Math.abs(points[i + 1] - name / 2 - y)];
      if (across < width + radius + name / 2 && down < height + radius + name / 2) return true;
    }
    return false;
  };
  const boxAt = ([x, y]) => hull([-1, 1].flatMap((u) => [-1, 1].map((v) => [x + u * width, y + v * height])));
  const isFree = ([x, y]) =>
    Math.min(x - width, y - height, surface.width - x - width, surface.height - y - height) >= 0 &&
    others.every(({ corners, margin }) => gapBetween(boxAt([x, y]), corners) >= margin) &&
    !hidesAgent([x, y]);
  const places = DIRECTIONS.map(([u, v]) => {
    const [x, y] = outline.corners.reduce((a, b) => ((a[0] - b[0]) * u + (a[1] - b[1]) * v >= 0 ? a : b));
    const reach = outline.margin + 2;
    return [x + u * reach + Math.sign(u) * width, y + v * reach + Math.sign(v) * height - (v < 0) * name];
  });
  const place = places.find(isFree);
  return place && { place, corners: boxAt(place), margin: 2 };
}

/** Returns the function that writes their sizes, which go on top of the ties. */
export function drawOutlines(context, view, run) {
  const { theme } = view;
  const outlines = outlinesOf(view, run);
  const labels = [];
  for (const outline of outlines) {
    const { agents, corners, margin } = outline;
    const outwards = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]) - Math.PI / 2;
    context.beginPath();
    corners.forEach((corner, i) => {
      const [before, after] = [corners.at(i - 1), corners[(i + 1) % corners.length]];
      context.arc(...corner, margin, outwards(before, corner), outwards(corner, after));
    });
    context.closePath();
    const colour = theme.colourOf(
      agents.reduce((sum, agent) => sum + run.opinions[agent], 0) / agents.length,
    );
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.5, globalAlpha: 0.06 });
    if (agents.length < 500) context.fill(); // a large network needs the time for its ties
    context.globalAlpha = 0.6;
    context.stroke();
    context.globalAlpha = 1;
    if (view.surface.width < 250) continue;
    const words = `cluster of ${whole(agents.length)}`;
    const size = [labelWidth(context, theme, words, true) / 2 + 2, 0.6 * theme.textSize + 1];
    const taken = [...outlines.filter((other) => other !== outline), ...labels, ...mediaBox(run.media)];
    const label = freePlace(view, outline, taken, size);
    if (label) labels.push({ ...label, words });
  }
  return () => labels.forEach(({ place, words }) => drawLabel(context, view, words, place, true));
}
