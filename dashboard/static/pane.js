// One run on the screen: its network, its charts and the words beneath. Compare shows two.

import { drawOverTime, drawWeights } from "./charts.js";
import { clamp, counted, h, parts, setText, whole } from "./dom.js";
import { NetworkView } from "./network.js";
import { timeAxis } from "./plot.js";
import { Surface } from "./surface.js";
import { Trajectories } from "./trajectories.js";

const CHART_INTERVAL_MS = 100;
const INVITATION =
  "Each dot is a person with an opinion. Neighbours who nearly agree move closer and meet more often; " +
  "those who disagree meet less. Press Step to follow one meeting.";

export class Pane {
  constructor(template, index, { store, theme, player, options, redraw }) {
    Object.assign(this, { index, store, theme, player, chartsDue: 0 });
    this.element = template.content.firstElementChild.cloneNode(true);
    this.parts = parts(this.element);
    this.surfaces = {};
    for (const name of ["network", "opinions", "weights", "clusters", "entropy"]) {
      this.surfaces[name] = new Surface(this.parts[name], redraw);
    }
    this.network = new NetworkView(this.surfaces.network, theme, options, redraw);
    this.trajectories = new Trajectories(this.surfaces.opinions, theme);
    const { camera } = this.network;
    this.parts.zoomIn.onclick = () => camera.zoomBy(1.4);
    this.parts.zoomOut.onclick = () => camera.zoomBy(1 / 1.4);
    this.parts.zoomReset.onclick = () => camera.reset();
    store.on("scene", () => this.setScene());
  }

  setScene() {
    const { scene, settings, runs } = this.store;
    this.element.hidden = this.index >= runs.length;
    if (this.element.hidden) return;
    this.network.setScene(scene);
    const drawn = scene.drawn.length / 2;
    this.parts.sample.hidden = drawn === scene.edge_count;
    setText(this.parts.sample, `showing a sample of ${whole(drawn)} of the ${whole(scene.edge_count)} ties`);
    const titles = runs.length === 1 ? [scene.title] : ["Adaptive ties", "Baseline: fixed ties"];
    setText(this.parts.title, titles[this.index]);
    setText(this.parts.size, `${counted(scene.labels.length, "agent")}, ${counted(scene.edge_count, "tie")}`);
    setText(this.parts.weightsTitle, settings.selection === "node" ? "Activities" : "Tie weights");
  }

  draw() {
    const { surfaces, network } = this;
    const { runs, scene } = this.store;
    const run = runs[this.index];
    if (!run || !Object.values(surfaces).every((surface) => surface.visible)) return;
    network.draw(run);
    const followed = network.hovered === null ? (run.explanation?.agents ?? []) : [network.hovered];
    const time = timeAxis(scene.labels.length, Math.max(...runs.map((each) => each.interactions)));
    this.trajectories.draw(run, time, followed);
    setText(this.parts.time, counted(run.interactions, "interaction"));
    this.showWords(run);
    this.showTooltip(run);
    // The small charts cost as much as the network, and nobody reads numbers at sixty a second.
    if (this.player.mode === "paused" || performance.now() > this.chartsDue) this.drawCharts(run, time);
  }

  drawCharts(run, time) {
    const { theme, surfaces } = this;
    const { runs } = this.store;
    this.chartsDue = performance.now() + CHART_INTERVAL_MS;
    drawWeights(surfaces.weights, theme, run);
    const clusters = [
      ["minor_clusters", theme.second],
      ["major_clusters", theme.accent],
    ];
    drawOverTime(surfaces.clusters, theme, run, runs, time, clusters, 1);
    drawOverTime(surfaces.entropy, theme, run, runs, time, [["entropy", theme.accent]], 0.1);
    setText(this.parts.major, `${whole(run.major_clusters)} major`);
    setText(this.parts.minor, `${whole(run.minor_clusters)} minor`);
    setText(this.parts.entropyNow, run.entropy.toFixed(2));
  }

  showWords({ explanation, verdict }) {
    const key = JSON.stringify([explanation, verdict]);
    if (key === this.words) return;
    this.words = key;
    const { caption } = this.parts;
    if (explanation && !verdict) {
      const steps = explanation.parts.map(([heading, text]) =>
        h("li", {}, h("b", {}, heading), h("span", {}, text)),
      );
      caption.replaceChildren(h("ol", { class: "dw-steps" }, steps));
    } else if (verdict) {
      const colon = verdict.indexOf(":") + 1;
      caption.replaceChildren(
        h("p", { class: "dw-verdict" }, h("b", {}, verdict.slice(0, colon)), verdict.slice(colon)),
      );
    } else {
      const words = this.index
        ? "The same people, opinions and network, but every tie keeps its weight."
        : INVITATION;
      caption.replaceChildren(h("p", { class: "dw-invitation" }, words));
    }
  }

  showTooltip(run) {
    const { tooltip } = this.parts;
    const { hovered: agent, points, radius, surface } = this.network;
    tooltip.hidden = agent === null;
    if (agent === null) return;
    const { labels } = this.store.scene;
    const cluster = run.clusters[agent];
    const size = run.clusters.reduce((sum, each) => sum + (each === cluster), 0);
    const kind = size * 100 > labels.length ? "major" : "minor";
    const lines = [
      labels[agent],
      `Opinion ${run.opinions[agent].toFixed(3)}`,
      `Cluster ${cluster}: ${counted(size, "agent")}, ${kind}`,
    ];
    setText(tooltip, lines.join("\n"));
    tooltip.style.left = `${clamp(points[2 * agent] + radius + 10, 0, surface.width - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${clamp(points[2 * agent + 1] + radius + 6, 0, surface.height - tooltip.offsetHeight)}px`;
  }
}
