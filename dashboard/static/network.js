// The network: agents coloured by opinion, the tie of the last step, and the agent under the pointer.

import { Camera } from "./camera.js";
import { clamp } from "./dom.js";
import { Springs, stillLayout } from "./layout.js";
import { drawTies } from "./ties.js";

const LABELLED = 40; // networks up to this size show every name
const PULL = 2.5; // a tie of weight 1, against a tie of the still layout
const SETTLING_FRAMES = 150;

export class NetworkView {
  hovered = null;
  springs = null;
  restless = 0;

  /** `options` holds the two switches, `pull` and `effectiveOnly`. */
  constructor(surface, theme, options, redraw) {
    Object.assign(this, { surface, theme, options, redraw });
    const { canvas } = surface;
    this.camera = new Camera(canvas, redraw);
    for (const type of ["pointermove", "pointerdown"]) {
      canvas.addEventListener(type, (event) => this.hover(this.nearest(event.offsetX, event.offsetY)));
    }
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

  hover(agent) {
    if (agent === this.hovered) return;
    this.hovered = agent;
    this.redraw();
  }

  nearest(x, y) {
    let [found, least] = [null, this.radius + 8];
    for (let agent = 0; agent < this.points.length / 2; agent++) {
      const distance = Math.hypot(this.points[2 * agent] - x, this.points[2 * agent + 1] - y);
      if (distance < least) [found, least] = [agent, distance];
    }
    return found;
  }

  /** Glide towards where the ties pull, or back home, and keep asking for frames until at rest. */
  move(run) {
    const { pull } = this.options;
    if (!pull && !this.springs && this.restless === 0) return;
    if (run !== this.movedFor && pull) this.restless = SETTLING_FRAMES;
    if (pull !== Boolean(this.springs)) this.restless = SETTLING_FRAMES;
    this.movedFor = run;
    this.springs = pull ? (this.springs ?? new Springs(this.positions, this.scene.drawn)) : null;
    if (this.restless === 0) return;
    this.springs?.step(0.04, (edge) => (PULL * run.weights[edge]) / 255);
    const goal = this.springs?.fitted() ?? this.still;
    goal.forEach((value, i) => (this.positions[i] += 0.15 * (value - this.positions[i])));
    if (--this.restless > 0) this.redraw();
  }

  project() {
    const { surface, camera, positions, points } = this;
    const agents = positions.length / 2;
    const side = Math.min(surface.width, surface.height);
    const radius = clamp((0.16 * side) / Math.sqrt(agents), 1.8, side / 32);
    this.radius = radius * Math.sqrt(camera.zoom);
    const margin = radius + (agents <= LABELLED ? 22 : 10);
    // A ring stays round; any other layout may stretch a little to use the room.
    const most = this.scene.is_ring && !this.springs ? side : 1.6 * side;
    const reach = [surface.width, surface.height].map(
      (size) => (Math.min(size, most) / 2 - margin) * camera.zoom,
    );
    const centre = [surface.width / 2 + camera.x, surface.height / 2 + camera.y];
    for (let i = 0; i < positions.length; i++) points[i] = centre[i & 1] + positions[i] * reach[i & 1];
  }

  draw(run) {
    const { surface, theme, scene } = this;
    this.move(run);
    this.project();
    const context = surface.begin();
    const meeting = run.explanation?.agents ?? [];
    drawTies(context, surface, theme, scene.drawn, this.points, run, this.options.effectiveOnly);
    if (meeting.length) this.drawMeeting(context, meeting);
    this.drawAgents(context, run);
    const marked = this.hovered === null ? meeting : [...meeting, this.hovered];
    for (const agent of marked) this.drawAgent(context, agent, run, this.radius + 2.5, theme.ink, 2);
    const named = scene.labels.length <= LABELLED ? scene.labels.keys() : meeting;
    const [, lower] = [...meeting].sort((a, b) => this.points[2 * a + 1] - this.points[2 * b + 1]);
    for (const agent of named) this.drawLabel(context, agent, meeting.includes(agent), agent === lower);
  }

  drawAgents(context, run) {
    const outline = this.radius > 3 ? this.theme.card : null;
    for (let agent = 0; agent < run.opinions.length; agent++) {
      this.drawAgent(context, agent, run, this.radius, outline, 1.25);
    }
  }

  drawAgent(context, agent, run, radius, outline, lineWidth) {
    context.fillStyle = this.theme.colourOf(run.opinions[agent]);
    context.beginPath();
    context.arc(this.points[2 * agent], this.points[2 * agent + 1], radius, 0, 2 * Math.PI);
    context.fill();
    if (outline) Object.assign(context, { strokeStyle: outline, lineWidth }).stroke();
  }

  drawMeeting(context, agents) {
    Object.assign(context, { fillStyle: this.theme.card, globalAlpha: 0.3 });
    context.fillRect(0, 0, this.surface.width, this.surface.height);
    Object.assign(context, { strokeStyle: this.theme.ink, lineWidth: 3.5, globalAlpha: 1 });
    context.beginPath();
    for (const agent of agents) context.lineTo(this.points[2 * agent], this.points[2 * agent + 1]);
    context.stroke();
  }

  drawLabel(context, agent, bold, below) {
    const { theme } = this;
    const [label, x, y] = [
      this.scene.labels[agent].slice(0, 24),
      this.points[2 * agent],
      this.points[2 * agent + 1],
    ];
    if (x < 0 || x > this.surface.width) return;
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3, lineJoin: "round" });
    context.font = `${bold ? "bold " : ""}${theme.textSize + (bold ? 2 : 0)}px ${theme.font}`;
    const [half, rise] = [context.measureText(label).width / 2, this.radius + theme.textSize * 0.9];
    const under = below ? y + 1.5 * rise < this.surface.height : y < 1.5 * rise;
    const place = [label, clamp(x, half, this.surface.width - half), under ? y + rise : y - rise];
    Object.assign(context, { strokeStyle: theme.card, fillStyle: bold ? theme.ink : theme.muted });
    context.strokeText(...place);
    context.fillText(...place);
  }
}
