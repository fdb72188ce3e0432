// The bar of Play, Step, the timeline and the speed.

import { compact, counted, h, setText, whole } from "../dom.js";

const SPEEDS = [1, 3, 20, 100, 500, 2e3, 1e4, 5e4, 1e6, 1e7];
const NOTCHES = 200;

export class Transport {
  constructor({ parts, store, player }) {
    Object.assign(this, { parts, store, player });
    parts.play.onclick = () => player.toggle("playing");
    parts.step.onclick = () => player.step();
    parts.rush.onclick = () => player.toggle("rushing");
    parts.restart.onclick = () => player.restart();
    parts.reseed.onclick = () => store.send({ type: "restart", reseed: true });
    parts.speed.append(...SPEEDS.map((speed) => h("option", { value: speed }, `${compact(speed)} / s`)));
    parts.speed.onchange = () => player.setSpeed(Number(parts.speed.value));
    parts.timeline.max = NOTCHES;
    parts.timeline.oninput = () => this.scrub(Number(parts.timeline.value));
    store.on("frame", () => this.update());
  }

  /** The timeline reaches as far as the run has been, or to its last change if that is still to come. */
  get end() {
    const { furthest, settings } = this.store;
    return Math.max(furthest, ...settings.about.marks.map(([time]) => time));
  }

  /** It is spaced as the charts are: evenly until each agent has met about once, then by factors. */
  timeAt(notch) {
    const agents = this.store.scene.labels.length;
    return Math.round(agents * Math.expm1((notch / NOTCHES) * Math.log1p(this.end / agents)));
  }

  notchAt(time) {
    const agents = this.store.scene.labels.length;
    return Math.round((NOTCHES * Math.log1p(time / agents)) / Math.log1p(Math.max(this.end, 1) / agents));
  }

  /** A mark for each moment at which something was changed. Pointing at one says what. */
  showMarks() {
    const { marks } = this.store.settings.about;
    const key = JSON.stringify([marks, marks.map(([time]) => this.notchAt(time))]);
    if (key === this.marked) return;
    this.marked = key;
    const lines = new Map();
    for (const [time, words] of marks) {
      const notch = this.notchAt(time);
      lines.set(notch, [...(lines.get(notch) ?? []), `At ${whole(time)}: ${words}.`]);
    }
    const mark = ([notch, words]) =>
      h("span", { title: words.join("\n"), style: `left: ${(100 * notch) / NOTCHES}%` });
    this.parts.marks.replaceChildren(...[...lines].map(mark));
    this.parts.timeline.setAttribute("aria-description", [...lines.values()].flat().join(" "));
  }

  scrub(notch) {
    const { store } = this;
    const [from, time] = [store.seeking ?? store.clock, this.timeAt(notch)];
    // In a short run several notches share one time, and an arrow key must still get somewhere.
    const nudge = time === from ? Math.sign(notch - this.notchAt(from)) : 0;
    store.seek(time + nudge);
    this.player.setMode("paused");
  }

  update() {
    const { parts, store } = this;
    if (!store.version) return;
    const { mode, speed } = this.player;
    const start = store.sweep ? "Run" : "Play";
    parts.play.dataset.state = mode === "paused" ? "paused" : "playing";
    setText(parts.playLabel, mode !== "paused" ? "Pause" : store.finished ? "Replay" : start);
    setText(parts.rush, mode === "rushing" ? "Stop" : "To the end");
    if (Number(parts.speed.value) !== speed) parts.speed.value = SPEEDS.find((each) => each >= speed);
    parts.past.classList.toggle("dw-unused", !this.end && !store.sweep?.rows.length);
    this.showMarks();
    const time = store.seeking ?? store.clock;
    const notch = this.notchAt(time);
    if (notch === this.notch && mode !== "paused") return;
    parts.timeline.value = this.notch = notch;
    parts.timeline.style.setProperty("--filled", `${(100 * notch) / NOTCHES}%`);
    parts.timeline.setAttribute("aria-valuetext", counted(time, "interaction"));
  }
}
