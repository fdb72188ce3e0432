// The settings panel. It starts with a few controls; the others appear when they are asked for.

import { h, setText } from "../dom.js";
import { Fields, offer } from "./fields.js";
import { networkPicker, opinionPicker } from "./pickers.js";

export class SettingsPanel {
  /** Variations that were added and then slid back to nothing keep their controls until they are removed. */
  added = new Set();

  constructor(app) {
    const { store, parts } = app;
    this.store = store;
    const fields = (this.fields = new Fields(store));
    const { first, folds, variations } = store.page;
    const [network, size] = networkPicker(fields, app);
    const folded = folds.map((fold) => this.fold(fold));
    folded.at(-1).querySelector("summary").after(size);
    parts.settings.append(
      this.viewControls(),
      h(
        "section",
        { class: "dw-first" },
        first.map((name) => fields.control(name)),
        network,
        opinionPicker(fields, app),
      ),
      ...variations.map((variation) => this.variation(variation)),
      ...folded,
      this.adder(variations),
    );
    store.on("settings", () => fields.update());
  }

  viewControls() {
    const { fields, store } = this;
    const rival = h("select", { name: "against", onchange: () => store.set({ against: rival.value }) });
    const against = fields.row(store.page.controls.against, rival);
    const experiment = h(
      "div",
      {},
      ["axis", "span", "repeats"].map((name) => fields.control(name)),
    );
    const section = h("section", {}, experiment, against);
    fields.updates.push(({ view, about, against: chosen }) => {
      offer(rival, about.rivals);
      rival.value = chosen;
      experiment.hidden = view !== "experiment";
      against.hidden = about.rivals.length < 2;
      section.hidden = view === "watch" || (experiment.hidden && against.hidden);
    });
    return section;
  }

  fold({ title, controls }) {
    const note = h("small", { class: "dw-changed" });
    this.fields.updates.push((settings) => {
      // A lesson or a link can change these while they are folded away.
      const changed = controls.filter(
        (name) => name !== "seed" && settings[name] !== this.store.page.controls[name].default,
      );
      setText(note, changed.length ? `${changed.length} changed` : "");
    });
    return h(
      "details",
      {},
      h("summary", {}, title, note),
      controls.map((name) => this.fields.control(name)),
    );
  }

  variation({ name, title, help, controls }) {
    const remove = async () => {
      this.added.delete(name);
      this.adding.focus();
      await this.store.send({ type: "vary", name, on: false });
      this.fields.update();
    };
    const heading = [
      h("h2", {}, title, h("button", { "aria-label": `Remove ${title}`, onclick: remove }, "Remove")),
      h("small", {}, help),
    ];
    const section = h(
      "section",
      { "data-variation": name },
      heading,
      controls.map((each) => this.fields.control(each)),
    );
    section.addEventListener("input", () => this.added.add(name));
    this.fields.updates.push(
      ({ about }) => (section.hidden = !about.on.includes(name) && !this.added.has(name)),
    );
    return section;
  }

  adder(variations) {
    const select = (this.adding = h("select", { class: "dw-adder", "aria-label": "Add a variation" }));
    select.onchange = async () => {
      const name = select.value;
      this.added.add(name);
      this.fields.update();
      select.parentElement.querySelector(`[data-variation="${name}"]`).scrollIntoView({ block: "nearest" });
      const { error } = await this.store.send({ type: "vary", name, on: true });
      if (error) this.added.delete(name);
      this.fields.update();
    };
    this.fields.updates.push(({ about }) => {
      const unused = variations.filter(({ name }) => !about.on.includes(name) && !this.added.has(name));
      offer(select, [["", "Add a variation…"], ...unused.map(({ name, title }) => [name, title])]);
      select.value = "";
    });
    return select;
  }
}
