// The browser's copy of the session: the settings, the scene, and each run with its history so far.

const TIME_REQUESTS = ["play", "step", "seek"];

export class Store extends EventTarget {
  page = null;
  version = null;
  settings = null;
  scene = null;
  runs = [];
  sweep = null;
  clock = 0; // the time that is shown
  furthest = 0; // the latest time that was reached, which scrubbing can go back from
  race = null;
  result = null;
  solution = null; // of the open card, unless a teacher holds it back
  unanswered = [];
  seeking = null;
  keyRepeats = false; // what a held key does is one step for Undo

  constructor(channel) {
    super();
    this.channel = channel;
  }

  /** Listen for "page", "scene", "settings", "frame", "finished", "prediction" or "message". */
  on(event, listener) {
    this.addEventListener(event, ({ detail }) => listener(detail));
  }

  emit(event, detail) {
    this.dispatchEvent(new CustomEvent(event, { detail }));
  }

  get finished() {
    return this.sweep ? this.sweep.rows.length === this.sweep.size : this.runs.every((run) => run.verdict);
  }

  /** The open lesson, story, puzzle or step of the guided start. */
  get card() {
    return this.page.cards.find(({ key }) => key === this.settings?.lesson) ?? null;
  }

  /** The settings with the changes that are still on their way, so that no reply undoes a later choice. */
  get chosen() {
    return Object.assign({}, this.settings, ...this.unanswered);
  }

  set(values) {
    return this.send({ type: "set", values });
  }

  /** Go to `time`. A long way takes several requests, and a newer call takes over from an older one. */
  async seek(time) {
    const underWay = this.seeking !== null;
    this.seeking = time;
    if (underWay) return this.arrival;
    this.arrival = (async () => {
      for (let arrived = false; !arrived;) {
        const [goal, starts] = [this.seeking, this.version[0]];
        const reply = await this.send({ type: "seek", time: goal });
        arrived = reply.error || (goal === this.seeking && (this.version[0] !== starts || !reply.seeking));
      }
      this.seeking = null;
      this.emit("frame");
    })();
    return this.arrival;
  }

  /** Send a request, take in its reply, and return the reply. A `quiet` caller shows messages itself. */
  async send(message, { buffers, quiet } = {}) {
    if (message.values) this.unanswered.push(message.values);
    const repeats = this.keyRepeats && (message.values || message.name === "opinion");
    const reply = await this.ask(repeats ? { ...message, repeats_key: true } : message, buffers);
    this.unanswered = this.unanswered.filter((values) => values !== message.values);
    if (reply.page) {
      this.page = reply.page;
      this.emit("page");
    }
    if (reply.version) this.takeIn(reply);
    if (reply.error && this.settings) this.emit("settings"); // puts a refused control back
    if (!quiet && (reply.error || reply.notices?.length)) this.emit("message", reply);
    // A new plan has a time of its own, which takes over from any that was still being sought.
    const takesOver = this.seeking !== null && reply.settings && !TIME_REQUESTS.includes(message.type);
    if (message.type !== "seek" && (reply.seeking || takesOver)) await this.seek(reply.seeking ?? this.clock);
    return reply;
  }

  ask(message, buffers) {
    const rows = (this.sweep ? [this.sweep] : this.runs).map((each) => each.rows.length);
    const seen = this.version ? { version: this.version, rows } : {};
    return this.channel.request({ ...message, seen }, buffers);
  }

  takeIn(reply) {
    const restarted = reply.version[0] !== this.version?.[0];
    const wasOver = !restarted && this.finished;
    if (restarted) Object.assign(this, { scene: reply.scene, runs: [], sweep: null });
    const { version, clock = 0, furthest = 0, race = null, result = null, solution = null } = reply;
    Object.assign(this, { version, clock, furthest, race, result, solution });
    this.settings = reply.settings ?? this.settings;
    this.runs = (reply.runs ?? []).map((frame, i) => this.withHistory(frame, this.runs[i]));
    if (reply.sweep) this.sweep = { ...reply.sweep, rows: joined(this.sweep, reply.sweep) };
    if (restarted) this.emit("scene");
    if (reply.settings) this.emit("settings");
    this.emit("frame");
    if (this.finished && !wasOver) this.emit("finished");
  }

  withHistory(frame, previous) {
    const agents = this.scene.labels.length;
    const rows = frame.rows.map((row, i) => ({
      ...row,
      opinions: frame.trajectories.slice(i * agents, (i + 1) * agents),
    }));
    const { drawn, follows } = this.scene; // a frame has its own only once ties have moved
    return { drawn, follows, ...frame, rows: joined(previous, { first_row: frame.first_row, rows }) };
  }
}

/** Two requests in flight can bring the same rows twice; `first_row` says where they belong. */
function joined(previous, next) {
  return (previous?.rows ?? []).slice(0, next.first_row).concat(next.rows);
}
