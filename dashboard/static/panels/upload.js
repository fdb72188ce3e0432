// Bringing your own network and starting opinions, by browsing or by dropping a file anywhere on the page.
// The dialog holds a draft and shows what was understood of it. The run changes only when the draft is used.

import { h, parts, setText } from "../dom.js";
import { offer } from "./fields.js";
import { Reading } from "./preview.js";

/** The chosen file. The input is emptied, so that choosing the same file again counts as a change. */
function taken(input) {
  const [file] = input.files;
  input.value = "";
  return file;
}

const nameOf = (source) => source?.name ?? source ?? "";
const fieldsOf = (group) => [...group.querySelectorAll("[name]")];
const valuesOf = (group) =>
  Object.fromEntries(fieldsOf(group).flatMap(({ name, value }) => (value ? [[name, value]] : [])));

/** Put `values` in their fields. Without any, empty them all: what settled one file would misread another. */
function fill(group, values) {
  for (const field of fieldsOf(group)) field.value = values ? (values[field.name] ?? field.value) : "";
}

function optionField({ name, label, help, choices }) {
  const field = choices
    ? h(
        "select",
        { name },
        h("option", { value: "" }, "automatic"),
        choices.map(([value, words]) => h("option", { value }, words)),
      )
    : h("input", { name, placeholder: "automatic", autocomplete: "off" });
  return h("label", {}, h("b", {}, label), field, h("small", {}, help));
}

export class Upload {
  /** What was chosen for each file, and for each network on the menu, so that it is there on coming back. */
  drafts = new Map();
  draft = null; // { file, nodes, opinions, values }, where opinions is a file or the name of an attribute
  asked = 0;

  constructor(root, dialog, store) {
    Object.assign(this, { dialog, store, parts: parts(dialog) });
    const { networkFile, nodeFile, opinionFile, options, opinionOptions, largest, directed, attribute } =
      this.parts;
    options.append(...store.page.read_options.map(optionField));
    this.networkReading = new Reading(this.parts.networkReading, (values) => {
      fill(options, values);
      this.preview();
    });
    this.opinionReading = new Reading(this.parts.opinionReading, (values) => {
      fill(opinionOptions, values);
      this.previewOpinions();
    });
    networkFile.onchange = () => this.chooseNetwork(taken(networkFile));
    nodeFile.onchange = () => this.chooseNodes(taken(nodeFile));
    this.parts.dropNodes.onclick = () => this.chooseNodes(null);
    opinionFile.onchange = () => this.chooseOpinions(taken(opinionFile) ?? this.draft.opinions);
    attribute.onchange = () => this.chooseOpinions(attribute.value || null);
    for (const field of [options, opinionOptions, largest, directed]) field.onchange = () => this.preview();
    this.parts.use.onclick = () => this.use();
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

  /** It opens on the draft of the network that is on the stage. */
  open() {
    if (this.dialog.open) return;
    const { network, about } = this.store.settings;
    const hasFile = network === "upload" && this.drafts.has(`file ${about.upload}`);
    this.takeUp(hasFile ? `file ${about.upload}` : network);
    this.dialog.showModal();
    this.preview();
  }

  takeUp(key) {
    if (this.draft) this.draft.values = valuesOf(this.dialog);
    if (!this.drafts.has(key)) this.drafts.set(key, { file: null, nodes: null, opinions: null, values: {} });
    this.draft = this.drafts.get(key);
    fill(this.dialog);
    fill(this.dialog, this.draft.values);
    this.parts.optionsPanel.open = false;
    this.networkReading.show({});
    this.opinionReading.show({});
  }

  chooseNetwork(file) {
    if (!file) return;
    this.takeUp(`file ${file.name}`);
    this.draft.file = file;
    this.networkReading.show({ notices: [`Reading ${file.name}…`] });
    this.preview();
  }

  chooseNodes(file) {
    this.draft.nodes = file;
    this.preview();
  }

  chooseOpinions(source) {
    if (nameOf(source) !== nameOf(this.draft.opinions)) fill(this.parts.opinionOptions);
    this.draft.opinions = source;
    this.opinionReading.show({});
    this.previewOpinions();
  }

  async previewOpinions() {
    await this.preview();
    this.parts.opinionReading.scrollIntoView({ block: "nearest" }); // it may ask about the scale, or about gaps
  }

  /** Show what the server makes of the draft. */
  async preview() {
    const { afterNetwork, dropNodes, opinionOptions, optionsPanel, use } = this.parts;
    const [{ file, nodes, opinions }, asked] = [this.draft, ++this.asked];
    afterNetwork.hidden = !file;
    opinionOptions.hidden = !opinions;
    Object.assign(dropNodes, { hidden: !nodes, textContent: `Remove ${nodes?.name}` });
    use.disabled = true;
    setText(use, opinions && !file ? "Use these opinions" : "Use this network");
    const reply = await this.submit({ preview: true });
    if (asked !== this.asked) return;
    const understood = reply.understood ?? { [file ? "network" : "opinions"]: reply, attributes: [] };
    const { network = {}, attributes, steps, ready } = understood;
    this.networkReading.show(network);
    this.opinionReading.show(understood.opinions ?? {});
    optionsPanel.open ||= Boolean(network.error?.includes("reading option") && !network.reading);
    this.listAttributes(attributes);
    this.offerBound(steps);
    use.disabled = !ready;
  }

  listAttributes(names) {
    const { opinions } = this.draft;
    const chosen = nameOf(opinions);
    const all = [...new Set([...names, ...(opinions ? [chosen] : [])])];
    const { attribute } = this.parts;
    offer(attribute, [["", this.draft.file ? "Random" : "As they are"], ...all.map((name) => [name, name])]);
    attribute.value = chosen;
  }

  /** Answers on a short scale can be too far apart for anyone to listen. */
  offerBound(steps) {
    const { steps: box, why, widen, bound } = this.parts;
    this.bound = steps?.bound;
    box.hidden = !steps;
    widen.parentElement.hidden = !this.bound;
    setText(why, steps?.why ?? "");
    setText(bound, `Set c to ${this.bound}, so that neighbouring answers listen to each other`);
  }

  async use() {
    const { draft } = this;
    const reply = await this.submit({ bound: this.parts.widen.checked ? this.bound : null });
    // Another file may have been dropped meanwhile. Then the dialog stays open for that one.
    if (draft !== this.draft) return reply.error && this.store.emit("message", reply);
    if (reply.error) return (this.draft.file ? this.networkReading : this.opinionReading).show(reply);
    this.dialog.close();
    if (reply.notices?.length) this.store.emit("message", reply);
  }

  submit(more) {
    const { options, opinionOptions, largest, directed } = this.parts;
    const { file, nodes, opinions } = this.draft;
    const opinionFile = opinions instanceof File ? opinions : null;
    const wanted = {
      [opinionFile ? "filename" : "attribute"]: nameOf(opinions),
      options: valuesOf(opinionOptions),
    };
    const network = file && {
      type: "upload_network",
      filename: file.name,
      nodes_filename: nodes?.name,
      options: valuesOf(options),
      largest_component: largest.checked,
      directed: directed.checked,
      opinions: wanted,
    };
    const request = network ?? { type: "upload_opinions", ...wanted };
    return this.send({ ...request, ...more }, [file, nodes, opinionFile].filter(Boolean));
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
}
