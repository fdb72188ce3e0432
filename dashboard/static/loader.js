// anywidget loads one module from a string. This one links the others, which arrive as text in `sources`,
// so that the page needs no build step and works the same under Solara and in a notebook.

function link(name, sources, linked) {
  if (!linked.has(name)) {
    const code = sources[name].replace(/from "(\.[\w./-]+\.js)"/g, (_, relative) => {
      const imported = new URL(relative, `file:///${name}`).pathname.slice(1);
      return `from "${link(imported, sources, linked)}"`;
    });
    const blob = new Blob([code, `\n//# sourceURL=${name}`], { type: "text/javascript" });
    linked.set(name, URL.createObjectURL(blob));
  }
  return linked.get(name);
}

export default {
  async render({ model, el }) {
    const linked = new Map();
    try {
      const { mount } = await import(link("app.js", model.get("sources"), linked));
      return mount(model, el);
    } catch (error) {
      el.textContent = `The page could not start (${error.message}). Try a newer browser.`;
      throw error;
    } finally {
      linked.forEach((url) => URL.revokeObjectURL(url));
    }
  },
};
