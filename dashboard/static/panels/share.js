// Taking a run away: its link, its Python, its tables and its picture.

import { h, parts } from "../dom.js";
import { picture } from "../stage/picture.js";

const FILES = {
  history: "history.csv",
  csv: "network.csv",
  graphml: "network.graphml",
  gexf: "network.gexf",
  python: "run.py",
};

function save(blob, download) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** navigator.clipboard exists only on https and localhost, which leaves out a classroom. */
function copy(field, button) {
  field.select();
  button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

export class Share {
  constructor(dialog, stage, { store, theme, standalone, draw, address }) {
    Object.assign(this, { dialog, store, address, parts: parts(dialog) });
    const { link, linkRow, code, copyLink, copyCode, savePicture } = this.parts;
    linkRow.hidden = !standalone;
    this.parts.paper.textContent = store.page.paper;
    this.parts.localNote.hidden = !["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    copyLink.onclick = () => copy(link, copyLink);
    copyCode.onclick = () => copy(code, copyCode);
    savePicture.onclick = () =>
      picture(stage, theme, draw).toBlob((blob) => save(blob, this.named("picture.png")));
    for (const button of dialog.querySelectorAll("[data-download]")) {
      button.onclick = () => this.download(button.dataset.download);
    }
  }

  async open() {
    const { file } = await this.store.send({ type: "download", what: "python" });
    if (!file) return;
    this.parts.code.value = new TextDecoder().decode(file);
    this.parts.link.value = this.address?.wanted ?? "";
    this.parts.problem.textContent = "";
    if (!this.dialog.open) this.dialog.showModal();
  }

  named(file) {
    return `opinions-${this.store.settings.seed}-${file}`;
  }

  async download(what) {
    const { file, error } = await this.store.send({ type: "download", what }, { quiet: true });
    this.parts.problem.textContent = error ?? "";
    if (file)
      save(
        new Blob([file]),
        this.named(this.store.sweep && what === "history" ? "experiment.csv" : FILES[what]),
      );
  }
}
