// The two menus that say who is in the run: the network, and the opinions that it starts with.

import { h, setText } from "../dom.js";
import { editable, offer, show } from "./fields.js";

const UPLOADED = { kind: "upload", example: "upload", help: "Your own network.", fields: [] };

/** Returns the menu, and the boxes for the network's size, which go among the further settings. */
export function networkPicker(fields, { store, upload }) {
  const networks = [...store.page.networks, UPLOADED];
  const find = (kind) => networks.find((network) => network.kind === kind);
  const choices = networks.map(({ kind, label, available }) =>
    h(
      "option",
      { value: kind, disabled: available === false },
      available === false ? `${label} (not installed)` : label,
    ),
  );
  const select = h("select", { name: "network" }, choices, h("option", { value: "" }, "Upload your own…"));
  const boxes = h("div", { class: "dw-fields" });
  const row = fields.row({ label: "Network" }, select);
  const inputs = () => [...boxes.querySelectorAll("input")];
  const commit = () =>
    store.set({ network: [select.value, ...inputs().map(({ value }) => value.trim())].join(":") });
  const box = ({ label, symbol }) =>
    h(
      "label",
      {},
      h("span", {}, label, h("i", {}, symbol.split("_")[0])),
      editable(h("input", { name: symbol, inputmode: "decimal" }), commit),
    );
  const showNetwork = (name) => {
    const [kind, ...values] = name.split(":");
    select.value = kind;
    setText(row.querySelector("small"), find(kind).help);
    if (boxes.dataset.kind !== kind) boxes.replaceChildren(...find(kind).fields.map(box));
    boxes.dataset.kind = kind;
    inputs().forEach((input, i) => show(input, values[i]));
  };
  select.onchange = () => {
    const network = find(select.value)?.example;
    showNetwork(network ?? store.chosen.network); // at once, so that nothing is typed into boxes about to go
    if (network) store.set({ network });
    else upload.open();
  };
  fields.updates.push(({ network, about }) => {
    Object.assign(choices.at(-1), {
      hidden: !about.upload,
      disabled: !about.upload,
      textContent: about.upload ?? "Upload",
    });
    showNetwork(network);
  });
  return [row, boxes];
}

export function opinionPicker(fields, { store, upload, sketch }) {
  const control = store.page.controls.opinions;
  const select = h("select", { name: "opinions" });
  const dialogs = { sketch, file: upload };
  select.onchange = () => {
    const { value } = select;
    if (value in dialogs) {
      fields.update();
      dialogs[value].open();
    } else store.set({ opinions: value });
  };
  fields.updates.push(({ opinions, about }) => {
    const options = [...control.options];
    if (about.opinions_source) options.push(["upload", about.opinions_source]);
    if (!options.some(([value]) => value === opinions))
      options.push([opinions, opinions.startsWith("sketch") ? "Your sketch" : opinions]);
    offer(select, [...options, ["sketch", "Sketch them…"], ["file", "From a file…"]]);
    select.value = opinions;
  });
  return fields.row(control, select, fields.spelling(control));
}
