// The bar of Play, Step and speed, and the keys that do the same.

import { compact, setText } from "./dom.js";

const SPEEDS = [
  1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6, 2e6, 5e6, 1e7,
];

export class Transport {
  constructor(parts, store, player) {
    Object.assign(this, { parts, store, player });
    parts.play.onclick = () => player.toggle("playing");
    parts.step.onclick = () => player.step();
    parts.rush.onclick = () => player.toggle("rushing");
    parts.restart.onclick = () => player.restart();
    parts.reseed.onclick = () => store.send({ type: "restart", reseed: true });
    parts.speed.max = SPEEDS.length - 1;
    parts.speed.oninput = () => player.setSpeed(SPEEDS[parts.speed.value]);
    parts.repeats.onchange = () => store.set({ repeats: Number(parts.repeats.value) });
    store.on("settings", () => (parts.repeats.value = store.chosen.repeats));
    store.on("scene", () => this.update());
  }

  onKey(event) {
    const [key, target] = [event.key?.toLowerCase(), event.target]; // autofill sends no key
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("dialog, select, textarea, input:not([type=range], [type=checkbox])")) return;
    if (key === " " && target.closest("button, summary, [type=checkbox]")) return;
    const button = this.parts[{ " ": "play", s: "step", e: "rush", r: "restart", d: "reseed" }[key]];
    if (!button?.offsetParent) return;
    event.preventDefault();
    button.click();
  }

  update() {
    const { parts, store } = this;
    const { mode, speed } = this.player;
    const start = store.sweep ? "Run" : "Play";
    parts.play.dataset.state = mode === "paused" ? "paused" : "playing";
    setText(
      parts.playLabel,
      mode !== "paused" ? "Pause" : store.version && store.finished ? "Replay" : start,
    );
    setText(parts.rush, mode === "rushing" ? "Stop" : "Run to the end");
    parts.speed.value = SPEEDS.findIndex((each) => each >= speed);
    parts.speed.style.setProperty("--filled", `${(100 * parts.speed.value) / parts.speed.max}%`);
    parts.speed.setAttribute("aria-valuetext", `${speed} interactions a second`);
    setText(parts.speedLabel, `${compact(speed)} / s`);
  }
}
