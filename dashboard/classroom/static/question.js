// The teacher's question on a student's screen: a slider, and then the run with oneself in it.

import { h, setText } from "../../static/dom.js";
import { Surface } from "../../static/surface.js";
import { Film } from "./film.js";

export class Question {
  constructor(app, answer) {
    this.app = app;
    this.title = h("h2", { tabindex: -1 });
    this.slider = h("input", { type: "range", min: 0, max: 1, step: 0.01, "aria-label": "Your answer" });
    this.slider.oninput = () => this.showAnswer();
    this.ends = [h("span"), h("span")];
    this.value = h("b");
    this.send = h("button", { class: "dw-primary", onclick: () => answer(this.slider.valueAsNumber) });
    this.form = h(
      "div",
      { class: "dw-class-form" },
      this.value,
      this.slider,
      h("p", {}, this.ends),
      this.send,
      h("small", {}, "You give no name. The others will see a dot, but not whose it is."),
    );
    const canvas = h("canvas", { role: "img", "aria-label": "The class’s opinions, moving over time" });
    this.picture = h("div", { class: "dw-class-picture" }, canvas);
    this.film = new Film(new Surface(canvas, () => this.film.draw()), app.theme, () => this.showProgress());
    this.you = h("p", { class: "dw-class-you" });
    this.caption = h("p");
    const leave = h("button", { onclick: () => this.open(false) }, "Back to the page");
    const card = h("div", { class: "dw-card" }, this.title, this.form, this.picture, this.you, this.caption, leave);
    this.element = h("section", { class: "dw-class-question", "aria-label": "The class", hidden: true }, card);
    this.element.onkeydown = (event) => event.stopPropagation(); // the page's keys would act behind it
    app.root.append(this.element);
  }

  open(isOpen) {
    this.element.hidden = !isOpen;
    for (const other of this.app.root.children) other.inert = isOpen && other !== this.element;
    if (!isOpen) return;
    this.app.player.setMode("paused");
    this.app.root.scrollTop = 0;
    this.title.focus();
  }

  show(survey) {
    const before = this.survey;
    this.survey = survey;
    if (survey?.id !== before?.id || survey?.film?.play !== before?.film?.play) this.open(Boolean(survey));
    if (!survey) return this.film.load(null);
    if (survey.id !== before?.id) this.slider.value = survey.unheard ?? survey.answer ?? 0.5;
    setText(this.title, survey.title);
    this.title.classList.toggle("dw-long", survey.title.length > 80);
    this.ends.forEach((end, i) => setText(end, survey.ends[i]));
    this.form.hidden = Boolean(survey.film);
    this.picture.hidden = this.you.hidden = this.caption.hidden = !survey.film;
    this.showAnswer();
    this.film.load(survey.film, survey.ends);
  }

  showAnswer() {
    const { slider, send, survey } = this;
    const given = survey.unheard ?? survey.answer;
    const sent = given === slider.valueAsNumber;
    slider.style.setProperty("--filled", `${100 * slider.value}%`);
    setText(this.value, slider.valueAsNumber.toFixed(2));
    if (sent) setText(send, survey.unheard === null ? "✓ Sent. Wait for the others" : "Sending…");
    else setText(send, given === null ? "Send my answer" : "Change my answer");
    send.classList.toggle("dw-primary", !sent);
  }

  showProgress() {
    const { film } = this;
    const { you, your_group: group } = film.run;
    setText(this.caption, film.caption);
    if (you === null) return setText(this.you, "This run began without your answer. You can still watch it.");
    const [first, now] = [film.opinionOf(you, 0), film.opinionOf(you)].map((opinion) => opinion.toFixed(2));
    const end = `and ends at ${now}, ${group > 1 ? `in a group of ${group}` : "alone"}`;
    setText(this.you, `Your agent began at ${first}, ${film.ended ? end : `and is now at ${now}`}.`);
  }
}
