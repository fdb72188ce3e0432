// One run on the screen: its network, its charts and the words beneath. Compare shows two.

import { clamp, counted, h, parts, setText, whole } from "../dom.js";
import { timeAxis } from "../plot.js";
import { Surface } from "../surface.js";
import { drawOverTime, drawWeights } from "./charts.js";
import { NetworkView } from "./network.js";
import { Trajectories } from "./trajectories.js";

const READING_MS = 200; // nobody reads numbers at sixty a second
const EASING_MS = 60;

export class Pane {
  readingDue = 0;

  constructor(template, index, app) {
    const { store, theme, player, terms, options, redraw, calm } = app;
    Object.assign(this, { index, store, theme, player, terms, options, redraw, calm });
    this.element = template.content.firstElementChild.cloneNode(true);
    this.parts = parts(this.element);
    this.surfaces = {};
    for (const name of ["network", "opinions", "weights", "clusters", "entropy"]) {
      this.surfaces[name] = new Surface(this.parts[name], redraw);
    }
    this.network = new NetworkView(this.surfaces.network, app, index);
    this.trajectories = new Trajectories(this.surfaces.opinions, theme);
    store.on("scene", () => this.setScene());
    store.on("settings", () => this.showTitle());
  }

  setScene() {
    const { scene, runs } = this.store;
    this.element.hidden = this.index >= runs.length;
    if (this.element.hidden) return;
    this.network.setScene(scene);
    this.eased = null;
    this.element.classList.toggle("dw-pair", this.network.isPair);
    const drawn = scene.drawn.length / 2;
    this.parts.sample.hidden = drawn === scene.edge_count;
    setText(this.parts.sample, `showing a sample of ${whole(drawn)} of the ${whole(scene.edge_count)} ties`);
    this.terms.write(this.parts.weightsTitle, scene.weighs);
  }

  showTitle() {
    const { scene, settings, runs } = this.store;
    if (this.element.hidden) return;
    this.terms.write(this.parts.title, runs.length === 1 ? scene.title : settings.about.sides[this.index]);
  }

  /** Opinions glide to each new frame, so that motion is smooth however seldom frames arrive. */
  ease(run) {
    const now = performance.now();
    const [since, slowly] = [Math.min(now - this.easedAt, 50), this.network.isPair];
    this.easedAt = now;
    const glides = !this.calm && (slowly ? !this.network.editor.hand : this.player.mode === "playing");
    if (!glides || !this.eased) return { ...run, opinions: (this.eased = run.opinions.slice()) };
    const share = 1 - Math.exp(-since / (slowly ? 3 * EASING_MS : EASING_MS));
    let furthest = 0;
    run.opinions.forEach((goal, agent) => {
      furthest = Math.max(furthest, Math.abs(goal - this.eased[agent]));
      this.eased[agent] += share * (goal - this.eased[agent]);
    });
    if (furthest > 0.001) this.redraw();
    return { ...run, opinions: this.eased };
  }

  draw() {
    const { surfaces, network, options } = this;
    const { runs, scene, furthest } = this.store;
    const run = runs[this.index];
    if (!run || !surfaces.network.visible) return;
    const eased = this.ease(run);
    network.draw(eased);
    const followed = network.hovered === null ? [...(run.explanation?.agents ?? [])] : [network.hovered];
    if (options.marked !== null && options.marked < scene.labels.length) followed.push(options.marked);
    const time = timeAxis(runs.every((one) => one.in_rounds) ? 1 : scene.labels.length, furthest);
    const reached = run.verdict ? 0 : furthest;
    if (surfaces.opinions.visible) this.trajectories.draw(eased, time, followed, reached);
    setText(this.parts.time, whole(run.interactions));
    this.showTooltip(run);
    if (this.player.mode !== "paused" && !run.explanation && performance.now() < this.readingDue) return;
    this.readingDue = performance.now() + READING_MS;
    this.showWords(run);
    if (surfaces.weights.visible) this.drawCharts(run, time);
  }

  drawCharts(run, time) {
    const { theme, surfaces } = this;
    const { runs } = this.store;
    drawWeights(surfaces.weights, theme, run);
    const clusters = [
      ["minor_clusters", theme.second],
      ["major_clusters", theme.accent],
    ];
    drawOverTime(surfaces.clusters, theme, run, runs, time, clusters, 1);
    drawOverTime(surfaces.entropy, theme, run, runs, time, [["entropy", theme.accent]], 0.1);
    this.terms.write(this.parts.major, `${whole(run.major_clusters)} major`);
    this.terms.write(this.parts.minor, `${whole(run.minor_clusters)} minor`);
    setText(this.parts.entropyNow, run.entropy.toFixed(2));
  }

  showWords(run) {
    const { parts, terms } = this;
    const { explanation, verdict } = run;
    const { labels, edge_count } = this.store.scene;
    terms.write(
      parts.size,
      `${counted(labels.length, "agent")}, ${counted(run.edge_count ?? edge_count, "tie")}`,
    );
    const unit = run.in_rounds ? "round" : "interaction";
    terms.write(parts.unit, run.interactions === 1 ? unit : `${unit}s`);
    parts.zealotKey.hidden = !run.zealots;
    parts.arrowKey.hidden = !run.follows;
    // What changes all the time is kept out of the live region, or a screen reader would never stop.
    terms.write(parts.now, explanation || verdict ? "" : run.now);
    const key = JSON.stringify([explanation, verdict]);
    if (key === this.said) return;
    this.said = key;
    if (verdict) {
      const colon = verdict.indexOf(":") + 1;
      const [heading, rest] = [
        terms.write(h("b"), verdict.slice(0, colon)),
        terms.write(h("span"), verdict.slice(colon)),
      ];
      parts.said.replaceChildren(h("p", { class: "dw-verdict" }, heading, rest));
    } else if (explanation) {
      const steps = explanation.parts.map(([heading, text]) =>
        h("li", {}, h("b", {}, heading), h("span", {}, text)),
      );
      parts.said.replaceChildren(h("ol", { class: "dw-steps" }, steps));
    } else parts.said.replaceChildren();
  }

  showTooltip(run) {
    const { tooltip } = this.parts;
    const { hovered: agent, points, radius, surface, editor } = this.network;
    tooltip.hidden = agent === null || Boolean(editor.hand?.pressed);
    if (tooltip.hidden) return;
    const size = run.clusters.reduce((sum, each) => sum + (each === run.clusters[agent]), 0);
    const lines = [
      this.store.scene.labels[agent] + (run.zealots?.[agent] ? ", a zealot" : ""),
      `Opinion ${run.opinions[agent].toFixed(3)}`,
      size === 1 ? "In a cluster alone" : `In a cluster of ${whole(size)}`,
    ];
    setText(tooltip, lines.join("\n"));
    tooltip.style.left = `${clamp(points[2 * agent] + radius + 10, 0, surface.width - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${clamp(points[2 * agent + 1] + radius + 6, 0, surface.height - tooltip.offsetHeight)}px`;
  }
}
