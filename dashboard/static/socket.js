// A websocket that comes back by itself, and says so in a line that covers no control.

import { Reader, write } from "./wire.js";

const RETRY_MS = [200, 500, 1000, 2000];
const RETRY_REFUSED_MS = 8000;
const GREETING_MS = 30_000; // a connection can also stall while it is being made
const ASLEEP_MS = 10_000;
const QUIET_MS = 1000; // most gaps are shorter, and not worth a word
const [GONE, BACK_SOON] = [1000, 4000]; // whether the server should keep the tab's session

export function randomName() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function notify(words, action) {
  const notice = document.getElementById("dw-notice");
  notice.textContent = words;
  if (!action) return;
  notice.append(Object.assign(document.createElement("button"), { textContent: "Continue", onclick: action }));
}

export class Socket {
  open = false;
  failures = 0;
  listeners = new AbortController();

  /** `hello` goes first on each connection. `on` has welcome(greeting), message(stream, content) and lost(). */
  constructor(path, hello, on) {
    Object.assign(this, { hello, on, address: new URL(path, location.href).href.replace(/^http/, "ws") });
    // A phone that has slept may hold a dead connection, and take minutes to find that out.
    const { signal } = this.listeners;
    const onVisibility = () => {
      if (document.hidden) this.hiddenAt = Date.now();
      else if (Date.now() - this.hiddenAt > ASLEEP_MS) this.connect();
    };
    document.addEventListener("visibilitychange", onVisibility, { signal });
    addEventListener("online", () => this.connect(), { signal });
    addEventListener("pagehide", () => this.drop(GONE), { signal });
    addEventListener("pageshow", (event) => event.persisted && this.connect(), { signal });
    this.connect();
  }

  connect() {
    this.drop();
    const [socket, reader] = [new WebSocket(this.address), new Reader()];
    this.socket = Object.assign(socket, { binaryType: "arraybuffer" });
    socket.onopen = () => this.send(this.hello);
    socket.onmessage = ({ data }) => {
      this.heardAt = performance.now();
      if (typeof data === "string") this.hear(JSON.parse(data));
      else this.on.message(...reader.read(data));
    };
    socket.onclose = () => this.tryAgain();
    this.timer = setTimeout(() => this.tryAgain(), GREETING_MS);
  }

  tryAgain() {
    this.drop();
    this.timer = setTimeout(() => this.connect(), RETRY_MS[this.failures++] ?? RETRY_MS.at(-1));
    this.warning ??= setTimeout(notify, QUIET_MS, "No connection to the server. Trying again…");
  }

  /** For a caller who knows that the server would have spoken: a stalled connection still looks open. */
  reconnectIfSilent(milliseconds) {
    if (this.open && performance.now() - this.heardAt > milliseconds) this.tryAgain();
  }

  /** The server's greeting, or its reason for ending the connection and whether to try again. */
  hear(message) {
    clearTimeout(this.timer);
    clearTimeout(this.warning);
    Object.assign(this, { warning: null, failures: 0 });
    if (!message.refusal) {
      this.open = true;
      notify("");
      return this.on.welcome(message);
    }
    this.drop();
    notify(message.refusal, message.again === "ask" && (() => this.connect()));
    if (message.again === "soon") this.timer = setTimeout(() => this.connect(), RETRY_REFUSED_MS);
  }

  send(message, buffers) {
    this.socket.send(write(message, buffers));
  }

  drop(code = BACK_SOON) {
    clearTimeout(this.timer);
    if (!this.socket) return;
    Object.assign(this.socket, { onopen: null, onmessage: null, onclose: null }).close(code);
    Object.assign(this, { socket: null, open: false });
    this.on.lost?.();
  }

  close() {
    this.listeners.abort();
    this.drop(GONE);
  }
}
