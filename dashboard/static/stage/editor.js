// Changing a run by hand: dragging an opinion, making a zealot, drawing and cutting ties.

import { clamp, press, setText } from "../dom.js";

const KEY_STEP = 0.05;
const HINTS = {
  opinion: ["Drag an agent left or right.", "N and P choose an agent; the left and right arrows move it."],
  zealot: [
    "Click an agent, and it never changes its mind.",
    "N and P choose an agent; Enter makes it a zealot.",
  ],
  tie: [
    "Drag between two agents to tie them, or to cut their tie.",
    "N and P choose; press Enter on each of two agents.",
  ],
};

export class Editor {
  tool = null;
  /** The agent in hand: {view, agent}, with the `opinion` being dragged or the point `to` of a loose tie. */
  hand = null;

  constructor({ parts, store, player, redraw }) {
    Object.assign(this, { parts, store, player, redraw });
    parts.edit.onclick = () => {
      if (!this.tool) player.setMode("paused");
      this.take(this.tool ? null : this.allowed[0]);
    };
    for (const button of parts.tools.children) button.onclick = () => this.take(button.value);
    store.on("scene", () => (this.hand = null));
    store.on("settings", () => this.take(store.sweep ? null : this.tool));
  }

  get allowed() {
    const tools = this.store.card?.tools ?? [];
    return tools.length ? tools : Object.keys(HINTS);
  }

  take(tool) {
    const { parts } = this;
    if (tool && !this.allowed.includes(tool)) tool = this.allowed[0];
    if (tool !== this.tool) this.hand = null;
    this.tool = tool;
    parts.edit.setAttribute("aria-pressed", Boolean(tool));
    parts.editBar.hidden = !tool;
    press(parts.tools.children, tool);
    for (const button of parts.tools.children) button.hidden = !this.allowed.includes(button.value);
    parts.stage.dataset.tool = tool ?? "";
    this.hint(false);
    this.redraw();
  }

  hint(forKeys) {
    setText(this.parts.hint, HINTS[this.tool]?.[Number(forKeys)] ?? "");
  }

  /** Listen to one picture of the network. This must come before its camera does. */
  attach(view) {
    const { canvas } = view.surface;
    const on = (type, listener) =>
      canvas.addEventListener(type, (event) => this.tool && listener(event), { passive: false });
    on("pointerdown", (event) => this.grab(view, event));
    on("pointermove", (event) => this.drag(view, event));
    on("pointerup", (event) => this.release(view, event));
    on("pointercancel", () => this.drop());
    on("touchstart", (event) => this.hand?.pressed && event.preventDefault()); // elsewhere a swipe scrolls
    on("keydown", (event) => this.onKey(view, event) && event.preventDefault());
    on("focus", () => this.hint(canvas.matches(":focus-visible")));
  }

  grab(view, event) {
    if (event.button) return;
    const agent = view.nearest(event);
    if (agent === null) return this.drop();
    event.preventDefault();
    this.hint(false);
    if (this.tool === "zealot") return this.choose(view, agent);
    view.surface.canvas.setPointerCapture(event.pointerId);
    const opinion = this.tool === "opinion" ? view.run.opinions[agent] : undefined;
    this.hand = { view, agent, opinion, start: opinion, x: event.offsetX, pressed: true };
    this.redraw();
  }

  drag(view, { offsetX, offsetY }) {
    const { hand } = this;
    if (hand?.view !== view) return;
    if (this.tool === "tie") hand.to = [offsetX, offsetY];
    else if (hand.pressed) hand.opinion = clamp(hand.start + (offsetX - hand.x) / view.rulerWidth, 0, 1);
    this.redraw();
  }

  release(view, event) {
    const { hand } = this;
    if (!hand?.pressed) return;
    hand.pressed = false;
    if (this.tool === "tie") {
      // Only a drag draws a tie. A tap is for reading an agent's opinion.
      const other = view.nearest(event);
      if (other === null) this.drop();
      else this.choose(view, other);
    } else if (Math.abs(hand.opinion - hand.start) < 0.005) this.drop();
    else this.moveOpinion(hand);
  }

  /** Use the zealot or tie tool on `agent`, and say whether that completed an edit. */
  choose(view, agent) {
    const first = this.hand?.agent;
    if (this.tool === "zealot") this.send({ name: "zealot", agents: [agent] });
    else if (first === undefined) return false;
    else if (first !== agent) this.send({ name: "tie", agents: [first, agent] });
    this.drop();
    return true;
  }

  onKey(view, { key }) {
    const agent = view.hovered;
    if (key === "Escape") this.drop();
    if (agent === null) return false;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (this.tool === "opinion" && direction) {
      // The picture glides, so what it shows may still be from before the last press.
      const { opinions } = this.store.runs[view.side];
      const from = this.hand?.agent === agent ? this.hand.opinion : opinions[agent];
      this.moveOpinion((this.hand = { view, agent, opinion: clamp(from + direction * KEY_STEP, 0, 1) }));
    } else if (this.tool !== "opinion" && key === "Enter") {
      if (!this.choose(view, agent)) this.hand = { view, agent };
    } else return false;
    this.redraw();
    return true;
  }

  async moveOpinion(hand) {
    await this.send({ name: "opinion", agents: [hand.agent], opinion: Number(hand.opinion.toFixed(2)) });
    if (this.hand === hand) this.drop();
  }

  drop() {
    this.hand = null;
    this.redraw();
  }

  send(edit) {
    return this.store.send({ type: "edit", ...edit });
  }
}
