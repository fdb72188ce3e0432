// The teacher's board: its buttons, and what it shows of the class.

import { counted, h, kept, parts, setText, whole } from "../../static/dom.js";
import { Socket } from "../../static/socket.js";
import { Surface } from "../../static/surface.js";
import { Theme } from "../../static/theme.js";
import { drawDots, summarise } from "./dots.js";
import { Film, groupsOf } from "./film.js";
import { Orders } from "./orders.js";
import { Outbox } from "./outbox.js";

const PROMPT_MS = 1500; // an order that is heard sooner than this needs no word

class Board {
  activity = null;
  shownAddress = 0;

  constructor(root, key) {
    Object.assign(this, { root, parts: parts(root) });
    const draw = () => this.draw();
    this.theme = new Theme(root, draw);
    this.surface = new Surface(this.parts.canvas, draw);
    this.film = new Film(this.surface, this.theme, () => this.showProgress());
    const address = new URL(".", location.href).href.replace(/\/$/, "");
    const socket = new Socket(
      "board/live",
      { key, address },
      {
        welcome: (greeting) => this.welcome(greeting),
        message: (stream, content) => (stream === "class" ? this.show(content) : this.takeReply(content)),
      },
    );
    this.outbox = new Outbox(socket, `outbox-${key}`); // a new server gets none of an old one's orders
    this.wireButtons();
  }

  order(order) {
    this.outbox.put({ ...order, activity: this.activity?.id });
    this.say("");
    this.slow = setTimeout(() => this.say("Waiting for the server. This will be sent when it answers."), PROMPT_MS);
  }

  say(words) {
    clearTimeout(this.slow);
    setText(this.parts.error, words);
  }

  takeReply({ heard, error, csv }) {
    if (!this.outbox.acknowledge(heard)) return;
    this.say(error ?? "");
    if (!csv) return;
    // The mark tells Excel that the file is UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
    h("a", { href, download: "class-results.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  wireButtons() {
    const { stop, download, theme, nextAddress, reveal, solve, playForm } = this.parts;
    stop.onclick = () => this.order({ do: "stop" });
    download.onclick = () => this.order({ do: "download" });
    reveal.onclick = () => this.order({ do: "reveal", stage: "predictions" });
    solve.onclick = () => this.order({ do: "reveal", stage: "answer" });
    playForm.elements.pause.onclick = () => this.order({ do: this.activity.film.paused ? "go_on" : "pause" });
    theme.onclick = () => this.theme.toggle();
    nextAddress.onclick = () => this.showAddress(this.shownAddress + 1);
    // By the second click of a double click, another button may be under the pointer.
    const ignoreSecond = (event) => {
      if (event.detail < 2 || !event.target.closest("button")) return;
      event.preventDefault();
      event.stopPropagation();
    };
    this.root.addEventListener("click", ignoreSecond, { capture: true });
    this.root.addEventListener("input", () => this.outbox.waiting.length || this.say(""));
    addEventListener("resize", () => this.theme.apply(this.theme.name));
  }

  welcome({ addresses, unreachable, menu }) {
    this.addresses = addresses;
    this.parts.unreachable.hidden = !unreachable;
    this.parts.nextAddress.hidden = addresses.length < 2;
    this.showAddress(Number(kept("sessionStorage", "address")));
    this.orders ??= new Orders(this.parts, menu, (order) => this.order(order));
  }

  /** A line may end before the port or a part of the path, but inside one only if that alone is too long. */
  showAddress(index) {
    this.shownAddress = Number(kept("sessionStorage", "address", index % this.addresses.length));
    const { text, code } = this.addresses[this.shownAddress];
    const pieces = text.replace(/^http:\/\//, "").match(/^https:\/\/|\[.*\]|[:/]?[^:/]+/g);
    this.parts.address.replaceChildren(...pieces.map((piece) => h("span", {}, piece)));
    this.parts.code.src = code;
  }

  show({ joined, activity, history }) {
    const { parts, root } = this;
    const survey = activity?.kind === "survey";
    this.activity = activity;
    this.orders.show(activity, history);
    root.dataset.activity = activity?.kind ?? "none";
    setText(parts.joined, `${whole(joined)} joined`);
    parts.stop.disabled = !activity;
    setText(parts.title, (activity?.poll ? activity.question : activity?.title) ?? "");
    setText(parts.task, (!activity?.poll && activity?.question) || "");
    this.showPoll(activity?.poll);
    parts.playForm.hidden = !survey;
    // The runs would give the answer away to those who have yet to predict.
    const showsDots = activity?.gathers && (!activity.poll || activity.poll.tally);
    parts.picture.hidden = !(survey ? activity.film : showsDots);
    parts.answers.hidden = !activity || !parts.picture.hidden || Boolean(activity.poll);
    setText(parts.answers, survey ? counted(activity.answers, "answer") : `${whole(activity?.on_it ?? 0)} on it`);
    if (!survey) setText(parts.summary, activity?.gathers ? summarise(activity, showsDots) : "");
    if (!("ready" in root.dataset)) {
      root.dataset.ready = "";
      this.theme.apply();
    }
    this.film.load(activity?.film, activity?.ends);
    this.showProgress();
    this.draw();
  }

  showPoll(poll) {
    const { choices, votes, reveal, solve, explanation } = this.parts;
    this.parts.poll.hidden = !poll;
    if (!poll) return;
    const items = poll.choices.map((choice, i) => {
      const right = i === poll.answer;
      const item = h("li", { class: right && "dw-right" }, `${right ? "✓ " : ""}${choice}`);
      if (!poll.tally) return item;
      item.append(h("b", {}, whole(poll.tally[i])));
      item.style.setProperty("--share", `${(100 * poll.tally[i]) / (poll.votes || 1)}%`);
      return item;
    });
    choices.replaceChildren(...items);
    setText(votes, counted(poll.votes, "prediction"));
    reveal.parentElement.hidden = "explanation" in poll;
    [reveal.disabled, solve.disabled] = [Boolean(poll.tally), !poll.tally];
    for (const button of [reveal, solve]) button.classList.toggle("dw-primary", !button.disabled);
    setText(explanation, poll.explanation ?? "");
  }

  /** A play's result is shown only once the room has seen it happen. */
  showProgress() {
    const { activity, film, parts } = this;
    const results = activity?.results ?? [];
    const seen = film.ended ? results : results.slice(0, -1);
    if (JSON.stringify(seen) !== this.listed) parts.plays.replaceChildren(...seen.map(playOf).reverse());
    this.listed = JSON.stringify(seen);
    if (activity?.kind !== "survey") return;
    const { play, pause } = parts.playForm.elements;
    play.disabled = activity.answers < activity.fewest;
    setText(play, results.length ? "Play the same people again" : "Play");
    setText(pause, activity.film?.paused ? "Go on" : "Pause");
    pause.hidden = !activity.film || film.ended;
    const before = play.disabled
      ? `Wait for at least ${activity.fewest} answers, so that nobody can tell whose is whose.`
      : "Each answer becomes an agent. Nobody is shown whose it is.";
    setText(parts.summary, activity.film ? film.caption : before);
  }

  draw() {
    if (this.activity?.kind === "assignment" && this.surface.visible) drawDots(this.surface, this.theme, this.activity);
    else this.film.draw();
  }
}

function playOf(result) {
  const ties = result.network === "friends" ? ", few friends" : "";
  const settings = `c = ${result.confidence_bound}, δ = ${result.decay}${ties}`;
  return h("li", {}, h("small", {}, settings), groupsOf(result), h("small", {}, counted(result.interactions, "meeting")));
}

// The key leaves the address bar at once, since the whole room can see that.
const key = kept("sessionStorage", "board", location.hash.slice(1) || undefined);
history.replaceState(null, "", location.pathname);
addEventListener("hashchange", () => location.reload());
if (window.top === window) new Board(document.querySelector(".dw"), key);
