// The window's address holds the run's plan, and each new plan is an entry in the browser's history.
// The tab also remembers its place in that run across a reload.

import { kept } from "./dom.js";

const CARRIED = ["compact"]; // keys about the window, which the server has no use for
// Safari throws an error after 100 writes to the history in half a minute. These limits allow 93.
const WINDOW_MS = 30_000;
const PROMPT_WRITES = 50;
const SLOW_WRITE_MS = 700;
const PATIENCE_MS = 2000;

/** Solara's router would report Back to a kernel that is closed, and overwrite what we keep with an address. */
function silenceRouter() {
  const within = (component) => (component ? [component, ...component.$children.flatMap(within)] : []);
  const components = [...document.querySelectorAll("span")].flatMap((span) => within(span.__vue__));
  for (const { onPopState, onScroll } of components.filter((component) => component.onPopState)) {
    removeEventListener("popstate", onPopState);
    removeEventListener("scroll", onScroll);
  }
}

export class Address {
  writes = [];
  timer = null;
  returns = 0; // how many presses of Back or Forward the server has yet to answer
  catchingUp = null; // a timer, while we are going back ourselves after an Undo
  isAtStart = false;

  /** `onReturn(link, entry)` shows the plan that Back or Forward has led to. */
  constructor(store, player, onReturn) {
    this.store = store;
    silenceRouter();
    // A link is sometimes typed with # in place of ?.
    this.query = location.search || (location.hash.includes("=") ? location.hash.slice(1) : "");
    this.carried = [...new URLSearchParams(this.query)].filter(([key]) => CARRIED.includes(key));
    this.compact = Object.fromEntries(this.carried).compact;
    this.firstVisit = !kept("localStorage", "visited") && !this.compact;
    kept("localStorage", "visited", "yes");
    addEventListener("pagehide", () => {
      const place = { query: location.search, time: store.clock, mode: player.mode, speed: player.speed };
      kept("sessionStorage", "place", JSON.stringify(place));
    });
    // Back can bring the page out of the browser's cache, but its session ended when it was left.
    addEventListener("pageshow", (event) => event.persisted && location.reload());
    addEventListener("popstate", async () => {
      const { catchingUp, entry } = this;
      clearTimeout(catchingUp);
      this.catchingUp = null;
      if (entry && !catchingUp) {
        this.returns++;
        await onReturn(location.search, entry);
        this.returns--;
      }
      this.update();
    });
  }

  /** What is kept with this address: the server's words about its step, and how many of ours lie before it. */
  get entry() {
    const entry = history.state?.adaptiveDW;
    return entry && { ...entry, deed: entry.depth ? entry.deed : null };
  }

  /** Where this tab was before it was reloaded, or null. */
  get place() {
    const place = JSON.parse(kept("sessionStorage", "place"));
    const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
    return reloaded && place?.query === this.query ? place : null;
  }

  /** The address of this run in the whole page. */
  get full() {
    return new URL(`?${this.store.settings.link}`, location.href).href;
  }

  /** The address of this run in a window like this one. */
  get wanted() {
    const query = [this.store.settings.link, `${new URLSearchParams(this.carried)}`].filter(Boolean);
    return new URL(`?${query.join("&")}`, location.href).href;
  }

  /** Bring the address and the history into line with the plan on the screen. */
  update() {
    if (this.timer || this.returns || this.catchingUp || !this.store.settings) return;
    const [now, { entry }] = [this.entry, this.store.settings.about];
    if (now?.step === entry.step && location.href === this.wanted) return;
    this.writes = this.writes.filter((time) => time > performance.now() - WINDOW_MS);
    const wait = this.writes.at(-1) + SLOW_WRITE_MS - performance.now();
    if (this.writes.length >= PROMPT_WRITES && wait > 0) return this.updateLater(wait);
    if (now?.depth && entry.step < now.step && !this.isAtStart) return this.catchUp();
    this.isAtStart = false;
    // Inside a course site's frame, Back belongs to that site.
    const adds = Boolean(now) && entry.step > now.step && window.top === window;
    const state = { ...history.state, adaptiveDW: { ...entry, depth: (now?.depth ?? 0) + Number(adds) } };
    this.writes.push(performance.now());
    try {
      history[adds ? "pushState" : "replaceState"](state, "", this.wanted);
    } catch {
      this.updateLater(SLOW_WRITE_MS);
    }
  }

  /** Go back one entry. A browser forgets its oldest ones, and then nothing happens. */
  catchUp() {
    history.back();
    this.catchingUp = setTimeout(() => {
      Object.assign(this, { catchingUp: null, isAtStart: true });
      this.update();
    }, PATIENCE_MS);
  }

  updateLater(wait) {
    this.timer = setTimeout(() => {
      this.timer = null;
      this.update();
    }, wait);
  }
}
