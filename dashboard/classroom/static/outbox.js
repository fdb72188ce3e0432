// What a phone or the board has to say. It is kept through a reload, and sent until the server has heard it.

import { kept } from "../../static/dom.js";
import { randomName } from "../../static/socket.js";

const AGAIN_MS = 1000;
const STALLED_MS = 6000; // without a word from the server, while a message waits
const DEAD_MS = 30_000; // without a word at all, though the server sends the class's view every ten seconds

export class Outbox {
  /** `name` is where it is kept, and `wrap` makes a message into what the socket takes. */
  constructor(socket, name, wrap = (message) => message) {
    Object.assign(this, { socket, name, wrap, waiting: JSON.parse(kept("sessionStorage", name)) ?? [] });
    this.sendFirst();
    setInterval(() => {
      socket.reconnectIfSilent(this.isStalled ? STALLED_MS : DEAD_MS);
      this.send();
    }, AGAIN_MS);
  }

  get isStalled() {
    return this.waiting.length > 0 && performance.now() - this.firstSent > STALLED_MS;
  }

  put(message) {
    this.waiting.push({ ...message, id: randomName() });
    this.keep();
    if (this.waiting.length === 1) this.sendFirst();
  }

  /** The server has heard the message with this id. Says whether that is news. */
  acknowledge(id) {
    if (!id || this.waiting[0]?.id !== id) return false;
    this.waiting.shift();
    this.keep();
    this.sendFirst();
    return true;
  }

  keep() {
    kept("sessionStorage", this.name, JSON.stringify(this.waiting));
  }

  sendFirst() {
    this.firstSent = performance.now();
    this.send();
  }

  /** One message at a time, so that they are heard in order even over several connections. */
  send() {
    if (this.waiting.length && this.socket.open) this.socket.send(this.wrap(this.waiting[0]));
  }
}
