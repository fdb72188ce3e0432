// anywidget loads one module from a string. This one links the others, which arrive as text in `sources`,
// so that the page needs no build step and works the same under Solara and in a notebook.

function link(name, sources, linked) {
  if (!linked.has(name)) {
    const code = sources[name].replace(
      /from "\.\/([\w-]+\.js)"/g,
      (_, imported) => `from "${link(imported, sources, linked)}"`,
    );
    const blob = new Blob([code, `\n//# sourceURL=${name}`], { type: "text/javascript" });
    linked.set(name, URL.createObjectURL(blob));
  }
  return linked.get(name);
}

export default {
  async render({ model, el }) {
    const linked = new Map();
    const { mount } = await import(link("app.js", model.get("sources"), linked));
    linked.forEach((url) => URL.revokeObjectURL(url));
    return mount(model, el);
  },
};
