// Controls, built from the descriptions in controls.py. The settings panel and the lessons both use them.

import { h, setText } from "../dom.js";

let made = 0;
const newId = (store) => `dw-${store.channel.prefix}-${made++}`;

/** Show a value, unless the user is in the middle of changing it. */
export function show(input, value) {
  if (!input.dataset.editing) input.value = value ?? "";
}

export function editable(input, commit) {
  input.addEventListener("input", () => (input.dataset.editing = "yes"));
  input.addEventListener("blur", () => delete input.dataset.editing);
  input.addEventListener("change", () => {
    delete input.dataset.editing;
    commit(input.value);
  });
  return input;
}

/** Give `select` these [value, words] options, leaving it alone if it has them: it may be open. */
export function offer(select, options) {
  const key = JSON.stringify(options);
  if (select.offered === key) return;
  select.offered = key;
  select.replaceChildren(...options.map(([value, words]) => h("option", { value }, words)));
}

/** A group of controls that `update` keeps in step with the settings. */
export class Fields {
  updates = [];

  constructor(store) {
    this.store = store;
  }

  update() {
    const settings = this.store.chosen;
    this.updates.forEach((update) => update(settings));
  }

  /** A label, its field, anything that goes beneath them, and a line of help. */
  row({ label, symbol, help }, field, ...beneath) {
    field.id = newId(this.store);
    const small = h("small", { id: `${field.id}-help` }, help);
    field.setAttribute("aria-describedby", small.id);
    const name = h("label", { for: field.id }, label, symbol ? h("i", {}, symbol) : null);
    return h("div", { class: "dw-control" }, name, field, beneath, small);
  }

  control(name) {
    const control = this.store.page.controls[name];
    const field = control.options ? this.menu(control) : this.box(control);
    const beneath = control.range
      ? this.slider(control, field)
      : control.free
        ? this.spelling(control)
        : null;
    const row = this.row(control, field, beneath);
    const help = row.querySelector("small");
    this.updates.push((settings) => {
      const { idle, hidden } = settings.about;
      // One that does nothing is put away, unless it was set: then it says why it does nothing.
      const isDefault = settings[name] === control.default;
      row.hidden = hidden.includes(name) || (name in idle && isDefault);
      setText(help, idle[name] ?? control.help);
    });
    return row;
  }

  box({ name, numeric }) {
    const input = h("input", { name, inputmode: numeric ? "decimal" : undefined, autocomplete: "off" });
    this.updates.push((settings) => {
      show(input, settings[name]);
      input.placeholder = settings.about.supplied[name] ?? "none";
    });
    return editable(input, (text) => this.store.set({ [name]: text }));
  }

  slider({ name, label, range: [min, max, step] }, box) {
    const input = h("input", { name, "aria-label": label, type: "range", min, max, step });
    const fill = () => input.style.setProperty("--filled", `${(100 * (input.value - min)) / (max - min)}%`);
    input.addEventListener("input", () => {
      box.value = input.value;
      fill();
    });
    input.addEventListener("pointerup", () => delete input.dataset.editing); // dragged back to where it was
    this.updates.push((settings) => show(input, settings[name]), fill);
    return editable(input, (text) => this.store.set({ [name]: Number(text) }));
  }

  menu({ name, options }) {
    const select = h("select", { name, onchange: () => this.store.set({ [name]: select.value }) });
    this.updates.push((settings) => {
      const value = `${settings[name]}`;
      const listed = options.some(([each]) => each === value); // a link may say pareto:1.5
      offer(select, listed ? options : [...options, [value, value]]);
      select.value = value;
    });
    return select;
  }

  /** The numbers of a distribution such as uniform:0.1:0.3, to be changed by hand. */
  spelling({ name, label }) {
    const input = h("input", {
      class: "dw-spelling",
      "aria-label": `${label}, spelt out`,
      autocomplete: "off",
    });
    this.updates.push((settings) => {
      input.hidden = !/:[\d.]+(:|$)/.test(settings[name]) || `${settings[name]}`.startsWith("sketch");
      show(input, settings[name]);
    });
    return editable(input, (text) => this.store.set({ [name]: text }));
  }
}
