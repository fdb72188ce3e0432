// Requests to the Python session, each answered by one reply.

const ARRAYS = { u1: Uint8Array, u2: Uint16Array, f4: Float32Array };
const PATIENCE_MS = 90_000;
const LOST = { lost: true, error: "The connection to the server was lost. Try again, or refresh the page." };

/** Put a typed array wherever frames.py left a {buffer, kind} in its place. */
function unpack(value, buffers) {
  if (value === null || typeof value !== "object") return value;
  if ("buffer" in value && value.kind in ARRAYS) {
    const view = buffers[value.buffer];
    // Copied, since a view into the message need not be aligned for its type.
    return new ARRAYS[value.kind](view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
  }
  for (const key of Object.keys(value)) value[key] = unpack(value[key], buffers);
  return value;
}

export class Channel {
  constructor(model) {
    this.model = model;
    this.waiting = new Map();
    // A notebook can show one widget twice, and each view hears the other's replies.
    this.prefix = Math.random().toString(36).slice(2);
    this.sent = 0;
    this.listener = (reply, buffers) => this.waiting.get(reply.id)?.(unpack(reply, buffers));
    model.on("msg:custom", this.listener);
    this.kernel = model.widget_manager?.kernel;
    this.onConnection = () => this.connected || this.waiting.forEach((finish) => finish(LOST));
    this.kernel?.connectionStatusChanged.connect(this.onConnection);
  }

  get connected() {
    return !this.kernel || (this.kernel.connectionStatus === "connected" && this.kernel.status !== "dead");
  }

  /** Resolves with the reply, or with an error if that was lost along with the connection. */
  request(message, buffers = []) {
    // A message queued while offline would delay the reconnection so long that Solara gives up on the tab.
    if (!this.connected) return Promise.resolve(LOST);
    const id = `${this.prefix}-${this.sent++}`;
    return new Promise((resolve) => {
      const finish = (reply) => {
        clearTimeout(timer);
        this.waiting.delete(id);
        resolve(reply);
      };
      const timer = setTimeout(finish, PATIENCE_MS, { error: "The server did not answer. Try again." });
      this.waiting.set(id, finish);
      this.model.send({ ...message, id }, undefined, buffers);
    });
  }

  close() {
    this.model.off("msg:custom", this.listener);
    this.kernel?.connectionStatusChanged.disconnect(this.onConnection);
  }
}
