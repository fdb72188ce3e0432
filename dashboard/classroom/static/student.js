// A student's side of the class. It shows the seat as the server has it, and what is still on its way there.

import { counted, h, setText } from "../../static/dom.js";
import { Outbox } from "./outbox.js";
import { Question } from "./question.js";

export class Student {
  task = null; // the last one that this page opened, or was found on: it does not open one twice by itself

  /** `view` is the first one, and `prediction` any that was made while this script was on its way. */
  constructor(app, socket, view, prediction) {
    Object.assign(this, { app, view });
    this.outbox = new Outbox(socket, "outbox", (message) => ({ class: message }));
    document.head.append(h("link", { rel: "stylesheet", href: new URL("student.css", import.meta.url) }));
    this.question = new Question(app, (opinion) => this.tell({ opinion }));
    this.words = h("p", { role: "status" });
    this.button = h("button");
    app.parts.classroom.append(h("div", { class: "dw-class-line" }, this.words, this.button));
    app.store.on("prediction", (each) => this.predict(each));
    if (prediction) this.predict(prediction);
  }

  predict({ lesson, choice }) {
    if (lesson === this.view.activity?.poll?.lesson) this.tell({ choice });
  }

  tell(message) {
    this.outbox.put({ ...message, activity: this.view.activity.id });
    this.draw();
  }

  /** The last value of this name that the student has given and the server has yet to hear, or null. */
  unheard(name) {
    const { id } = this.view.activity;
    return this.outbox.waiting.findLast((message) => message.activity === id && name in message)?.[name] ?? null;
  }

  show(view) {
    const { task = null, standing } = view.activity ?? {};
    this.view = view;
    this.outbox.acknowledge(view.heard);
    if (standing === "unopened" && task !== this.task) this.open();
    else if (standing !== "loading") {
      // Any reply brings a lesson's answer unless it is withheld, and any request lets an ended run be counted.
      const isBackOnTask = standing === "on" && task !== this.task;
      if (isBackOnTask || this.isAnswerOutOfStep) this.app.store.send({ type: "play", count: 0 }, { quiet: true });
      this.task = task;
    }
    this.draw();
  }

  async open() {
    const { task, link } = this.view.activity;
    this.task = task;
    for (let lost = true; lost && this.task === task; ) ({ lost } = await this.app.follow(link));
  }

  get isAnswerOutOfStep() {
    const { card, solution } = this.app.store;
    return Boolean(card) && Boolean(solution) === (card.key === this.view.withheld);
  }

  draw() {
    const { app, button } = this;
    const { activity, teacher } = this.view;
    const poll = activity?.poll;
    app.parts.classroom.hidden = !activity && !teacher;
    app.learn.setPoll(poll ? { lesson: poll.lesson, choice: poll.choice ?? this.unheard("choice") } : null);
    this.question.show(activity?.kind === "survey" ? { ...activity, unheard: this.unheard("opinion") } : null);
    const [words, label, action] = activity ? this.line(activity) : ["You have joined the class."];
    setText(this.words, words);
    setText(button, label ?? "");
    Object.assign(button, { hidden: !label, onclick: action ?? null });
  }

  /** Where the student stands, in words, and the label and the action of a button if there is one. */
  line({ kind, title, task, standing, gathers, poll, bound, another, landed, most }) {
    if (kind === "full") return [`The class has ${most} students already, so you cannot take part in this.`];
    if (kind === "survey") return ["The class is the network.", "Go back to it", () => this.question.open(true)];
    const theClass = `The class is on “${title}”.`;
    if (standing === "off" || standing === "unopened") {
      const isLost = standing === "off" && gathers;
      const words = isLost ? "This is not the class’s run, so it will not go on the board." : theClass;
      return [words, "Back to it", () => this.open()];
    }
    const limit = landed < most ? "" : " It takes no more.";
    const runs = landed ? `${counted(landed, "run")} of yours on the board.${limit}` : "";
    if (this.unheard("another")) return ["Asking for another c…"];
    const words = [bound && `Your c is ${bound}.`, poll && this.predictionWords(poll), runs].filter(Boolean).join(" ");
    if (another) return [words, "Take another c", () => this.tell({ another: task })];
    return [words || (gathers ? "Your run goes on the board when it ends." : theClass)];
  }

  predictionWords({ stage, choice, counted }) {
    if (choice !== null) return counted ? "Your prediction is counted." : "Your prediction came after the count.";
    if (this.unheard("choice") !== null) return "Sending your prediction…";
    return stage === "hidden" ? "The class is predicting. Your first choice counts." : "The count is closed.";
  }
}
