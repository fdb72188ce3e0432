// The board's forms: the order that each one gives, and their values, which a reload keeps.

import { h, kept, press } from "../../static/dom.js";

const ORDERS = {
  lessonForm: ({ link }) => ({ do: "send", link }),
  runForm: ({ link, sameSeed, ownBounds, compare, ...settings }) => ({
    do: "send",
    link: link ?? `${new URLSearchParams({ ...settings, view: compare ? "compare" : "watch" })}`,
    own_seeds: !sameSeed,
    own_bounds: Boolean(ownBounds),
  }),
  questionForm: (fields) => ({ do: "ask", ...fields }),
  earlierForm: ({ to }) => ({ do: "go_back", to }),
  playForm: ({ network, confidence_bound, decay }) => ({
    do: "play",
    network,
    confidence_bound: Number(confidence_bound),
    decay: Number(decay),
  }),
};

const propertyOf = (field) => (field.type === "checkbox" ? "checked" : "value");

export class Orders {
  /** `menu` has the lessons under their headings, and `give` sends an order. */
  constructor(parts, menu, give) {
    this.parts = parts;
    for (const [label, entries] of Object.entries(menu)) {
      const options = entries.map(({ link, title }) => h("option", { value: link }, title));
      parts.lessonForm.elements.link.append(h("optgroup", { label }, options));
    }
    for (const button of parts.kinds.children) button.onclick = () => this.showForm(button.value);
    for (const [name, toOrder] of Object.entries(ORDERS)) {
      const form = parts[name];
      form.oninput = () => this.update();
      form.onkeydown = (event) => this.guardEnter(event, form);
      form.onsubmit = (event) => {
        event.preventDefault();
        give(toOrder(Object.fromEntries(new FormData(form))));
      };
    }
    const { shown = "lessonForm", values = [], film } = JSON.parse(kept("sessionStorage", "orders")) ?? {};
    if (values.length === this.fields.length) this.fields.forEach((field, i) => (field[propertyOf(field)] = values[i]));
    this.film = film; // the activity whose film this tab has seen
    this.showForm(shown);
  }

  get fields() {
    const { lessonForm, runForm, questionForm, playForm } = this.parts;
    return [lessonForm, runForm, questionForm, playForm].flatMap((form) => [...form.querySelectorAll("input, select")]);
  }

  /** While the class is busy, Enter in a field only leads to the button that would end what it is doing. */
  guardEnter(event, form) {
    if (event.key !== "Enter" || !this.isBusy || !event.target.matches("input") || form === this.parts.playForm) return;
    event.preventDefault();
    form.querySelector("button").focus();
  }

  showForm(name) {
    this.shown = name;
    press(this.parts.kinds.children, name);
    for (const { value } of this.parts.kinds.children) this.parts[value].hidden = value !== name;
    this.update();
  }

  /** Follow the server's `activity` and `history`. */
  show(activity, history) {
    this.isBusy = Boolean(activity);
    this.listEarlier(history.map((each, i) => ({ ...each, number: i + 1 })).filter(({ id }) => id !== activity?.id));
    if (!activity?.film || activity.id === this.film) return;
    // The sliders start from the play that is on the screen, also on a board that did not order it.
    this.film = activity.id;
    for (const name of ["network", "confidence_bound", "decay"])
      this.parts.playForm.elements[name].value = activity.film.result[name];
    this.update();
  }

  listEarlier(activities) {
    const { earlier, earlierForm } = this.parts;
    const select = earlierForm.elements.to;
    const options = activities.reverse().map(({ id, number, title }) => h("option", { value: id }, `${number}. ${title}`));
    const idsOf = (list) => Array.from(list, (option) => option.value).join();
    if (idsOf(options) !== idsOf(select.options)) select.replaceChildren(...options);
    earlier.hidden = !options.length;
    if (earlier.hidden && this.shown === earlier.value) this.showForm("lessonForm");
  }

  update() {
    const { network, byHand, byLink, c, ownBounds } = this.parts.runForm.elements;
    [byHand.disabled, byLink.disabled, c.disabled] = [!network.value, Boolean(network.value), ownBounds.checked];
    const { confidence_bound, decay, shownBound, shownDecay } = this.parts.playForm.elements;
    [shownBound.value, shownDecay.value] = [confidence_bound.value, decay.value];
    for (const { style, value, min, max } of [confidence_bound, decay])
      style.setProperty("--filled", `${(100 * (value - min)) / (max - min)}%`);
    const values = this.fields.map((field) => field[propertyOf(field)]);
    kept("sessionStorage", "orders", JSON.stringify({ shown: this.shown, values, film: this.film }));
  }
}
