// The guided lessons: set up, predict, watch, then read why.

import { h } from "./dom.js";

export class Lessons {
  index = null;

  constructor(element, { store, player, setPull }) {
    Object.assign(this, { element, store, player, setPull });
    store.on("frame", () => this.stage === "watching" && store.finished && this.show("explained"));
    this.show("list");
  }

  get lesson() {
    return this.store.page.lessons[this.index];
  }

  async setUp(index) {
    this.player.setMode("paused");
    this.stage = "setting up";
    const reply = await this.store.send({ type: "lesson", index });
    if (reply.error) return false;
    this.index = index;
    this.setPull(this.lesson.layout === "pull");
    return true;
  }

  async open(index) {
    if (!(await this.setUp(index))) return;
    this.version = this.store.version.join();
    this.guess = null;
    this.show("predicting");
  }

  async predict(choice) {
    // The explanation is about this set-up, so restore it if the student has been exploring.
    const touched = this.store.version.join() !== this.version || this.store.finished;
    if (touched && !(await this.setUp(this.index))) return;
    this.guess = choice;
    const { speed, settings } = this.lesson;
    if (!speed && settings.view !== "experiment") {
      this.player.step();
      return this.show("explained");
    }
    if (speed) this.player.setSpeed(speed);
    this.player.setMode("playing");
    this.show("watching");
  }

  show(stage) {
    const hadFocus = this.element.contains(document.activeElement);
    this.stage = stage;
    this.element.replaceChildren(...(stage === "list" ? this.list() : this.card()).filter(Boolean));
    const latest = this.element.querySelector(".dw-answer, h3, button");
    if (hadFocus) (this.element.querySelector(".dw-answer") ?? latest).focus({ preventScroll: true });
    this.element.querySelector(".dw-answer")?.scrollIntoView({ block: "nearest" });
  }

  list() {
    const items = this.store.page.lessons.map(({ title }, i) =>
      h("li", {}, h("button", { onclick: () => this.open(i) }, title)),
    );
    return [
      h("p", {}, "Each lesson sets up a run, asks for your prediction, and then shows what happens."),
      h("ol", {}, items),
    ];
  }

  card() {
    const { lesson, index, stage, guess } = this;
    const count = this.store.page.lessons.length;
    const choices = lesson.choices.map((choice, i) => {
      const mark = stage === "explained" && i === lesson.answer ? "dw-right" : undefined;
      return h(
        "button",
        {
          class: mark,
          "aria-pressed": `${i === guess}`,
          disabled: guess !== null,
          onclick: () => this.predict(i),
        },
        choice,
      );
    });
    const next = stage === "explained" && index + 1 < count;
    return [
      h("h3", { tabindex: -1 }, h("small", {}, `Lesson ${index + 1} of ${count}`), lesson.title),
      h("p", {}, lesson.setup),
      h("p", { class: "dw-question" }, lesson.question),
      h("div", { class: "dw-choices" }, choices),
      stage !== "predicting" && h("div", { class: "dw-answer", tabindex: -1 }, this.answer()),
      h(
        "nav",
        {},
        h("button", { onclick: () => this.show("list") }, "All lessons"),
        next
          ? h("button", { class: "dw-primary", onclick: () => this.open(index + 1) }, "Next lesson")
          : null,
      ),
    ];
  }

  answer() {
    if (this.stage === "watching") {
      return ["Watch the run. ", h("button", { onclick: () => this.show("explained") }, "Explain now")];
    }
    return [
      h("b", {}, this.guess === this.lesson.answer ? "Right. " : "Not quite. "),
      this.lesson.explanation,
    ];
  }
}
