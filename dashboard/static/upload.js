// Bringing your own network and initial opinions, by browsing or by dropping a file anywhere on the page.

import { h, parts } from "./dom.js";

export class Upload {
  file = null;

  constructor(root, dialog, store) {
    Object.assign(this, { dialog, store, parts: parts(dialog) });
    const { networkFile, opinionFile, options, largest, opinionSource } = this.parts;
    options.append(...store.page.read_options.map((option) => this.optionField(option)));
    networkFile.onchange = () => this.choose(taken(networkFile));
    opinionFile.onchange = () => this.sendFile(taken(opinionFile), { type: "upload_opinions" });
    options.onchange = largest.onchange = () => this.readNetwork();
    opinionSource.onchange = () => this.chooseOpinions(opinionSource.value);
    store.on("settings", () => this.listOpinionSources());
    root.addEventListener(
      "dragover",
      (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
    );
    root.addEventListener("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      this.open();
      this.choose(event.dataTransfer.files[0]);
    });
  }

  open() {
    if (!this.dialog.open) this.dialog.showModal();
  }

  optionField({ name, help, choices }) {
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

  get optionFields() {
    return [...this.parts.options.querySelectorAll("[name]")];
  }

  choose(file) {
    if (!file) return;
    // Options that settled the last file would silently misread another.
    if (this.file && this.file.name !== file.name) this.optionFields.forEach((field) => (field.value = ""));
    this.file = file;
    this.readNetwork();
  }

  async readNetwork() {
    const given = this.optionFields.filter((field) => field.value).map((field) => [field.name, field.value]);
    const request = {
      type: "upload_network",
      options: Object.fromEntries(given),
      largest_component: this.parts.largest.checked,
    };
    const reply = await this.sendFile(this.file, request);
    if (reply?.error) this.parts.optionsPanel.open = true;
  }

  async sendFile(file, request) {
    if (!file) return null;
    const limit = this.store.page.max_upload_bytes;
    // Checked here as well as on the server, which would have to drop the connection to refuse a huge one.
    if (file.size > limit) {
      return this.report({
        error: `${file.name} is larger than the page's limit of ${limit / 1e6} MB. Zip it, or use it with batch.py.`,
      });
    }
    this.report({ notices: [`Reading ${file.name}…`] });
    const data = await file.arrayBuffer().catch(() => null);
    if (!data)
      return this.report({
        error: `${file.name} cannot be opened. If it has changed, choose it again; if it is a folder, choose a file.`,
      });
    return this.send({ ...request, filename: file.name }, data.byteLength ? [data] : []);
  }

  async send(request, buffers) {
    const reply = await this.store.send(request, { buffers, quiet: true });
    this.report(reply);
    return reply;
  }

  chooseOpinions(choice) {
    if (choice.startsWith("attribute:"))
      this.send({ type: "upload_opinions", attribute: choice.slice("attribute:".length) });
    else this.send({ type: "set", values: { opinions: choice } });
  }

  listOpinionSources() {
    const { settings, scene } = this.store;
    const source = settings.opinions_source;
    const sources = [
      ["uniform", "Uniform at random"],
      ...scene.attributes.map((name) => [`attribute:${name}`, `The attribute “${name}”`]),
    ];
    const listed = sources.some(([value]) => value === source);
    if (source && !listed) sources.push(["upload", source]);
    const { opinionSource } = this.parts;
    opinionSource.replaceChildren(...sources.map(([value, text]) => h("option", { value }, text)));
    opinionSource.value = settings.opinions === "upload" && listed ? source : settings.opinions;
  }

  report({ error, notices = [] }) {
    const { result } = this.parts;
    result.classList.toggle("dw-error", Boolean(error));
    result.replaceChildren(...(error ? [error] : notices).map((text) => h("p", {}, text)));
  }
}

/** The chosen file. The input is emptied, so that choosing the same file again counts as a change. */
function taken(input) {
  const [file] = input.files;
  input.value = "";
  return file;
}
