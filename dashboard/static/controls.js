// The settings panel, built from the descriptions in controls.py.

import { h, setText } from "./dom.js";

const NETWORK_UPLOADED = { kind: "upload", example: "upload", help: "Your own network.", fields: [] };

/** A number if the text is one, with a decimal point or comma; otherwise the text, for the server to refuse. */
function typed(text) {
  const number = Number(
    text
      .replace(/^(\d*),(\d{1,2})$/, "$1.$2")
      .replace(/^0,/, "0.")
      .replaceAll(",", ""),
  );
  return text.trim() && Number.isFinite(number) ? number : text;
}

/** Show a value, unless the user is in the middle of changing it. */
function show(input, value) {
  if (!input.dataset.editing) input.value = value;
}

function editable(input, commit) {
  input.addEventListener("input", () => (input.dataset.editing = "yes"));
  input.addEventListener("blur", () => delete input.dataset.editing);
  input.addEventListener("change", () => {
    delete input.dataset.editing;
    commit(input.value);
  });
  return input;
}

export class Controls {
  updates = [];

  constructor(slots, store) {
    this.store = store;
    this.prefix = `dw-${store.channel.prefix}`;
    slots.restarting.append(this.networkPicker());
    for (const control of store.page.controls) {
      const slot = control.live ? slots.live : control.group === "main" ? slots.restarting : slots.more;
      slot.append(this.control(control));
    }
    this.updates.push((settings) => {
      // A lesson or a link can change these while they are folded away.
      const { controls, defaults } = store.page;
      const changed = controls.filter(
        ({ name, group }) => group === "more" && settings[name] !== defaults[name],
      ).length;
      setText(slots.moreNote, changed ? `${changed} changed` : "also restart the run");
      slots.moreNote.classList.toggle("dw-changed", changed > 0);
    });
    store.on("settings", () => this.updates.forEach((update) => update(store.chosen)));
  }

  set(name, value) {
    return this.store.set({ [name]: value });
  }

  control({ name, label, symbol, help, range, options }) {
    const id = `${this.prefix}-${name}`;
    const shared = { name, "aria-describedby": `${id}-help` };
    const field = options ? this.menu({ id, ...shared }, options) : this.box({ id, ...shared });
    const row = h(
      "div",
      { class: "dw-control" },
      h("label", { for: id }, label, symbol && h("i", {}, symbol)),
      field,
      range && this.slider({ ...shared, "aria-label": label }, range, field),
      h("small", { id: `${id}-help` }, help),
    );
    this.updates.push((settings) => (row.hidden = !applies(name, settings)));
    return row;
  }

  box(attributes) {
    const input = h("input", { ...attributes, inputmode: "decimal", autocomplete: "off" });
    this.updates.push((settings) => show(input, settings[attributes.name]));
    return editable(input, (text) => this.set(attributes.name, typed(text)));
  }

  slider(attributes, [min, max], box) {
    const input = h("input", { ...attributes, type: "range", min, max, step: 0.01 });
    const fill = () => input.style.setProperty("--filled", `${(100 * (input.value - min)) / (max - min)}%`);
    input.addEventListener("input", () => {
      box.value = input.value;
      fill();
    });
    input.addEventListener("pointerup", () => delete input.dataset.editing); // dragged back to where it was
    this.updates.push((settings) => show(input, settings[attributes.name]), fill);
    return editable(input, (text) => this.set(attributes.name, Number(text)));
  }

  menu(attributes, options) {
    const select = h("select", { ...attributes, onchange: () => this.set(attributes.name, select.value) });
    this.updates.push((settings) => {
      const value = settings[attributes.name];
      const all = { ...options, [value]: options[value] ?? value }; // a link may say pareto:1.5
      if (Object.keys(all).join() !== [...select.options].map((option) => option.value).join()) {
        select.replaceChildren(
          ...Object.entries(all).map(([key, text]) => h("option", { value: key }, text)),
        );
      }
      select.value = value;
    });
    return select;
  }

  networkPicker() {
    const networks = [...this.store.page.networks, NETWORK_UPLOADED];
    const find = (kind) => networks.find((network) => network.kind === kind);
    const id = `${this.prefix}-network`;
    const choices = networks.map(({ kind, label, available }) =>
      h(
        "option",
        { value: kind, disabled: available === false },
        available === false ? `${label} (not installed)` : label,
      ),
    );
    const choose = () => {
      const { example } = find(select.value);
      showNetwork(example); // at once, so that nothing is typed into boxes that are about to go
      this.set("network", example);
    };
    const select = h("select", { id, name: "network", onchange: choose }, choices);
    const [fields, help] = [h("div", { class: "dw-fields" }), h("small")];
    const inputs = () => [...fields.querySelectorAll("input")];
    const commit = () =>
      this.set("network", [select.value, ...inputs().map((input) => typed(input.value))].join(":"));
    const showNetwork = (name) => {
      const [kind, ...values] = name.split(":");
      select.value = kind;
      setText(help, find(kind).help);
      if (fields.dataset.kind !== kind) {
        fields.dataset.kind = kind;
        const field = ({ label, symbol }) =>
          h(
            "label",
            {},
            h("span", {}, label, h("i", {}, symbol.split("_")[0])),
            editable(h("input", { name: symbol, inputmode: "decimal" }), commit),
          );
        fields.replaceChildren(...find(kind).fields.map(field));
      }
      inputs().forEach((input, i) => show(input, values[i]));
    };
    this.updates.push(({ network, upload }) => {
      Object.assign(choices.at(-1), { hidden: !upload, disabled: !upload, textContent: upload });
      showNetwork(network);
    });
    return h("div", { class: "dw-control" }, h("label", { for: id }, "Network"), select, help, fields);
  }
}

/** Whether a control has any effect under these settings. */
function applies(name, { weight_rule, weight_distribution, opinion_rule, view }) {
  if (name === "decay") return weight_rule !== "engagement";
  if (name === "engagement") return weight_rule !== "paper" || opinion_rule !== "paper";
  if (name === "initial_weight") return weight_distribution === "equal";
  return name !== "confidence_bound" || view !== "experiment";
}
