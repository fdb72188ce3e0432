// Where the agents stand: on a ring, or where springs put them. Positions are [x0, y0, x1, y1, …] in [-1, 1].

import { clamp } from "../dom.js";

const GOLDEN = (Math.sqrt(5) - 1) / 2;
const PLAIN_RING = 64;
const PAIRS_A_STEP = 120_000;
const STRAYS = 0.08; // this share at each edge stands at most STRAY_REACH of the others' width beyond them
const STRAY_REACH = 0.25;

/** Neighbours on a large ring are staggered across a band, or the ties between them would be hidden. */
function ring(agents, staggered) {
  const positions = new Float32Array(2 * agents);
  for (let i = 0; i < agents; i++) {
    const angle = (2 * Math.PI * i) / agents;
    const radius = staggered ? 1 - 0.2 * ((i * GOLDEN) % 1) : 1;
    positions.set([radius * Math.sin(angle), -radius * Math.cos(angle)], 2 * i);
  }
  return positions;
}

/** Springs along ties, repulsion between all agents, and a pull to the middle (after Fruchterman and Reingold). */
export class Springs {
  random = 1;

  constructor(start) {
    this.agents = start.length / 2;
    this.points = Float32Array.from(start);
    this.forces = new Float32Array(start.length);
    this.stiffness = new Float32Array(this.agents);
    this.degrees = new Float32Array(this.agents);
  }

  /**
   * Move each agent by at most `reach`; `strength(edge)` is 1 for an ordinary spring. With `cohesion`, the
   * members of each of `clusters` also gather, so that a few weak ties do not leave one stranded in another.
   */
  step(edges, reach, strength, clusters = null, cohesion = 0) {
    const { points, forces, stiffness, agents, degrees } = this;
    degrees.fill(0);
    for (const agent of edges) degrees[agent]++;
    for (let i = 0; i < points.length; i++) forces[i] = -points[i];
    stiffness.fill(3);
    this.repel();
    if (cohesion) this.gather(clusters, cohesion);
    for (let edge = 0; edge < edges.length / 2; edge++) {
      const [a, b] = [edges[2 * edge], edges[2 * edge + 1]];
      // Shared among an agent's ties, so that dense and sparse networks spread out alike.
      const pull = (9 * strength(edge)) / Math.sqrt(degrees[a] * degrees[b]);
      for (let axis = 0; axis < 2; axis++) {
        const force = pull * (points[2 * b + axis] - points[2 * a + axis]);
        forces[2 * a + axis] += force;
        forces[2 * b + axis] -= force;
      }
      stiffness[a] += pull;
      stiffness[b] += pull;
    }
    for (let i = 0; i < agents; i++) {
      const [x, y] = [forces[2 * i], forces[2 * i + 1]];
      const scale = Math.min(0.6 / stiffness[i], reach / (Math.sqrt(x * x + y * y) + 1e-9));
      points[2 * i] += x * scale;
      points[2 * i + 1] += y * scale;
    }
  }

  gather(clusters, cohesion) {
    const { points, forces, stiffness, agents } = this;
    const [sums, sizes] = [new Float32Array(2 * agents), new Float32Array(agents)];
    for (let i = 0; i < 2 * agents; i++) sums[2 * clusters[i >> 1] + (i & 1)] += points[i];
    for (const cluster of clusters) sizes[cluster]++;
    for (let i = 0; i < 2 * agents; i++) {
      const cluster = clusters[i >> 1];
      forces[i] += cohesion * (sums[2 * cluster + (i & 1)] / sizes[cluster] - points[i]);
      stiffness[i >> 1] += cohesion / 2;
    }
  }

  /** In a large network each agent feels a changing sample of the others, which keeps a step cheap. */
  repel() {
    const { points, forces, agents } = this;
    const stride = Math.ceil((agents * agents) / PAIRS_A_STEP);
    const [charge, softening] = [(2 * stride) / agents, (0.1 * stride) / agents];
    for (let i = 0; i < agents; i++) {
      this.random = (this.random * 16807) % 2147483647;
      let x = 0;
      let y = 0;
      for (let j = this.random % stride; j < agents; j += stride) {
        const dx = points[2 * i] - points[2 * j];
        const dy = points[2 * i + 1] - points[2 * j + 1];
        const push = charge / (dx * dx + dy * dy + softening);
        x += dx * push;
        y += dy * push;
      }
      forces[2 * i] += x;
      forces[2 * i + 1] += y;
    }
  }

  /** The positions, centred and scaled to fill [-1, 1]. A few strays are drawn in, or they would take the room. */
  fitted() {
    const strays = Math.floor(STRAYS * this.agents);
    const cores = [0, 1].map((axis) => {
      const sorted = this.points.filter((_, i) => (i & 1) === axis).sort();
      return [sorted[strays], sorted.at(-1 - strays)];
    });
    const points = this.points.map((value, i) => {
      const [low, high] = cores[i & 1];
      const [inside, reach] = [clamp(value, low, high), STRAY_REACH * (high - low) || 1];
      return inside + reach * Math.tanh((value - inside) / reach);
    });
    const ranges = extent(points);
    return points.map((value, i) => {
      const [low, high] = ranges[i & 1];
      return (2 * value - low - high) / (high - low || 1);
    });
  }
}

/** The [lowest, highest] x and y. */
export function extent(points) {
  return [0, 1].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < points.length; i += 2) {
      low = Math.min(low, points[i]);
      high = Math.max(high, points[i]);
    }
    return [low, high];
  });
}

/** A spiral filled in breadth-first order, so that neighbours begin near one another. */
function spiral(agents, edges) {
  const neighbours = Array.from({ length: agents }, () => []);
  edges.forEach((agent, end) => neighbours[agent].push(edges[end ^ 1]));
  const order = new Set();
  for (let root = 0; root < agents; root++) {
    const queue = order.has(root) ? [] : [root];
    order.add(root);
    for (const agent of queue) {
      for (const other of neighbours[agent]) if (order.size < order.add(other).size) queue.push(other);
    }
  }
  const positions = new Float32Array(2 * agents);
  [...order].forEach((agent, rank) => {
    const [radius, angle] = [Math.sqrt((rank + 0.5) / agents), 2 * Math.PI * GOLDEN * rank];
    positions.set([radius * Math.cos(angle), radius * Math.sin(angle)], 2 * agent);
  });
  return positions;
}

let latest = {};

/** The resting layout of a scene: the same every time for the same network. */
export function stillLayout({ labels, drawn, is_ring, edge_count, fingerprint }) {
  const agents = labels.length;
  if (is_ring) return ring(agents, agents > PLAIN_RING && edge_count < (agents * agents) / 4);
  if (latest.fingerprint !== fingerprint) {
    const springs = new Springs(spiral(agents, drawn));
    const steps = 300;
    for (let step = 0; step < steps; step++)
      springs.step(drawn, 0.5 * (1 - step / steps) ** 2 + 0.002, () => 1);
    latest = { fingerprint, positions: springs.fitted() };
  }
  return latest.positions;
}
