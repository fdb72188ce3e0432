// Requests to the Python session, each answered by one reply: over the server's socket, or a notebook's kernel.

import { kept } from "./dom.js";
import { randomName, Socket } from "./socket.js";
import { unpack } from "./wire.js";

const PATIENCE_MS = 90_000;
const RECONNECTION_MS = 4000;
const LOST = { lost: true, error: "The connection to the server was lost. Try again when it is back." };

export class Channel {
  constructor(model) {
    this.prefix = randomName();
    const root = model.get("root_path");
    this.line = root === null ? new KernelLine(model, this.prefix) : new ServerLine(model, this.prefix, root);
  }

  /** Resolves with the reply, or with an error if that was lost along with the connection. */
  request(message, buffers = []) {
    return this.line.request(message, buffers);
  }

  /** Whether it is time for another frame. The fuller the room, the longer a tab rests between them. */
  get due() {
    return this.line.due;
  }

  /** Call this when the page is ready, so that a teacher can reach it. */
  adopt(app) {
    this.line.adopt?.(app);
  }

  close() {
    this.line.close();
  }
}

class ServerLine {
  waiting = []; // replies come in the order of their requests
  restUntil = 0;

  constructor(model, tab, root) {
    this.root = root;
    this.connection = new Promise((resolve) => (this.onConnection = resolve));
    // A page inside a course site's frame is no part of a class.
    const own = kept("sessionStorage", "seat") ?? kept("sessionStorage", "seat", randomName());
    const seat = window.top === window ? own : null;
    this.socket = new Socket(
      `${root}/live`,
      { tab, seat },
      {
        welcome: (greeting) => this.welcome(greeting),
        message: (stream, content) => (stream === "reply" ? this.waiting.shift()(content) : this.show(content)),
        lost: () => this.lose(),
      },
    );
    // Solara's work is done. Left open, its kernel would keep a thread, and cover the page when it is lost.
    setTimeout(() => model.widget_manager.kernel.dispose());
  }

  get due() {
    return this.socket.open && performance.now() >= this.restUntil;
  }

  welcome({ resumed, largest }) {
    // The server has restarted or forgotten this tab. The address holds the run.
    if (this.largest && !(resumed && this.answered)) return location.reload();
    this.largest = largest;
    this.onConnection();
    this.onConnection = null;
  }

  lose() {
    if (!this.onConnection) this.connection = new Promise((resolve) => (this.onConnection = resolve));
    this.waiting.splice(0).forEach((finish) => finish(LOST));
  }

  async request(message, buffers) {
    if (this.onConnection) {
      // The first request waits for as long as it takes to be let in.
      const limit = new Promise((resolve) => this.largest && setTimeout(resolve, RECONNECTION_MS));
      await Promise.race([this.connection, limit]);
      if (this.onConnection) return LOST;
    }
    if (buffers.reduce((sum, each) => sum + each.byteLength, 0) > this.largest) {
      return { error: `This file is larger than the page's limit of ${this.largest / 1e6} MB. Zip it first.` };
    }
    const sent = performance.now();
    this.socket.send(message, buffers);
    const timer = setTimeout(() => this.socket.connect(), PATIENCE_MS);
    const reply = await new Promise((resolve) => this.waiting.push(resolve));
    clearTimeout(timer);
    this.answered ||= !reply.lost;
    // Counted from when the frame was due, so that waiting for the screen's next refresh does not add up.
    if (reply.rest) this.restUntil = Math.max(this.restUntil, sent - 17) + reply.rest;
    return reply;
  }

  adopt(app) {
    this.app = app;
    app.store.on("prediction", (prediction) => (this.prediction = prediction));
    if (this.classView) this.show(this.classView);
  }

  /** The class's own code is fetched only once there is a teacher. */
  async show(view) {
    this.classView = view;
    if (!this.app || !(view.teacher || view.activity || this.student)) return;
    // A browser never asks again for a script that failed to come, and this view shows that the network is back.
    if (this.lacksScript) return location.reload();
    this.student ??= import(`${location.origin}${this.root}/files/classroom/static/student.js`).then(
      ({ Student }) => new Student(this.app, this.socket, view, this.prediction),
      (error) => {
        this.lacksScript = error instanceof TypeError;
        console.error(error);
      },
    );
    (await this.student)?.show(view);
  }

  close() {
    this.socket.close();
  }
}

class KernelLine {
  waiting = new Map();
  sent = 0;
  due = true;

  /** A notebook can show one widget twice, and each view hears the other's replies: hence `prefix`. */
  constructor(model, prefix) {
    Object.assign(this, { model, prefix, kernel: model.widget_manager?.kernel });
    this.listener = (reply, buffers) => this.waiting.get(reply.id)?.(unpack(reply, buffers));
    model.on("msg:custom", this.listener);
    this.onConnection = () => this.connected || this.waiting.forEach((finish) => finish(LOST));
    this.kernel?.connectionStatusChanged.connect(this.onConnection);
  }

  get connected() {
    return !this.kernel || (this.kernel.connectionStatus === "connected" && this.kernel.status !== "dead");
  }

  request(message, buffers) {
    if (!this.connected) return Promise.resolve(LOST);
    const id = `${this.prefix}-${this.sent++}`;
    return new Promise((resolve) => {
      const finish = (reply) => {
        clearTimeout(timer);
        this.waiting.delete(id);
        resolve(reply);
      };
      const timer = setTimeout(finish, PATIENCE_MS, { error: "The kernel did not answer. Try again." });
      this.waiting.set(id, finish);
      this.model.send({ ...message, id }, undefined, buffers);
    });
  }

  close() {
    this.model.off("msg:custom", this.listener);
    this.kernel?.connectionStatusChanged.disconnect(this.onConnection);
  }
}
