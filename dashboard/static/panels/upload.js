// Bringing your own network and starting opinions, by browsing or by dropping a file anywhere on the page.

import { h, parts } from "../dom.js";
import { offer } from "./fields.js";
import { Reading } from "./preview.js";

/** The chosen file. The input is emptied, so that choosing the same file again counts as a change. */
function taken(input) {
  const [file] = input.files;
  input.value = "";
  return file;
}

const fieldsOf = (group) => [...group.querySelectorAll("[name]")];
const valuesOf = (group) =>
  Object.fromEntries(fieldsOf(group).flatMap(({ name, value }) => (value ? [[name, value]] : [])));

/** Put `values` in their fields. Without any, empty them all: what settled one file would misread another. */
function fill(group, values) {
  for (const field of fieldsOf(group)) field.value = values ? (values[field.name] ?? field.value) : "";
}

function optionField({ name, help, choices }) {
  const field = choices
    ? h(
        "select",
        { name },
        h("option", { value: "" }, "automatic"),
        choices.map((choice) => h("option", {}, choice)),
      )
    : h("input", { name, placeholder: "automatic", autocomplete: "off" });
  return h("label", {}, h("b", {}, name), field, h("small", {}, help));
}

export class Upload {
  file = null;
  nodes = null;
  opinions = null; // a file, or the name of an attribute

  constructor(root, dialog, store) {
    Object.assign(this, { dialog, store, parts: parts(dialog) });
    const { networkFile, nodeFile, opinionFile, options, opinionOptions, largest, directed, attribute } =
      this.parts;
    options.append(...store.page.read_options.map(optionField));
    this.networkReading = new Reading(this.parts.networkReading, (values) => {
      fill(options, values);
      this.readNetwork();
    });
    this.opinionReading = new Reading(this.parts.opinionReading, (values) => {
      fill(opinionOptions, values);
      this.readOpinions();
    });
    networkFile.onchange = () => this.chooseNetwork(taken(networkFile));
    nodeFile.onchange = () => this.chooseNodes(taken(nodeFile));
    this.parts.dropNodes.onclick = () => this.chooseNodes(null);
    opinionFile.onchange = () => this.chooseOpinions(taken(opinionFile));
    attribute.onchange = () => this.chooseOpinions(attribute.value);
    options.onchange = largest.onchange = directed.onchange = () => this.readNetwork();
    opinionOptions.onchange = () => this.readOpinions();
    store.on("scene", () => this.listAttributes());
    root.addEventListener(
      "dragover",
      (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
    );
    root.addEventListener("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      this.open();
      this.chooseNetwork(event.dataTransfer.files[0]);
    });
  }

  open() {
    if (!this.dialog.open) this.dialog.showModal();
  }

  chooseNetwork(file) {
    if (!file) return;
    const isAnother = this.file?.name !== file.name;
    if (isAnother) fill(this.parts.options);
    this.file = file;
    this.parts.afterNetwork.hidden = false;
    this.networkReading.show({ notices: [`Reading ${file.name}…`] });
    this.chooseNodes(isAnother ? null : this.nodes);
  }

  chooseNodes(file) {
    this.nodes = file;
    Object.assign(this.parts.dropNodes, { hidden: !file, textContent: `Remove ${file?.name}` });
    this.readNetwork();
  }

  async readNetwork() {
    const { options, largest, directed, optionsPanel } = this.parts;
    const request = {
      type: "upload_network",
      options: valuesOf(options),
      largest_component: largest.checked,
      directed: directed.checked,
      filename: this.file.name,
      nodes_filename: this.nodes?.name,
    };
    const reply = await this.send(request, [this.file, this.nodes].filter(Boolean));
    this.networkReading.show(reply);
    if (reply.error) optionsPanel.open ||= !reply.reading;
    else this.opinionReading.show({});
  }

  chooseOpinions(source) {
    if (!source) return;
    this.opinions = source;
    fill(this.parts.opinionOptions);
    this.parts.opinionOptions.hidden = false;
    this.opinionReading.show({});
    this.readOpinions();
  }

  async readOpinions() {
    const { opinions } = this;
    const request = { type: "upload_opinions", options: valuesOf(this.parts.opinionOptions) };
    const reply = await (typeof opinions === "string"
      ? this.send({ ...request, attribute: opinions }, [])
      : this.send({ ...request, filename: opinions.name }, [opinions]));
    this.opinionReading.show(reply);
    this.parts.opinionReading.scrollIntoView({ block: "nearest" }); // it may ask for the scale
  }

  async send(request, files) {
    const limit = this.store.page.max_upload_bytes;
    const names = files.map(({ name }) => name).join(" with ");
    // Checked here as well as on the server, which would have to drop the connection to refuse a huge one.
    if (files.reduce((sum, { size }) => sum + size, 0) > limit)
      return {
        error: `${names} is larger than the page's limit of ${limit / 1e6} MB. Zip it, or use it with batch.py.`,
      };
    const buffers = await Promise.all(files.map((file) => file.arrayBuffer())).catch(() => null);
    if (!buffers)
      return {
        error: `${names} cannot be opened. If it has changed, choose it again; if it is a folder, choose a file.`,
      };
    const empty = files.find(({ size }) => !size);
    return empty ? { error: `${empty.name} is empty.` } : this.store.send(request, { buffers, quiet: true });
  }

  listAttributes() {
    const { attribute } = this.parts;
    const { attributes } = this.store.scene;
    attribute.hidden = !attributes.length;
    offer(attribute, [["", "From an attribute…"], ...attributes.map((name) => [name, name])]);
  }
}
