// The network: where each agent stands, and the order in which the picture is painted.

import { clamp } from "../dom.js";
import { Camera } from "./camera.js";
import { Springs, stillLayout } from "./layout.js";
import { drawAgent, drawLabel, drawLine, drawMedia, drawRuler, labelWidth } from "./marks.js";
import { drawOutlines } from "./outlines.js";
import { drawArrows, drawAwaited, drawBridges, drawTies } from "./ties.js";

const LABELLED = 40; // networks up to this size show every name
const PULL = 2.5; // the heaviest tie, against a tie of the still layout
const COHESION = 2.5;
const SETTLING_FRAMES = 200;
const RULER_MARGIN = 36;

/** 0 while ties between clusters weigh as much as those inside them, and 1 once they weigh nothing. */
function separation({ drawn, clusters, weights }) {
  const [sums, counts] = [
    [0, 0],
    [0, 0],
  ];
  weights.forEach((weight, edge) => {
    const inside = Number(clusters[drawn[2 * edge]] === clusters[drawn[2 * edge + 1]]);
    sums[inside] += weight;
    counts[inside]++;
  });
  return sums[1] ? Math.max(0, 1 - sums[0] / (counts[0] || 1) / (sums[1] / counts[1])) : 0;
}

export class NetworkView {
  hovered = null;
  springs = null;
  restless = 0;

  constructor(surface, { theme, options, redraw, editor, store, calm }, side) {
    Object.assign(this, { surface, side, theme, options, redraw, editor, store, calm });
    const { canvas } = surface;
    editor.attach(this);
    this.camera = new Camera(canvas, redraw);
    for (const type of ["pointermove", "pointerdown"])
      canvas.addEventListener(type, (event) => this.hover(this.nearest(event)));
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.hover(null));
    canvas.addEventListener("blur", () => this.hover(null));
    canvas.addEventListener("keydown", ({ key }) => {
      const [step, agents] = [{ n: 1, p: -1 }[key.toLowerCase()], this.scene.labels.length];
      if (step) this.hover(this.hovered === null ? 0 : (this.hovered + step + agents) % agents);
    });
  }

  setScene(scene) {
    if (scene.fingerprint !== this.scene?.fingerprint) this.camera.reset();
    this.scene = scene;
    this.still = stillLayout(scene);
    this.positions = Float32Array.from(this.still);
    this.points = new Float32Array(this.still.length);
    this.hovered = this.springs = null;
  }

  /** Two people stand on the scale of opinions itself, so that a compromise is a step towards each other. */
  get isPair() {
    return this.scene.labels.length === 2;
  }

  get showsNames() {
    return (this.scene.labels.length <= LABELLED && this.surface.height > 260) || this.isPair;
  }

  get rulerWidth() {
    return this.isPair ? this.surface.width - 2 * RULER_MARGIN : Math.min(200, this.surface.width * 0.6);
  }

  hover(agent) {
    if (agent === this.hovered) return;
    this.hovered = agent;
    this.redraw();
  }

  nearest({ offsetX, offsetY, pointerType }) {
    let [found, least] = [null, this.radius + (pointerType === "touch" ? 16 : 8)];
    for (let agent = 0; agent < this.points.length / 2; agent++) {
      const distance = Math.hypot(this.points[2 * agent] - offsetX, this.points[2 * agent + 1] - offsetY);
      if (distance < least) [found, least] = [agent, distance];
    }
    return found;
  }

  at(agent) {
    return [this.points[2 * agent], this.points[2 * agent + 1]];
  }

  /** Glide towards where the ties pull, or back home, and keep asking for frames until at rest. */
  move(run) {
    const { pull } = this.options;
    if (pull !== Boolean(this.springs) || (pull && run.interactions !== this.movedFor))
      this.restless = SETTLING_FRAMES;
    this.movedFor = run.interactions;
    this.springs = pull ? (this.springs ?? new Springs(this.positions)) : null;
    if (this.editor.tool && this.hovered !== null) return; // nobody slips from under the pointer
    if (this.restless <= 0) return;
    // Until the run has begun, the network keeps the shape that it is known by.
    const pulling = this.springs && run.interactions > 0;
    const heaviest = run.weights.reduce((most, weight) => Math.max(most, weight), 100);
    const frames = this.positions.length > 1000 ? 1 : this.calm ? this.restless : 2;
    const strength = (edge) => (PULL * run.weights[edge]) / heaviest;
    const cohesion = COHESION * separation(run);
    for (let frame = 0; frame < frames; frame++) {
      if (pulling) this.springs.step(run.drawn, 0.04, strength, run.clusters, cohesion);
      const goal = pulling ? this.springs.fitted() : this.still;
      goal.forEach((value, i) => (this.positions[i] += 0.15 * (value - this.positions[i])));
    }
    this.restless -= frames;
    if (this.restless > 0) this.redraw();
  }

  project() {
    const { surface, camera, positions, points } = this;
    const agents = positions.length / 2;
    const side = Math.min(surface.width, surface.height);
    const radius = clamp((0.16 * side) / Math.sqrt(agents), 1.8, side / 32);
    this.radius = radius * Math.sqrt(camera.zoom);
    const margin = radius + (side < 260 ? 10 : 22);
    // A layout may stretch to use the room. A ring stays round, except in the low panels of Compare.
    const most = side * (this.store.runs.length > 1 ? 2.4 : this.scene.is_ring ? 1 : 1.7);
    const reach = [surface.width, surface.height].map(
      (size) => (Math.min(size, most) / 2 - margin) * camera.zoom,
    );
    const centre = [surface.width / 2 + camera.x, surface.height / 2 + camera.y];
    for (let i = 0; i < positions.length; i++) points[i] = centre[i & 1] + positions[i] * reach[i & 1];
  }

  placePair(context, run) {
    const { surface, theme, rulerWidth } = this;
    const y = surface.height - Math.max(4 * theme.textSize, 0.2 * surface.height);
    this.radius = clamp(surface.height / 16, 11, 22);
    const x = (opinion) => RULER_MARGIN + clamp(opinion, 0, 1) * rulerWidth;
    const heights = [0.42, 0.76].map((share) => share * y);
    run.opinions.forEach((opinion, agent) => this.points.set([x(opinion), heights[agent]], 2 * agent));
    const [left, right] = [-1, 1].map((side) => x(run.opinions[0] + side * run.reach));
    Object.assign(context, { fillStyle: theme.accent, globalAlpha: 0.1 });
    context.fillRect(left, 0.04 * surface.height, right - left, y - 0.04 * surface.height);
    context.globalAlpha = 1;
    drawLabel(context, this, "closer than c", [(left + right) / 2, 0.04 * surface.height + theme.textSize]);
    drawRuler(context, this, RULER_MARGIN, y, run.opinions, this.store.card?.scale);
    for (const agent of [0, 1]) drawLine(context, this.at(agent), [this.at(agent)[0], y], theme.tie, 1);
  }

  draw(run) {
    const { surface, theme, options } = this;
    const hand = this.editor.hand?.view === this ? this.editor.hand : null;
    this.run = run;
    const shown =
      hand?.opinion === undefined ? run : { ...run, opinions: run.opinions.with(hand.agent, hand.opinion) };
    const context = surface.begin();
    if (this.isPair) this.placePair(context, shown);
    else {
      this.move(run);
      this.project();
    }
    const meeting = run.explanation?.agents ?? [];
    drawTies(context, surface, theme, run.drawn, this.points, run, options.effectiveOnly);
    if (run.follows) drawArrows(context, this, run);
    const outlined = options.outlines && !this.isPair;
    if (outlined) drawBridges(context, this, run);
    const writeSizes = outlined ? drawOutlines(context, this, run) : null;
    drawAwaited(context, this, run);
    const met = run.explanation?.ties ?? (meeting.length === 2 ? [meeting] : null);
    if (met && !this.isPair) this.drawMeeting(context, met, run.in_rounds ? 1.5 : 3.5);
    if (hand?.to) drawLine(context, this.at(hand.agent), hand.to, theme.accent, 3);
    this.drawAgents(context, shown, meeting, hand);
    writeSizes?.();
    if (run.media) drawMedia(context, this, run.media);
    if (hand?.opinion !== undefined && !this.isPair) {
      const [x, y] = this.at(hand.agent);
      const left = clamp(x - (hand.start ?? 0.5) * this.rulerWidth, 12, surface.width - this.rulerWidth - 12);
      drawRuler(context, this, left, y < 70 ? y + 50 : y - 44, [hand.opinion]);
    }
  }

  drawAgents(context, run, meeting, hand) {
    const { theme, radius } = this;
    const { labels } = this.scene;
    const you = this.options.marked ?? null;
    const outline = radius > 3 ? theme.card : null;
    for (let agent = 0; agent < labels.length; agent++)
      drawAgent(context, this, run, agent, radius, outline, 1.25);
    for (const agent of [...meeting, this.hovered, you, hand?.agent ?? null]) {
      if (agent !== null && agent < labels.length)
        drawAgent(context, this, run, agent, radius + 2.5, theme.ink, 2);
    }
    const named = new Set(this.showsNames ? labels.keys() : meeting);
    if (you !== null && you < labels.length) named.add(you);
    const [, lower] = [...meeting].sort((a, b) => this.at(a)[1] - this.at(b)[1]);
    const taken = [...named].map((agent) => [...this.at(agent), 0.7 * radius, 0.7 * radius]);
    for (const agent of named) {
      const [[x, y], rise] = [this.at(agent), radius + theme.textSize * 0.9];
      const under = agent === lower && !this.isPair ? y + 1.5 * rise < this.surface.height : y < 1.5 * rise;
      const bold = this.isPair || agent === you || meeting.includes(agent);
      const words = agent === you ? "You" : labels[agent].slice(0, 24);
      const place = [x, under ? y + rise : y - rise];
      const half = labelWidth(context, theme, words, bold) / 2;
      const covers = ([u, v, width, height]) =>
        Math.abs(u - x) < half + width && Math.abs(v - place[1]) < 0.4 * theme.textSize + height;
      // Where agents crowd, a name would hide one of them or another name. Pointing still shows it.
      if (!bold && taken.some(covers)) continue;
      taken.push([...place, half, 0.4 * theme.textSize]);
      drawLabel(context, this, words, place, bold);
    }
  }

  /** The tie of a pair, those that brought a group together, or those that carried a round. */
  drawMeeting(context, ties, width) {
    Object.assign(context, { fillStyle: this.theme.card, globalAlpha: 0.3 });
    context.fillRect(0, 0, this.surface.width, this.surface.height);
    context.globalAlpha = 1;
    for (const [first, second] of ties)
      drawLine(context, this.at(first), this.at(second), this.theme.ink, width);
  }
}
