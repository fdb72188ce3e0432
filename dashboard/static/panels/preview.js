// What was understood of a file: the notes, the first rows with their columns marked, and the other readings.

import { counted, h } from "../dom.js";

const ROLES = { source: "from", target: "to", tie: "tie or not", attribute: "kept" };
const makesTies = (column) => !["ignored", "attribute"].includes(column?.role);

export class Reading {
  /** `choose(options)` reads the file again with those options added. */
  constructor(element, choose) {
    Object.assign(this, { element, choose });
    this.result = h("div", { class: "dw-result", role: "status" });
    this.details = h("div");
    element.append(this.result, this.details);
  }

  /** A reply that has no `reading` leaves the last table up, so that a bad choice can be mended. */
  show({ error, notices = [], reading }) {
    const hadFocus = this.details.contains(document.activeElement);
    this.result.classList.toggle("dw-error", Boolean(error) && !reading?.candidates.length);
    this.result.replaceChildren(...(error ? [error] : notices).map((text) => h("p", {}, text)));
    if (reading === undefined && error) return;
    const { preview, candidates = [] } = reading ?? {};
    const buttons = candidates.map(({ description, options, nodes, edges }) => {
      const size = nodes === null ? "" : ` (${counted(nodes, "agent")}, ${counted(edges, "tie")})`;
      return h(
        "button",
        { onclick: () => this.choose(options) },
        `${error ? "Use" : "Or use"} ${description}${size}`,
      );
    });
    const table = preview?.columns.length ? this.table(preview) : [];
    const choices = h("div", { class: "dw-choices" }, buttons);
    this.details.replaceChildren(...(error ? [choices, ...table] : [...table, choices]));
    if (hadFocus) this.details.querySelector("button")?.focus();
  }

  table({ columns, rows }) {
    const nameOf = ({ name, number }) => name || `column ${number}`;
    const mark = (i) => (makesTies(columns[i]) ? "dw-chosen" : undefined);
    const hint = h("small", { role: "status" });
    const isOpen = !columns.some(makesTies); // nothing is chosen yet, so nothing is ignored
    const ignored = isOpen ? [] : columns.filter(({ role }) => role === "ignored").map(nameOf);
    hint.textContent = `${ignored.length ? `Ignored: ${ignored.join(", ")}. ` : ""}Click a heading to change what is used.`;
    const headings = columns.map((column, i) => {
      const role = isOpen ? null : h("small", {}, ROLES[column.role] ?? column.role);
      const onclick = () => this.offerRoles(hint, columns, column, nameOf(column));
      return h("th", { class: mark(i), scope: "col" }, h("button", { onclick }, role, nameOf(column)));
    });
    const body = rows.map((row) =>
      h(
        "tr",
        {},
        row.map((cell, i) => h("td", { class: mark(i) }, cell)),
      ),
    );
    const table = h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, body));
    return [h("div", { class: "dw-preview" }, table), hint];
  }

  offerRoles(hint, columns, { number, role }, name) {
    const having = (wanted) =>
      columns.filter((column) => wanted.includes(column.role)).map((column) => column.number);
    const now = {
      from: having(["source"]),
      to: having(["target"]),
      weight: having(["weight", "tie"]).slice(0, 1),
    };
    const listsFriends = now.to.length > 1; // a survey: Friend 1, Friend 2 and so on
    const give = (wanted) => {
      const held = Object.keys(now).find((each) => now[each].includes(number));
      const next = Object.fromEntries(
        Object.entries(now).map(([each, all]) => [each, all.filter((n) => n !== number)]),
      );
      if (wanted === "to" && listsFriends) next.to.push(number);
      else if (wanted) {
        if (held && !next[held].length) next[held] = next[wanted]; // the two columns swap their parts
        next[wanted] = [number];
      }
      if (next.from.length && next.to.length) {
        const options = { columns: [...next.from, ...next.to, ...(listsFriends ? [] : next.weight)].join() };
        return this.choose(listsFriends ? { ...options, format: "adjlist" } : options);
      }
      columns.forEach((column) => {
        const part = Object.keys(next).find((each) => next[each].includes(column.number));
        column.role = { from: "source", to: "target" }[part] ?? part ?? "ignored";
      });
      hint.textContent = `Now click the heading of the column that ties go ${next.from.length ? "to" : "from"}.`;
    };
    const button = (words, wanted) => h("button", { onclick: () => give(wanted) }, words);
    const buttons = [
      button("From", "from"),
      button("To", "to"),
      listsFriends ? null : button("Weight", "weight"),
    ];
    hint.replaceChildren(
      h(
        "span",
        { class: "dw-row" },
        `Use ${name} as:`,
        buttons,
        makesTies({ role }) ? button("Nothing", null) : null,
      ),
    );
    hint.querySelector("button").focus();
  }
}
