// Puts the page together, and runs its one loop: ask for a frame if playing, draw if anything changed.

import { Channel } from "./channel.js";
import { Controls } from "./controls.js";
import { h, parts, press } from "./dom.js";
import { Experiment } from "./experiment.js";
import { Lessons } from "./lessons.js";
import { Pane } from "./pane.js";
import { Player } from "./player.js";
import { Share } from "./share.js";
import { Store } from "./store.js";
import { Theme } from "./theme.js";
import { Transport } from "./transport.js";
import { Upload } from "./upload.js";

/** Returns the function that takes the page down again. */
export function mount(model, element) {
  element.innerHTML = model.get("sources")["page.html"];
  const app = new App(element.firstElementChild, new Channel(model), model.get("standalone"));
  app.start();
  return () => app.stop();
}

class App {
  stale = true;
  options = { pull: false, effectiveOnly: false };
  redraw = () => (this.stale = true);
  draw = () => this.views.forEach((view) => view.draw());
  listeners = new AbortController();

  constructor(root, channel, standalone) {
    Object.assign(this, { root, standalone, parts: parts(root), store: new Store(channel) });
    root.classList.toggle("dw-standalone", standalone);
    this.theme = new Theme(root, this.redraw);
    this.player = new Player(this.store, () => {
      this.transport.update();
      this.redraw();
    });
    this.transport = new Transport(this.parts, this.store, this.player);
    const panes = [0, 1].map((index) => new Pane(this.parts.paneTemplate, index, this));
    this.parts.stage.append(...panes.map((pane) => pane.element));
    this.views = [...panes, new Experiment(this.parts.experiment, this)];
    this.store.on("page", () => this.buildPanels());
    this.store.on("settings", () => this.showSettings());
    this.store.on("frame", this.redraw);
    this.store.on("message", (reply) => this.showMessage(reply));
    this.wireSwitches();
  }

  async start() {
    const { store, standalone } = this;
    const reply = await store.send({ type: "open", link: standalone ? location.search : "" });
    if (!store.version) return;
    await document.fonts.load("1em Roboto").catch(() => {}); // a canvas would not wait for it
    this.theme.apply();
    // About the same number of meetings a second for each agent, whatever the network's size.
    const agents = store.scene.labels.length;
    this.player.setSpeed(agents < 50 ? 100 : agents < 200 ? 500 : agents < 700 ? 2000 : 10_000);
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (standalone && !calm && !reply.error && !store.finished) this.player.setMode("playing");
    this.root.dataset.ready = "";
    this.loop(performance.now());
  }

  stop() {
    cancelAnimationFrame(this.frame);
    this.listeners.abort();
    this.store.channel.close();
  }

  loop(before) {
    this.frame = requestAnimationFrame((now) => {
      this.loop(now);
      // Asking comes first, so that the server computes the next frame while this one is drawn.
      this.player.tick(Math.max(0, now - before) / 1000);
      if (!this.stale) return;
      this.stale = false;
      this.draw();
    });
  }

  buildPanels() {
    const { parts, store, player } = this;
    new Controls(parts, store);
    new Lessons(parts.lessons, { store, player, setPull: (on) => this.setOption("pull", on) });
    const upload = new Upload(this.root, parts.uploadDialog, store);
    const share = new Share(parts.shareDialog, parts.stage, this);
    parts.upload.onclick = () => upload.open();
    parts.share.onclick = () => share.open();
  }

  wireSwitches() {
    const { parts, store, player } = this;
    for (const button of parts.views.children) {
      button.onclick = () => {
        if (button.value === store.chosen.view) return;
        player.setMode("paused");
        store.set({ view: button.value });
      };
    }
    for (const button of parts.tabs.children) {
      button.onclick = () => {
        press(parts.tabs.children, button.value);
        for (const name of ["settings", "lessons"]) parts[name].hidden = name !== button.value;
      };
    }
    for (const name of Object.keys(this.options))
      parts[name].onchange = () => this.setOption(name, parts[name].checked);
    parts.theme.onclick = () => this.theme.toggle();
    parts.dismiss.onclick = () => (parts.message.hidden = true);
    const { signal } = this.listeners;
    (this.standalone ? document : this.root).addEventListener(
      "keydown",
      (event) => this.transport.onKey(event),
      { signal },
    );
    addEventListener("resize", () => this.theme.apply(this.theme.name), { signal }); // text follows the window
    // Back can bring the page out of the browser's cache, but its session ended when it was left.
    addEventListener("pageshow", (event) => event.persisted && this.standalone && location.reload(), {
      signal,
    });
  }

  setOption(name, on) {
    this.options[name] = this.parts[name].checked = on;
    this.redraw();
  }

  showSettings() {
    const { view, link } = this.store.settings;
    this.root.dataset.view = view;
    press(this.parts.views.children, view);
    if (this.standalone && location.search !== `?${link}`) {
      this.parts.message.hidden = true; // the message was about settings that have since changed
      history.replaceState(history.state, "", `?${link}`);
    }
  }

  showMessage({ error, notices }) {
    const { message, messageText } = this.parts;
    message.classList.toggle("dw-error", Boolean(error));
    messageText.replaceChildren(...(error ? [error] : notices).map((text) => h("p", {}, text)));
    message.hidden = false;
  }
}
