// The teacher's board: its controls, and what it shows of the class.

import { counted, h, kept, parts, press, setText, whole } from "../../static/dom.js";
import { Socket } from "../../static/socket.js";
import { Surface } from "../../static/surface.js";
import { Theme } from "../../static/theme.js";
import { drawDots, summarise } from "./dots.js";
import { Film, groupsOf } from "./film.js";

const RETRY_MS = 1000;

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
    this.socket = new Socket(
      "board/live",
      { key, address },
      {
        welcome: (greeting) => this.welcome(greeting),
        message: (stream, content) => (stream === "class" ? this.show(content) : this.takeReply(content)),
      },
    );
    this.wireHeader();
    this.wireForms();
  }

  order(order) {
    clearTimeout(this.retry);
    this.lastOrder = order;
    setText(this.parts.error, this.socket.open ? "" : "There is no connection to the server just now.");
    if (this.socket.open) this.socket.send(order);
  }

  takeReply({ error, csv, compiling }) {
    setText(this.parts.error, error ?? compiling ?? "");
    if (compiling) this.retry = setTimeout(() => this.order(this.lastOrder), RETRY_MS);
    if (!csv) return;
    // The mark tells Excel that the file is UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", csv], { type: "text/csv" }));
    h("a", { href, download: "class-results.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  wireHeader() {
    const { kinds, stop, download, theme, nextAddress, reveal } = this.parts;
    for (const button of kinds.children) button.onclick = () => this.showForm(button.value);
    stop.onclick = () => this.order({ do: "stop" });
    download.onclick = () => this.order({ do: "download" });
    theme.onclick = () => this.theme.toggle();
    nextAddress.onclick = () => this.showAddress(this.shownAddress + 1);
    reveal.onclick = () => this.order({ do: "reveal", stage: reveal.value });
    addEventListener("resize", () => this.theme.apply(this.theme.name));
  }

  showForm(name) {
    press(this.parts.kinds.children, name);
    for (const { value } of this.parts.kinds.children) this.parts[value].hidden = value !== name;
  }

  wireForms() {
    const { lessonForm, runForm, questionForm, playForm } = this.parts;
    const onSubmit = (form, toOrder) =>
      form.addEventListener("submit", (event) => {
        event.preventDefault();
        this.order(toOrder(Object.fromEntries(new FormData(form))));
      });
    onSubmit(lessonForm, ({ link }) => ({ do: "send", link }));
    onSubmit(questionForm, (fields) => ({ do: "ask", ...fields }));
    onSubmit(runForm, ({ link, sameSeed, ownBounds, compare, ...settings }) => ({
      do: "send",
      link: link ?? `${new URLSearchParams({ ...settings, view: compare ? "compare" : "watch" })}`,
      own_seeds: !sameSeed,
      own_bounds: Boolean(ownBounds),
    }));
    onSubmit(playForm, ({ network, confidence_bound, decay }) => ({
      do: "play",
      network,
      confidence_bound: Number(confidence_bound),
      decay: Number(decay),
    }));
    runForm.oninput = () => {
      const { network, byHand, byLink, c, ownBounds } = runForm.elements;
      [byHand.disabled, byLink.disabled, c.disabled] = [!network.value, Boolean(network.value), ownBounds.checked];
    };
    playForm.oninput = () => {
      const { confidence_bound, decay, shownBound, shownDecay } = playForm.elements;
      [shownBound.value, shownDecay.value] = [confidence_bound.value, decay.value];
      for (const { style, value, min, max } of [confidence_bound, decay])
        style.setProperty("--filled", `${(100 * (value - min)) / (max - min)}%`);
    };
    playForm.elements.pause.onclick = () => this.order({ do: "pause" });
    for (const form of [runForm, playForm]) form.oninput();
  }

  welcome({ addresses, unreachable, menu }) {
    this.addresses = addresses;
    this.parts.unreachable.hidden = !unreachable;
    this.parts.nextAddress.hidden = addresses.length < 2;
    this.showAddress(this.shownAddress);
    const select = this.parts.lessonForm.elements.link;
    if (select.length) return;
    for (const [label, entries] of Object.entries(menu)) {
      select.append(h("optgroup", { label }, entries.map(({ link, title }) => h("option", { value: link }, title))));
    }
    this.root.dataset.ready = "";
    this.theme.apply();
  }

  showAddress(index) {
    this.shownAddress = index % this.addresses.length;
    const { text, code } = this.addresses[this.shownAddress];
    setText(this.parts.address, text.replace(/^http:\/\//, ""));
    this.parts.code.src = code;
  }

  show({ joined, activity }) {
    const { parts } = this;
    const survey = activity?.kind === "survey";
    if (survey && !this.activity) this.showForm("questionForm");
    this.activity = activity;
    // A puzzle gives the board nothing to show but the address.
    this.root.dataset.activity = survey || activity?.gathers || activity?.poll ? activity.kind : "none";
    setText(parts.joined, `${whole(joined)} joined`);
    parts.stop.disabled = !activity;
    setText(parts.title, activity?.poll?.question ?? activity?.title ?? "");
    this.showPoll(activity?.poll);
    parts.playForm.hidden = !survey;
    parts.answers.hidden = !survey || Boolean(activity.film);
    // The runs would give the answer away to those who have yet to predict.
    const showsDots = activity?.gathers && (!activity.poll || activity.poll.tally);
    parts.picture.hidden = !(survey ? activity.film : showsDots);
    if (survey) setText(parts.answers, counted(activity.answers, "answer"));
    else setText(parts.summary, activity?.gathers ? summarise(activity, showsDots) : "");
    this.film.load(activity?.film, activity?.ends);
    this.showProgress();
    this.draw();
  }

  showPoll(poll) {
    const { choices, votes, reveal, explanation } = this.parts;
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
    reveal.value = poll.tally ? "answer" : "predictions";
    setText(reveal, poll.tally ? "Show the answer" : "Reveal the predictions");
    setText(explanation, poll.explanation ?? "");
  }

  /** A play's result is shown only once the room has seen it happen. */
  showProgress() {
    const { activity, film, parts } = this;
    const results = activity?.results ?? [];
    const seen = film.ended ? results : results.slice(0, -1);
    if (seen.length !== parts.plays.children.length || film.ended) parts.plays.replaceChildren(...seen.map(playOf).reverse());
    if (activity?.kind !== "survey") return;
    const { play, pause } = parts.playForm.elements;
    setText(play, results.length ? "Play the same people again" : "Play");
    setText(pause, activity.film?.paused ? "Go on" : "Pause");
    pause.hidden = !activity.film || film.ended;
    setText(parts.summary, activity.film ? film.caption : "Each answer becomes an agent. Nobody is shown whose it is.");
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
