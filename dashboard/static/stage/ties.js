// Draws the ties. A receptive tie has its agents' colour; an unreceptive one is grey and dashed.
// The heavier its weight, the stronger the line.

import { clamp } from "../dom.js";
import { extent } from "./layout.js";
import { drawLine } from "./marks.js";

// Up to this many are stroked by the canvas, with a width each. A fine screen comes with a graphics card.
const FEW = { coarse: 1000, fine: 2500 };

/** `points` are in CSS pixels. */
export function drawTies(context, surface, theme, edges, points, run, effectiveOnly) {
  const count = edges.length / 2;
  const look = { edges, points, run, theme, effectiveOnly };
  if (count <= FEW[surface.ratio > 1 ? "fine" : "coarse"])
    stroke(context, look, clamp(12 / Math.sqrt(count), 0.55, 2));
  else rasterise(context, surface, look, clamp(0.9 / overlap(edges, points), 0.36, 0.9));
}

/** The few ties that still join bands of opinion, and so make one cluster of what looks like several. */
export function drawBridges(context, view, { drawn, receptive, opinions, cuts }) {
  if (!cuts.length) return;
  const band = (agent) => cuts.findIndex((cut) => opinions[agent] < cut);
  for (let edge = 0; edge < receptive.length; edge++) {
    const [a, b] = [drawn[2 * edge], drawn[2 * edge + 1]];
    if (receptive[edge] && band(a) !== band(b)) drawLine(context, view.at(a), view.at(b), view.theme.ink, 2);
  }
}

/** The dormant ties that the run is waiting for, each with a glow that takes in its two agents. */
export function drawAwaited(context, view, { awaited }) {
  const { theme, radius } = view;
  context.save();
  context.lineCap = "round";
  for (const [a, b] of awaited) {
    context.globalAlpha = 0.3;
    drawLine(context, view.at(a), view.at(b), theme.lit, 2 * radius + 9);
    context.globalAlpha = 1;
    drawLine(context, view.at(a), view.at(b), theme.lit, 3);
  }
  context.restore();
}

/** On a one-way tie, an arrow points from the follower to the agent that it follows. */
export function drawArrows(context, view, { drawn, follows }) {
  if (follows.length > FEW.fine * view.camera.zoom) return; // they would only be a blur
  const size = clamp(view.radius, 4, 9);
  context.fillStyle = view.theme.tie;
  context.beginPath();
  follows.forEach((direction, edge) => {
    if (!direction) return;
    const ends = [view.at(drawn[2 * edge]), view.at(drawn[2 * edge + 1])];
    const [[fromX, fromY], [toX, toY]] = direction > 0 ? ends : ends.reverse();
    const length = Math.hypot(toX - fromX, toY - fromY) || 1;
    const [x, y] = [(toX - fromX) / length, (toY - fromY) / length];
    const corner = (back, aside) => [toX - back * x - aside * y, toY - back * y + aside * x];
    context.moveTo(...corner(view.radius + 1, 0));
    for (const side of [-1, 1]) context.lineTo(...corner(view.radius + 1 + 1.3 * size, (side * size) / 2));
  });
  context.fill();
}

/** How many lines cross an average pixel of the network. */
function overlap(edges, points) {
  let length = 0;
  for (let end = 0; end < edges.length; end += 2) {
    const x = points[2 * edges[end]] - points[2 * edges[end + 1]];
    const y = points[2 * edges[end] + 1] - points[2 * edges[end + 1] + 1];
    length += Math.sqrt(x * x + y * y);
  }
  const [width, height] = extent(points).map(([low, high]) => high - low);
  return length / (width * height);
}

function stroke(context, { edges, points, run, theme, effectiveOnly }, boldness) {
  for (const receptive of effectiveOnly ? [1] : [0, 1]) {
    context.setLineDash(receptive ? [] : [3, 3]);
    for (let edge = 0; edge < edges.length / 2; edge++) {
      if (run.receptive[edge] !== receptive) continue;
      const [a, b, weight] = [edges[2 * edge], edges[2 * edge + 1], run.weights[edge] / 255];
      context.strokeStyle = receptive ? theme.colourOf((run.opinions[a] + run.opinions[b]) / 2) : theme.tie;
      context.globalAlpha = 0.16 + 0.64 * weight ** 0.4;
      context.lineWidth = Math.max(0.8, boldness * (0.8 + 2.2 * weight));
      context.beginPath();
      context.moveTo(points[2 * a], points[2 * a + 1]);
      context.lineTo(points[2 * b], points[2 * b + 1]);
      context.stroke();
    }
  }
  context.setLineDash([]);
  context.globalAlpha = 1;
}

const layer = document.createElement("canvas");
let image = new ImageData(1, 1);

const packed = ([red, green, blue]) => red | (green << 8) | (blue << 16);
const fromHex = (hex) => packed([1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));

/** Without a graphics card, a canvas takes several times longer over thousands of lines than this does. */
function rasterise(context, { width, height }, { edges, points, run, theme, effectiveOnly }, boldness) {
  if (image.width !== width || image.height !== height) {
    image = new ImageData(width, height);
    Object.assign(layer, { width, height });
  }
  const pixels = new Int32Array(image.data.buffer).fill(fromHex(theme.card) | (255 << 24));
  const [grey, shades] = [fromHex(theme.tie), theme.channels.map(packed)];
  for (const receptive of effectiveOnly ? [1] : [0, 1]) {
    for (let edge = 0; edge < edges.length / 2; edge++) {
      if (run.receptive[edge] !== receptive) continue;
      const a = edges[2 * edge];
      const b = edges[2 * edge + 1];
      const colour = receptive ? shades[theme.shadeOf((run.opinions[a] + run.opinions[b]) / 2)] : grey;
      const alpha = 256 * boldness * (0.08 + 0.92 * (run.weights[edge] / 255) ** 0.85);
      line(pixels, width, height, points, a, b, colour, alpha | 0, !receptive);
    }
  }
  layer.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(layer, 0, 0);
}

/** Wu's smooth line: one step along the longer axis shades the two pixels that the line passes between. */
function line(pixels, width, height, points, a, b, colour, alpha, dashed) {
  const steep =
    Math.abs(points[2 * b + 1] - points[2 * a + 1]) > Math.abs(points[2 * b] - points[2 * a]) ? 1 : 0;
  const u0 = points[2 * a + steep] - 0.5;
  const u1 = points[2 * b + steep] - 0.5;
  const v0 = points[2 * a + 1 - steep] - 0.5;
  const slope = (points[2 * b + 1 - steep] - 0.5 - v0) / (u1 - u0 || 1);
  const along = steep ? width : 1;
  const across = steep ? 1 : width;
  const lastRow = (steep ? width : height) - 2;
  const first = Math.max(0, Math.ceil(Math.min(u0, u1))) | 0;
  const last = Math.min((steep ? height : width) - 1, Math.floor(Math.max(u0, u1))) | 0;
  // Positions across are in 1/65536ths of a pixel, which keeps the loop in whole numbers.
  const rise = (slope * 65536) | 0;
  let v = ((v0 + slope * (first - u0)) * 65536) | 0;
  for (let u = first; u <= last; u++, v = (v + rise) | 0) {
    const row = v >> 16;
    if (row < 0 || row > lastRow || (dashed && (u + a) & 4)) continue;
    const at = u * along + row * across;
    const far = (((v >> 8) & 255) * alpha) >> 8;
    pixels[at] = blend(pixels[at], colour, alpha - far);
    pixels[at + across] = blend(pixels[at + across], colour, far);
  }
}

/** Mix red and blue in one multiplication, and green in another. `alpha` is out of 256. */
function blend(under, over, alpha) {
  const redBlue = Math.imul(under & 0xff00ff, 256 - alpha) + Math.imul(over & 0xff00ff, alpha) + 0x800080;
  const green = Math.imul(under & 0xff00, 256 - alpha) + Math.imul(over & 0xff00, alpha) + 0x8000;
  return ((redBlue >> 8) & 0xff00ff) | ((green >> 8) & 0xff00) | (255 << 24);
}
