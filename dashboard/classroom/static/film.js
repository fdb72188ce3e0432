// The class as a network, on the board and on each phone: people slide along the scale, and leave trails below.

import { clamp, counted, whole } from "../../static/dom.js";

const GOLDEN = 0.6180339887;
const HOLD_S = 1.5; // time to find oneself before anything moves

export function groupsOf({ groups }) {
  const sizes = groups.filter((size) => size > 1);
  const alone = groups.length - sizes.length;
  if (!sizes.length) return "everyone alone";
  const listed = new Intl.ListFormat("en-GB").format(sizes.map(String));
  return `${sizes.length > 1 ? "groups" : "one group"} of ${listed}${alone ? `; ${alone} alone` : ""}`;
}

export class Film {
  run = null;

  /** `onFrame` is called whenever the film has moved on. */
  constructor(surface, theme, onFrame) {
    Object.assign(this, { surface, theme, onFrame });
  }

  /** `run.elapsed` is the server's clock, which keeps all screens together. */
  load(run, ends) {
    Object.assign(this, { run, ends, loadedAt: performance.now() });
    cancelAnimationFrame(this.request);
    const loop = () => {
      const { ended } = this;
      this.draw();
      this.onFrame();
      if (!ended && !run.paused) this.request = requestAnimationFrame(loop);
    };
    if (run) loop();
  }

  /** Counts the run's moments, with a fraction for the way between two. */
  get moment() {
    const { elapsed, paused, seconds, times } = this.run;
    const now = elapsed + (paused ? 0 : (performance.now() - this.loadedAt) / 1000);
    return clamp((now - HOLD_S) / (seconds - HOLD_S), 0, 1) * (times.length - 1);
  }

  get ended() {
    return Boolean(this.run) && this.moment === this.run.times.length - 1;
  }

  get caption() {
    const { result, times } = this.run;
    const meetings = counted(times[Math.floor(this.moment)], "meeting");
    if (!this.ended) return `${whole(result.people)} people, c = ${result.confidence_bound}, δ = ${result.decay}: ${meetings}`;
    return `${result.status === "converged" ? "Settled" : "Stopped, not settled,"} after ${meetings}: ${groupsOf(result)}.`;
  }

  opinionOf(agent, moment = this.moment) {
    const { opinions, result } = this.run;
    const [before, after] = [Math.floor, Math.ceil].map((round) => opinions[round(moment) * result.people + agent]);
    return before + (after - before) * (moment % 1);
  }

  draw() {
    const { surface, theme, run } = this;
    if (!run || !surface.visible) return;
    const context = surface.begin();
    const em = theme.textSize * 1.2;
    const radius = clamp(Math.sqrt((surface.width * surface.height) / run.result.people) / 9, 4, 0.75 * em);
    const margin = radius + 6;
    const scale = surface.height * 0.56;
    const x = (opinion) => margin + opinion * (surface.width - 2 * margin);
    const { moment } = this;
    const people = Array.from({ length: run.result.people }, (_, agent) => {
      const opinion = this.opinionOf(agent, moment);
      const lane = (0.5 + agent * GOLDEN) % 1;
      return { x: x(opinion), y: margin + em + lane * (scale - 2 * margin - em), colour: theme.colourOf(opinion) };
    });
    Object.assign(context, { font: `${em}px ${theme.font}`, textBaseline: "middle", lineJoin: "round" });
    this.drawTies(context, people, moment);
    this.drawPeople(context, people, radius, em);
    this.drawScale(context, x, scale, em);
    this.drawTrails(context, x, scale + 2 * em, moment);
  }

  drawTies(context, people, moment) {
    const { edges, weights } = this.run;
    const count = edges.length / 2;
    const strongest = clamp(6 / Math.sqrt(count), 0.15, 0.7);
    Object.assign(context, { strokeStyle: this.theme.tie, lineWidth: 1.5 });
    for (let tie = 0; tie < count; tie++) {
      const alpha = (strongest * weights[Math.round(moment) * count + tie]) / 255;
      if (alpha < 0.004) continue;
      context.globalAlpha = alpha;
      context.beginPath();
      for (const end of [0, 1]) context.lineTo(people[edges[2 * tie + end]].x, people[edges[2 * tie + end]].y);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  drawPeople(context, people, radius, em) {
    const { theme, run, surface } = this;
    const disc = ({ x, y, colour }, size, strokeStyle, lineWidth) => {
      Object.assign(context, { fillStyle: colour, strokeStyle, lineWidth });
      context.beginPath();
      context.arc(x, y, size, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    };
    for (const person of people) disc(person, radius, theme.card, 1.5);
    const you = people[run.you];
    if (!you) return;
    disc(you, radius + 3, theme.ink, 3);
    const label = ["You", clamp(you.x, em, surface.width - em), you.y - radius - em * 0.9];
    Object.assign(context, { textAlign: "center", fillStyle: theme.ink, strokeStyle: theme.card, lineWidth: 5 });
    context.strokeText(...label);
    context.fillText(...label);
  }

  drawScale(context, x, y, em) {
    const { theme, ends } = this;
    const gradient = context.createLinearGradient(x(0), 0, x(1), 0);
    theme.shades.forEach((shade, i) => gradient.addColorStop(i / (theme.shades.length - 1), shade));
    context.fillStyle = gradient;
    context.fillRect(x(0), y, x(1) - x(0), em * 0.3);
    context.fillStyle = theme.ink;
    ["left", "right"].forEach((side, end) => {
      context.textAlign = side;
      context.fillText(ends[end], x(end), y + em * 1.1, (x(1) - x(0)) * 0.48);
    });
  }

  drawTrails(context, x, top, moment) {
    const { theme, run, surface } = this;
    const y = (at) => top + (at / (run.times.length - 1)) * (surface.height - top - 2);
    const trail = (agent, strokeStyle, lineWidth) => {
      Object.assign(context, { strokeStyle, lineWidth });
      context.beginPath();
      for (let at = 0; at < moment; at++) context.lineTo(x(this.opinionOf(agent, at)), y(at));
      context.lineTo(x(this.opinionOf(agent, moment)), y(moment) + 2);
      context.stroke();
    };
    for (let agent = 0; agent < run.result.people; agent++) trail(agent, theme.colourOf(run.opinions[agent]), 1.5);
    if (run.you !== null) trail(run.you, theme.ink, 3);
    Object.assign(context, { fillStyle: theme.muted, textAlign: "left" });
    if (moment) context.fillText("time ↓", 0, surface.height - theme.textSize);
  }
}
