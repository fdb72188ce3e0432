// A student's side of the class: follow what the teacher sends, and say where the class stands.

import { counted, h, kept, setText } from "../../static/dom.js";
import { Question } from "./question.js";

export class Student {
  activity = null;
  unsent = null;

  constructor(app, send) {
    Object.assign(this, { app, send });
    document.head.append(h("link", { rel: "stylesheet", href: new URL("student.css", import.meta.url) }));
    this.question = new Question(app, (opinion) => this.tell({ opinion }));
    this.words = h("p", { role: "status" });
    this.button = h("button", { onclick: () => this.act() });
    app.parts.classroom.append(h("div", { class: "dw-class-line" }, this.words, this.button));
    app.store.on("prediction", ({ lesson, choice }) => this.activity?.stage && this.tell({ lesson, choice }));
  }

  /** What cannot be sent now goes with the first view after reconnecting. */
  tell(message) {
    const addressed = { id: this.activity.id, ...message };
    this.unsent = this.send(addressed) ? null : addressed;
  }

  show(view) {
    const { app } = this;
    const { activity, teacher } = view;
    this.activity = activity;
    if (this.unsent && this.send(this.unsent)) this.unsent = null;
    app.parts.classroom.hidden = !activity && !teacher;
    app.setOption("answers", !(teacher && activity?.stage && activity.stage !== "answer"));
    this.question.show(activity?.kind === "survey" ? activity : null);
    // Remembered through a reload, which must not take a student back to the start.
    const sent = activity?.link && activity.id + activity.link;
    if (sent && kept("sessionStorage", "followed") !== sent && this.followed !== sent) {
      this.followed = kept("sessionStorage", "followed", sent);
      app.follow(activity.link);
    }
    this.showLine();
  }

  showLine() {
    const { activity, button } = this;
    const [words, action] = activity ? this.standing() : ["You have joined the class."];
    setText(this.words, words);
    setText(button, action ?? "");
    button.hidden = !action;
  }

  standing() {
    const { kind, bound, stage, voted, landed, elsewhere, gathers, title } = this.activity;
    if (kind === "survey") return ["The class is the network.", "Go back to it"];
    if (elsewhere) return ["This is not the class’s run, so it will not go on the board.", "Back to it"];
    const dots = landed ? `${counted(landed, "run")} of yours on the board.` : "";
    if (bound) return [`Your c is ${bound}. ${dots}`, landed ? "Take another c" : null];
    if (!stage) return [dots || (gathers ? "Your run goes on the board when it ends." : `The class is on “${title}”.`)];
    if (voted) return [`Your prediction is counted. ${dots}`];
    return [stage === "hidden" ? "The class is predicting. Your first choice counts." : `The count is closed. ${dots}`];
  }

  act() {
    const { kind, elsewhere, link } = this.activity;
    if (kind === "survey") this.question.open(true);
    else if (elsewhere) this.app.follow(link);
    else this.tell({ another: true });
  }
}
