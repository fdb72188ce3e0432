// The window's address holds the run, and the tab remembers its place in that run across a reload.

import { kept } from "./dom.js";

const CARRIED = ["compact"]; // keys about the window, which the server has no use for

export class Address {
  constructor(store, player) {
    this.store = store;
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

  /** Write the run into the address, and say whether that changed it. */
  update() {
    const query = `?${[this.store.settings.link, `${new URLSearchParams(this.carried)}`].filter(Boolean).join("&")}`;
    if (location.search === query) return false;
    history.replaceState(history.state, "", query);
    return true;
  }
}
