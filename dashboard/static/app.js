// Puts the page together, and runs its one loop: ask for a frame if playing, draw if anything changed.

import { Address } from "./address.js";
import { Channel } from "./channel.js";
import { h, parts, press, setText } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Learn } from "./panels/learn.js";
import { SettingsPanel } from "./panels/settings.js";
import { Share } from "./panels/share.js";
import { Sketch } from "./panels/sketch.js";
import { Upload } from "./panels/upload.js";
import { Player } from "./player.js";
import { Editor } from "./stage/editor.js";
import { Experiment } from "./stage/experiment.js";
import { Pane } from "./stage/pane.js";
import { Transport } from "./stage/transport.js";
import { Store } from "./store.js";
import { Terms } from "./terms.js";
import { Theme } from "./theme.js";

const BRIEF_MESSAGE_MS = 8000;

/** Returns the function that takes the page down again. */
export function mount(model, element) {
  element.innerHTML = model.get("sources")["page.html"];
  const app = new App(element.firstElementChild, new Channel(model), model.get("standalone"));
  app.start();
  return () => app.stop();
}

class App {
  stale = true;
  options = { pull: true, outlines: true, effectiveOnly: false, charts: false, marked: null };
  calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  redraw = () => (this.stale = true);
  draw = () => this.views.forEach((view) => view.draw());
  listeners = new AbortController();

  constructor(root, channel, standalone) {
    const store = new Store(channel);
    Object.assign(this, { root, standalone, store, parts: parts(root) });
    root.classList.toggle("dw-standalone", standalone);
    this.theme = new Theme(root, this.redraw);
    this.terms = new Terms(root, this.parts.meaning);
    this.player = new Player(store, () => {
      this.transport.update();
      this.redraw();
    });
    this.address = standalone ? new Address(store, this.player, (link, entry) => this.goBack(link, entry)) : null;
    if (this.address?.compact) root.dataset.compact = this.address.compact;
    this.transport = new Transport(this);
    this.editor = new Editor(this);
    this.panes = [0, 1].map((index) => new Pane(this.parts.paneTemplate, index, this));
    this.parts.panes.append(...this.panes.map((pane) => pane.element));
    this.views = [...this.panes, new Experiment(this.parts.experiment, this)];
    store.on("page", () => this.buildPanels());
    store.on("settings", () => this.showSettings());
    store.on("frame", () => this.showFrame());
    store.on("message", (reply) => this.showMessage(reply));
    this.wireSwitches();
  }

  async start() {
    const { store, address } = this;
    this.theme.apply();
    const { query, firstVisit, entry } = address ?? {};
    const reply = await store.send({ type: "open", link: query, first: firstVisit, entry });
    if (!store.version) return;
    await document.fonts.load("1em Roboto").catch(() => {}); // a canvas would not wait for it
    this.theme.apply();
    this.loop(performance.now());
    const place = address?.place;
    this.begin(this.standalone && !reply.error && !place);
    if (place) {
      this.player.setSpeed(place.speed);
      this.learn.recall();
      if (place.time) store.seek(place.time);
      if (!store.finished) this.player.setMode(place.mode);
    }
    this.root.dataset.ready = "";
    store.channel.adopt(this);
  }

  /** Open a link in place: a lesson waits for its prediction, and a plain run plays. */
  async follow(link) {
    this.player.setMode("paused");
    const reply = await this.store.send({ type: "follow", link });
    if (!reply.error) this.begin(true);
    return reply;
  }

  undo() {
    return this.travel({ type: "undo" });
  }

  goBack(link, entry) {
    return this.travel({ type: "return", link, entry });
  }

  /** Show an earlier or a later plan, paused where it was left. */
  async travel(request) {
    const { store, player } = this;
    const { card } = store;
    player.setMode("paused");
    const reply = await store.send(request);
    if (reply.go_back && this.address?.entry?.depth) history.back();
    else if (reply.go_back) this.showMessage({ notices: ["Undo reaches no further back."] });
    if (store.card !== card) this.begin(false);
    if (!reply.error && reply.notices?.length === 1)
      this.fading = setTimeout(() => (this.parts.message.hidden = true), BRIEF_MESSAGE_MS);
  }

  begin(mayPlay) {
    const { store, player } = this;
    const { card } = store;
    if (card?.speed) player.setSpeed(card.speed);
    else player.suitSpeed();
    this.learn.begin();
    if (mayPlay && !this.calm && (card?.plays ?? true) && !store.finished) player.setMode("playing");
  }

  /** Ring one agent, or none, and call it "You". */
  mark(agent) {
    this.setOption("marked", agent);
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
    const { parts, store } = this;
    this.terms.learn(store.page.terms);
    this.upload = new Upload(this.root, parts.uploadDialog, store);
    this.sketch = new Sketch(parts.sketchDialog, this);
    this.learn = new Learn(this);
    new SettingsPanel(this);
    const share = new Share(parts.shareDialog, parts.stage, this);
    parts.share.onclick = () => share.open();
  }

  wireSwitches() {
    const { parts, store, player, root } = this;
    for (const button of parts.views.children) button.onclick = () => this.setView(button.value);
    for (const button of parts.tabs.children) button.onclick = () => this.setTab(button.value);
    for (const box of parts.show.querySelectorAll("[data-option]")) {
      box.checked = this.options[box.dataset.option];
      box.onchange = () => this.setOption(box.dataset.option, box.checked);
    }
    for (const button of parts.zoom.children)
      button.onclick = () => this.panes.forEach(({ network }) => network.camera.press(button.value));
    root.addEventListener(
      "pointerdown",
      ({ target }) => parts.show.contains(target) || (parts.show.open = false),
    );
    root.addEventListener("keydown", ({ key }) => key === "Escape" && (parts.show.open = false));
    parts.theme.onclick = () => this.theme.toggle();
    parts.dismiss.onclick = () => (parts.message.hidden = true);
    parts.back.onclick = () => {
      player.setMode("paused");
      store.send({ type: "to_experiment" });
    };
    parts.undo.onclick = () => this.undo();
    const { signal } = this.listeners;
    listenToKeys(this.standalone ? document : root, parts, signal);
    for (const type of ["keydown", "keyup", "pointerdown"])
      root.addEventListener(type, ({ repeat }) => (store.keyRepeats = Boolean(repeat)), { capture: true });
    addEventListener("resize", () => this.theme.apply(this.theme.name), { signal }); // text follows the window
  }

  async setView(view, values = {}) {
    if (view === this.store.chosen.view && !Object.keys(values).length) return;
    this.player.setMode("paused");
    const reply = await this.store.set({ view, ...values });
    if (!reply.error && !this.calm && !this.store.finished) this.player.setMode("playing");
  }

  setTab(tab) {
    press(this.parts.tabs.children, tab);
    for (const name of ["settings", "learn"]) this.parts[name].hidden = name !== tab;
  }

  setOption(name, value) {
    this.options[name] = value;
    const box = this.parts.show.querySelector(`[data-option=${name}]`);
    if (box) box.checked = value;
    this.root.classList.toggle("dw-charted", this.options.charts);
    this.redraw();
  }

  showSettings() {
    const { root, parts, store, address } = this;
    root.dataset.view = store.settings.view;
    root.dataset.card = store.card?.kind ?? "";
    press(parts.views.children, store.settings.view);
    const { link, about } = store.settings;
    parts.back.hidden = !about.from_experiment;
    parts.undo.hidden = !about.can_undo;
    parts.undo.title = `Undo ${about.entry.deed ?? "the last change"} (U)`;
    if (link !== this.link) parts.message.hidden = true; // it was about settings that have since changed
    this.link = link;
    address?.update();
    if (address) parts.fullPage.href = address.full;
  }

  showFrame() {
    setText(this.parts.race, this.store.race ?? "");
    this.redraw();
  }

  showMessage({ error, notices = [] }) {
    const { message, messageText } = this.parts;
    clearTimeout(this.fading);
    message.classList.toggle("dw-error", Boolean(error));
    messageText.replaceChildren(...(error ? [error, ...notices] : notices).map((text) => h("p", {}, text)));
    message.hidden = false;
  }
}
