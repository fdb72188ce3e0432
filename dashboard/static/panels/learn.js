// The Learn tab: the list of lessons, stories and puzzles, and the one card that is open.

import { h, kept, setText } from "../dom.js";
import { Fields } from "./fields.js";

const KINDS = {
  start: ["Guided start", null],
  lesson: ["Lesson", "Lessons: predict, then watch"],
  story: ["Story", "Stories: change the rules"],
  puzzle: ["Puzzle", "Puzzles: use your hands"],
};

/** A single run can go against the rule, and a student who saw that is not simply wrong. */
function judgement(guess, answer, shown, altered) {
  if (shown === null || shown === answer) return guess === answer ? "Right." : "Not quite.";
  const why = altered ? "your changes gave another result" : "this run is an exception";
  if (guess === shown) return `Right this time, though ${why}.`;
  return guess === answer ? `Right as a rule, but ${why}.` : `As it happens, ${why}.`;
}

export class Learn {
  card = undefined;
  before = null; // how the picture was shown before a card changed that

  constructor(app) {
    const { store, parts, terms } = app;
    Object.assign(this, { app, store, parts, terms, element: parts.learn });
    store.on("settings", () => (store.card === this.card ? this.fields?.update() : this.show()));
    store.on("frame", () => this.update());
    parts.leave.onclick = () => this.leave();
    if (app.standalone) addEventListener("pagehide", () => this.remember(), { signal: app.listeners.signal });
  }

  /** A link has just been followed, perhaps to the card that was open already. */
  begin() {
    const { card } = this.store;
    this.show();
    if (card) this.app.setTab("learn");
    this.app.editor.take(card?.tools[0] ?? null);
  }

  remember() {
    const { card, guess, revealed } = this;
    kept("sessionStorage", "prediction", JSON.stringify({ lesson: card?.key, guess, revealed }));
  }

  /** After a reload, take up the prediction that was made on this card. */
  recall() {
    const { lesson, guess, revealed } = JSON.parse(kept("sessionStorage", "prediction")) ?? {};
    if (!this.card || lesson !== this.card.key) return;
    Object.assign(this, { guess, revealed });
    this.update();
  }

  async leave() {
    const { app, store } = this;
    const guided = this.card.kind === "start";
    await (guided ? app.follow("") : store.set({ lesson: null }));
    app.player.suitSpeed();
    app.editor.take(null);
    if (guided) app.setTab("settings");
  }

  show() {
    const { app, element, parts } = this;
    const hadFocus = element.contains(document.activeElement);
    Object.assign(this, { card: this.store.card, guess: null, revealed: false, said: null, fields: null });
    const { card } = this;
    for (const [name, value] of Object.entries(this.before ?? {})) app.setOption(name, value);
    this.before = Object.fromEntries(Object.keys(card?.show ?? {}).map((name) => [name, app.options[name]]));
    for (const [name, value] of Object.entries(card?.show ?? {})) app.setOption(name, value);
    element.replaceChildren(...(card ? this.opened(card) : this.list()).filter(Boolean));
    parts.openCard.hidden = !card;
    setText(parts.openTitle, card ? `${KINDS[card.kind][0]}: ${card.title}` : "");
    this.fields?.update();
    this.update();
    element.scrollTop = app.root.scrollTop = 0;
    if (hadFocus) element.querySelector("h2").focus({ preventScroll: true });
  }

  button(words, onclick, primary = false) {
    return h("button", { onclick, class: primary ? "dw-primary" : undefined }, words);
  }

  opener({ key }, words, primary) {
    return this.button(words, () => this.app.follow(`lesson=${key}`), primary);
  }

  list() {
    const { cards, paper } = this.store.page;
    const groups = Object.entries(KINDS).filter(([, [, heading]]) => heading);
    return [
      ...groups.flatMap(([kind, [, heading]]) => [
        h("h2", { tabindex: -1, class: "dw-kind" }, heading),
        h(
          "ol",
          {},
          cards
            .filter((card) => card.kind === kind)
            .map((card) => h("li", {}, this.opener(card, card.title))),
        ),
      ]),
      this.opener(cards[0], "Take the guided start"),
      h("p", { class: "dw-credit" }, paper),
    ];
  }

  opened(card) {
    const siblings = this.store.page.cards.filter(({ kind }) => kind === card.kind);
    const index = siblings.indexOf(card);
    const place = `${KINDS[card.kind][0]}${card.kind === "start" ? "," : ""} ${index + 1} of ${siblings.length}`;
    this.fields = new Fields(this.store);
    this.choices = card.choices.map((choice, i) => this.button(choice, () => this.predict(i)));
    this.answer = h("div", { class: "dw-answer", tabindex: -1, role: "status" });
    this.controls = h(
      "div",
      {},
      card.controls.map((name) => this.fields.control(name)),
    );
    return [
      h("h2", { tabindex: -1 }, h("small", {}, place), card.title),
      ...card.setup.split("\n").map((text) => this.terms.write(h("p"), text)),
      card.question && this.terms.write(h("p", { class: "dw-question" }, ""), card.question),
      card.choices.length && h("div", { class: "dw-choices" }, this.choices),
      this.action(card),
      this.answer,
      this.controls,
      h("nav", { "aria-label": "Lessons" }, this.navigation(card, siblings[index + 1])),
      card.source && h("p", { class: "dw-credit" }, card.source),
    ];
  }

  action(card) {
    const { app } = this;
    if (card.kind === "puzzle") return this.opener(card, "Start afresh");
    if (card.against)
      return this.button("Compare with and without", () => app.setView("compare", { against: card.against }));
    return card.action && this.button(card.action, () => app.player.step());
  }

  navigation(card, next) {
    if (card.kind !== "start")
      return [this.button("Back to the list", () => this.leave()), next && this.opener(next, "Next")];
    if (next) return [this.button("Skip", () => this.leave()), this.opener(next, "Next", true)];
    const toLessons = () => this.leave().then(() => this.app.setTab("learn"));
    return [this.button("Lessons and puzzles", toLessons), this.button("Explore", () => this.leave(), true)];
  }

  /** The run is played as it stands, with whatever the student has changed. */
  async predict(choice) {
    const { store, card } = this;
    this.guess = choice;
    store.emit("prediction", { lesson: card.key, choice });
    this.update();
    this.answer.focus({ preventScroll: true });
    if (card.steps) {
      this.app.player.setMode("paused");
      await store.send({ type: "step", until_shown: true });
      this.revealed = true;
    } else if (!store.finished) this.app.player.setMode("playing");
    this.update();
  }

  /** In a class the server says what was predicted: `poll` is {lesson, choice}, or null. */
  setPoll(poll) {
    this.poll = poll;
    this.update();
  }

  update() {
    const { card, store } = this;
    if (!card) return;
    if (this.poll?.lesson === card.key) this.guess = this.poll.choice;
    const { guess } = this;
    if (guess === null) this.revealed = false;
    const asks = card.choices.length > 0;
    if (guess !== null && store.finished) this.revealed = true;
    const explained = this.revealed && Boolean(store.solution);
    const key = JSON.stringify([guess, this.revealed, Boolean(store.solution), store.result]);
    if (key === this.said) return;
    this.said = key;
    this.choices.forEach((button, i) => {
      button.disabled = guess !== null;
      button.setAttribute("aria-pressed", i === guess);
      button.classList.toggle("dw-right", explained && i === store.solution.answer);
      button.hidden = explained && i !== guess && i !== store.solution.answer;
    });
    this.controls.hidden = asks && !explained;
    this.answer.replaceChildren(...(asks ? this.lessonWords(explained) : this.puzzleWords()));
    if (explained || store.result?.over) this.answer.scrollIntoView({ block: "nearest" });
  }

  lessonWords(explained) {
    const { guess } = this;
    const { result, settings, solution } = this.store;
    if (guess === null) return [];
    if (!solution) return ["Watch the run. Your teacher will reveal the answer."];
    if (!explained) {
      const reveal = () => {
        this.revealed = true;
        this.update();
        this.answer.focus({ preventScroll: true });
      };
      return ["Watch the run. ", this.button("Explain now", reveal)];
    }
    const heading = judgement(guess, solution.answer, result?.shown ?? null, settings.about.altered);
    return [
      h("p", {}, h("b", {}, heading), ` ${result?.words ?? ""}`),
      this.terms.write(h("p"), solution.explanation),
    ];
  }

  puzzleWords() {
    const { result, solution } = this.store;
    if (!result) return [];
    const heading = result.over ? (result.solved ? "Solved! " : "Not yet. ") : "";
    const lesson = result.solved && solution ? [this.terms.write(h("p"), solution.explanation)] : [];
    return [h("p", {}, h("b", {}, heading), result.words), ...lesson];
  }
}
