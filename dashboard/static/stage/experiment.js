// The experiment: the bifurcation diagram and the measures against one parameter. A dot opens its run.

import { counted, h, parts, setText, whole } from "../dom.js";
import { Surface } from "../surface.js";
import { drawBifurcation, drawMeasure } from "./curves.js";

const CHARTS = ["bifurcation", "measured", "entropyCurve", "timeCurve"];
const INVITATION = "Each dot comes from one run: click it to watch that run.";

export class Experiment {
  pointed = null;
  dots = {};

  constructor(element, app) {
    const { store, theme, terms, redraw } = app;
    Object.assign(this, { element, app, store, theme, terms, redraw, parts: parts(element) });
    this.surfaces = Object.fromEntries(CHARTS.map((name) => [name, new Surface(this.parts[name], redraw)]));
    for (const name of CHARTS) this.listen(name);
    this.parts.measure.onchange = redraw;
    store.on("page", () => {
      const options = store.page.measures.map(({ name, label }) => h("option", { value: name }, label));
      this.parts.measure.append(...options);
      this.parts.measure.value = "major_clusters";
    });
    store.on("scene", () => {
      element.hidden = !store.sweep;
      this.pointed = null;
    });
  }

  listen(name) {
    const canvas = this.parts[name];
    const under = ({ offsetX, offsetY, pointerType }) => {
      let [found, least] = [null, pointerType === "touch" ? 22 : 12];
      for (const { run, x, y } of this.dots[name] ?? []) {
        const distance = Math.hypot(x - offsetX, y - offsetY);
        if (distance < least) [found, least] = [run, distance];
      }
      return found;
    };
    canvas.onpointermove = (event) => this.point(under(event));
    canvas.onpointerleave = canvas.onblur = () => this.point(null);
    canvas.onclick = (event) => this.open(under(event));
    canvas.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      const runs = this.store.sweep.rows.length;
      if (step && runs) this.point(this.pointed === null ? 0 : (this.pointed + step + runs) % runs);
      else if (event.key === "Enter") this.open(this.pointed);
      else return;
      event.preventDefault();
    };
  }

  point(run) {
    if (run === this.pointed) return;
    this.pointed = run;
    this.element.classList.toggle("dw-pointing", run !== null);
    this.redraw();
  }

  async open(run) {
    if (run === null) return;
    const { store, player, calm } = this.app;
    player.setMode("paused");
    const reply = await store.send({ type: "open_run", run });
    if (reply.error) return;
    player.suitSpeed();
    if (!calm && !store.finished) player.setMode("playing");
  }

  draw() {
    const { store, theme, surfaces, parts } = this;
    const { sweep } = store;
    if (!sweep || !surfaces.bifurcation.visible) return;
    const measures = { measured: parts.measure.value, entropyCurve: "entropy", timeCurve: "interactions" };
    for (const name of CHARTS.filter((each) => surfaces[each].visible)) {
      const { context } = surfaces[name];
      this.dots[name] = (measures[name] ? drawMeasure : drawBifurcation)(
        surfaces[name],
        theme,
        sweep,
        measures[name],
      );
      for (const { x, y } of this.dots[name].filter(({ run }) => run === this.pointed)) {
        context.beginPath();
        context.arc(x, y, 8, 0, 2 * Math.PI);
        Object.assign(context, { strokeStyle: theme.ink, lineWidth: 2 }).stroke();
      }
    }
    this.showWords();
  }

  showWords() {
    const { parts, terms } = this;
    const { sweep, settings, page } = this.store;
    const { sides } = settings.about;
    sides.forEach((side, i) => terms.write(parts[`side${i}`], side));
    setText(parts.progress, `${whole(sweep.rows.length)} of ${whole(sweep.size)} runs`);
    parts.bar.value = sweep.rows.length / sweep.size;
    setText(parts.measureHelp, page.measures.find(({ name }) => name === parts.measure.value).help);
    const row = sweep.rows[this.pointed];
    const where = row && `${row.has_value ? "" : "beside the run with "}${sweep.label} = ${sweep.ticks[row.point]}`;
    const pointed = row && `${sides[row.side]}, ${where}, seed ${row.seed}.`;
    setText(parts.pointed, pointed ? `${pointed} Click or press Enter to watch it.` : INVITATION);
    const unsettled = sweep.rows.filter(({ ended }) => !ended).length;
    const hollow = ` Hollow dots: ${counted(unsettled, "run")} that stalled or had not settled after ${whole(sweep.limit)} interactions, counted as they stood.`;
    setText(parts.unsettled, unsettled ? hollow : "");
  }
}
