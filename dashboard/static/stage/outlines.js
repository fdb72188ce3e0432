// A line round each of the largest clusters, with its size.

import { whole } from "../dom.js";
import { drawLabel } from "./marks.js";

const MOST = 8;
const LEAST_SHARE = 0.03;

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

/** Whether most agents within `corners` belong to other clusters, so that a line round them would mislead. */
function isMixed(view, corners, members) {
  let within = 0;
  for (let agent = 0; agent < view.points.length / 2 && within <= 2.5 * members; agent++) {
    const point = view.at(agent);
    within += corners.every((corner, i) => turn(corners.at(i - 1), corner, point) >= 0);
  }
  return within > 2.5 * members;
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

/** Returns the function that writes their sizes, which go on top of the agents. */
export function drawOutlines(context, view, run) {
  const { theme } = view;
  const margin = view.radius + 5;
  const labelled = [];
  for (const agents of largest(run.clusters)) {
    const corners = hull(agents.map((agent) => view.at(agent)));
    if (isMixed(view, corners, agents.length)) continue;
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
    const rise = margin + 3 + (run.clusters.length <= 40 ? 1.4 * theme.textSize : 0); // above any name
    const isFree = ([x, y]) =>
      labelled.every(
        ([u, v]) => Math.abs(x - u) > 8 * theme.textSize || Math.abs(y - v) > 1.5 * theme.textSize,
      );
    const places = corners.map(([x, y]) => [x, Math.max(8, y - rise)]).sort((a, b) => a[1] - b[1]);
    const place = places.find(isFree);
    if (place) labelled.push([...place, `cluster of ${whole(agents.length)}`]);
  }
  return () => labelled.forEach(([x, y, words]) => drawLabel(context, view, words, [x, y], true));
}
