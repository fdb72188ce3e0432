// The browser's copy of the session: the settings, the scene, and each run with its history so far.

export class Store extends EventTarget {
  page = null;
  version = null;
  settings = null;
  scene = null;
  runs = [];
  sweep = null;
  unanswered = [];

  constructor(channel) {
    super();
    this.channel = channel;
  }

  /** Listen for "page", "scene", "settings", "frame" or "message". */
  on(event, listener) {
    this.addEventListener(event, ({ detail }) => listener(detail));
  }

  emit(event, detail) {
    this.dispatchEvent(new CustomEvent(event, { detail }));
  }

  get finished() {
    return this.sweep ? this.sweep.rows.length === this.sweep.size : this.runs.every((run) => run.verdict);
  }

  /** The settings with the changes that are still on their way, so that no reply undoes a later choice. */
  get chosen() {
    return Object.assign({}, this.settings, ...this.unanswered);
  }

  set(values) {
    return this.send({ type: "set", values });
  }

  /** Send a request, take in its reply, and return the reply. A `quiet` caller shows messages itself. */
  async send(message, { buffers, quiet } = {}) {
    const rows = (this.sweep ? [this.sweep] : this.runs).map((each) => each.rows.length);
    const seen = this.version ? { version: this.version, rows } : {};
    if (message.values) this.unanswered.push(message.values);
    const reply = await this.channel.request({ ...message, seen }, buffers);
    this.unanswered = this.unanswered.filter((values) => values !== message.values);
    if (reply.page) {
      this.page = reply.page;
      this.emit("page");
    }
    if (reply.version) this.takeIn(reply);
    if (reply.error && this.settings) this.emit("settings"); // puts a refused control back
    if (!quiet && (reply.error || reply.notices?.length)) this.emit("message", reply);
    return reply;
  }

  takeIn(reply) {
    const restarted = reply.version[0] !== this.version?.[0];
    if (restarted) Object.assign(this, { scene: reply.scene, runs: [], sweep: null });
    this.version = reply.version;
    this.settings = reply.settings ?? this.settings;
    this.runs = (reply.runs ?? []).map((frame, i) => this.withHistory(frame, this.runs[i]));
    if (reply.sweep) this.sweep = { ...reply.sweep, rows: joined(this.sweep, reply.sweep) };
    if (restarted) this.emit("scene");
    if (reply.settings) this.emit("settings");
    this.emit("frame");
  }

  withHistory(frame, previous) {
    const agents = this.scene.labels.length;
    frame.rows.forEach(
      (row, i) => (row.opinions = frame.trajectories.subarray(i * agents, (i + 1) * agents)),
    );
    return { ...frame, rows: joined(previous, frame) };
  }
}

/** Two requests in flight can bring the same rows twice; `first_row` says where they belong. */
function joined(previous, next) {
  return (previous?.rows ?? []).slice(0, next.first_row).concat(next.rows);
}
