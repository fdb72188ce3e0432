// What is drawn on top of the ties: agents, names, the broadcaster and the scale of opinions.

import { clamp } from "../dom.js";

/** A zealot is a square with a dark edge; anyone else is a disc. */
export function drawAgent(context, { theme, points }, run, agent, radius, outline, lineWidth) {
  const [x, y] = [points[2 * agent], points[2 * agent + 1]];
  const zealot = run.zealots?.[agent];
  const half = radius + 1;
  context.fillStyle = theme.colourOf(run.opinions[agent]);
  context.beginPath();
  if (zealot) context.rect(x - half, y - half, 2 * half, 2 * half);
  else context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  if (zealot) Object.assign(context, { strokeStyle: theme.ink, lineWidth: Math.min(2, radius / 2) }).stroke();
  else if (outline) Object.assign(context, { strokeStyle: outline, lineWidth }).stroke();
}

export function drawLine(context, from, to, strokeStyle, lineWidth) {
  Object.assign(context, { strokeStyle, lineWidth });
  context.beginPath();
  context.moveTo(...from);
  context.lineTo(...to);
  context.stroke();
}

/** This also sets the font. */
export function labelWidth(context, theme, words, bold) {
  context.font = `${bold ? "bold " : ""}${theme.textSize + (bold ? 2 : 0)}px ${theme.font}`;
  return context.measureText(words).width;
}

export function drawLabel(context, { theme, surface }, words, [x, y], bold = false) {
  if (x < 0 || x > surface.width) return;
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3, lineJoin: "round" });
  const half = labelWidth(context, theme, words, bold) / 2;
  const place = [words, clamp(x, half, surface.width - half), y];
  Object.assign(context, { strokeStyle: theme.card, fillStyle: bold ? theme.ink : theme.muted });
  context.strokeText(...place);
  context.fillText(...place);
}

/** The corner that the masts take up, as a list of one shape or none. */
export function mediaBox(opinions = []) {
  const right = 52 * Math.min(opinions.length, 5);
  const corners = [0, 1, 2, 3].map((i) => [i === 1 || i === 2 ? right : 0, i < 2 ? 0 : 54]);
  return right ? [{ corners, margin: 2 }] : [];
}

/** A mast in the corner for each opinion that is broadcast. */
export function drawMedia(context, view, opinions) {
  const { theme } = view;
  opinions.slice(0, 5).forEach((opinion, i) => {
    const [x, y] = [26 + 52 * i, 20];
    const colour = theme.colourOf(opinion);
    drawLine(context, [x, y], [x, y + 18], theme.ink, 2);
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 2.5 });
    for (const [radius, angle] of [
      [11, 0],
      [17, 0],
      [11, Math.PI],
      [17, Math.PI],
    ]) {
      context.beginPath();
      context.arc(x, y, radius, angle - 0.7, angle + 0.7);
      context.stroke();
    }
    context.beginPath();
    context.arc(x, y, 6, 0, 2 * Math.PI);
    context.fill();
    drawLabel(context, view, `says ${Number(opinion.toFixed(2))}`, [x, y + 27]);
  });
}

/** The scale from 0 to 1, with a tick for each of `opinions`. `meanings` are words for its ends and middle. */
export function drawRuler(context, view, left, y, opinions, meanings = []) {
  const { theme, rulerWidth: width } = view;
  const em = theme.textSize;
  if (!view.isPair) {
    Object.assign(context, { fillStyle: theme.card, globalAlpha: 0.9 });
    context.fillRect(left - 12, y - 2.2 * em, width + 24, 4.4 * em);
    context.globalAlpha = 1;
  }
  theme.shades.forEach((shade, i, { length }) => {
    context.fillStyle = shade;
    context.fillRect(left + (width * i) / length, y, width / length + 0.5, 8);
  });
  [0, 0.5, 1].forEach((value, i) => {
    drawLabel(context, view, `${value}`, [left + value * width, y + 8 + em]);
    if (meanings[i]) drawLabel(context, view, meanings[i], [left + value * width, y + 8 + 2.4 * em], true);
  });
  for (const opinion of opinions) {
    const x = left + opinion * width;
    drawLine(context, [x, y - 3], [x, y + 11], theme.ink, 2.5);
    if (!view.isPair) drawLabel(context, view, opinion.toFixed(2), [x, y - 1.1 * em], true);
  }
}
