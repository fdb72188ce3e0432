// Play, pause and speed. One frame is asked for at a time, and none while the tab is hidden.

const EXPLAINED_SPEED = 3; // up to this many a second, each interaction is put into words
const RUNS_A_SECOND = 40; // slow enough to watch an experiment's curve take shape
const ROUNDS_A_SECOND = 3;
const LONGEST_GAP_S = 0.25;

export class Player {
  mode = "paused"; // or "playing", or "rushing" to the end
  speed = 1000;
  owed = 0;
  waiting = false;
  inRounds = false;

  constructor(store, onChange) {
    this.store = store;
    this.onChange = onChange;
    // A run that played to its end was never paused, so the next one plays too.
    store.on("scene", () => this.endedIn && this.setMode(this.endedIn));
    store.on("frame", () => {
      const { mode } = this;
      if (this.inRounds !== store.runs.some((run) => run.in_rounds)) this.suitSpeed();
      if (!store.finished || mode === "paused") return;
      this.setMode("paused");
      this.endedIn = mode;
    });
  }

  setMode(mode) {
    this.mode = mode;
    this.endedIn = null;
    this.owed = 1;
    this.onChange();
  }

  setSpeed(speed) {
    this.speed = speed;
    this.owed = Math.min(this.owed, 1);
    this.onChange();
  }

  /** About the same number of meetings a second for each agent, whatever the network's size. */
  suitSpeed() {
    this.inRounds = this.store.runs.some((run) => run.in_rounds);
    if (this.inRounds) return this.setSpeed(ROUNDS_A_SECOND);
    const agents = this.store.scene.labels.length;
    const speeds = [
      [3, 1],
      [50, 100],
      [200, 500],
      [700, 2000],
      [Infinity, 10_000],
    ];
    this.setSpeed(speeds.find(([fewerThan]) => agents < fewerThan)[1]);
  }

  /** Start in `mode`, from the beginning if the run is over; or pause, if already in it. */
  async toggle(mode) {
    if (this.mode === mode || (mode === "playing" && this.mode === "rushing")) return this.setMode("paused");
    this.endedIn = null;
    if (this.store.finished) await (this.store.sweep ? this.restart() : this.store.seek(0));
    if (!this.store.finished) this.setMode(mode);
  }

  restart() {
    this.endedIn = null;
    return this.store.send({ type: "restart" });
  }

  step() {
    this.setMode("paused");
    if (!this.store.sweep) this.store.send({ type: "step" });
  }

  /** Called once for each frame of the screen. */
  tick(seconds) {
    if (this.mode === "paused") return;
    const speed = this.store.sweep ? RUNS_A_SECOND : this.speed;
    // A slow server lowers the speed instead of building up a debt.
    this.owed = Math.min(this.owed + speed * seconds, Math.max(1, speed * LONGEST_GAP_S));
    if (this.waiting || this.store.seeking !== null || !this.store.channel.due) return;
    if (this.mode === "rushing") this.ask({ type: "play" });
    else if (this.owed >= 1) {
      const count = Math.floor(this.owed);
      this.owed -= count;
      this.ask(speed <= EXPLAINED_SPEED ? { type: "step" } : { type: "play", count });
    }
  }

  async ask(message) {
    this.waiting = true;
    const reply = await this.store.send(message, { quiet: true });
    this.waiting = false;
    if (reply.lost) return; // play goes on by itself once the connection is back
    if (reply.error) this.setMode("paused");
    if (reply.error || reply.notices?.length) this.store.emit("message", reply);
  }
}
