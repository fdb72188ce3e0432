// Words that explain themselves where they stand, at a click, a tap or Enter. terms.py has their meanings.

import { clamp, h, setText } from "./dom.js";

export class Terms {
  meanings = {};
  open = null;

  constructor(root, bubble) {
    Object.assign(this, { root, bubble });
    root.addEventListener("click", ({ target }) => this.show(target.closest("[data-term]")));
    root.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape" || key === "Tab") this.show(null);
      else if (key === "Enter" && target.dataset.term) this.show(target);
    });
    root.addEventListener("scroll", () => this.show(null), { capture: true, passive: true });
  }

  learn(meanings) {
    this.meanings = meanings;
    const longestFirst = Object.keys(meanings).sort((a, b) => b.length - a.length);
    this.pattern = new RegExp(`\\b(${longestFirst.join("|")})s?\\b`, "gi");
    for (const element of this.root.querySelectorAll("[data-explain]"))
      this.write(element, element.textContent);
  }

  /** `text` as [words, term] pieces, where the first use of each term is a piece of its own. */
  pieces(text) {
    const [pieces, seen] = [[], new Set()];
    let end = 0;
    for (const match of text.matchAll(this.pattern)) {
      const term = match[1].toLowerCase();
      if (seen.has(term)) continue;
      seen.add(term);
      pieces.push([text.slice(end, match.index)], [match[0], term]);
      end = match.index + match[0].length;
    }
    return [...pieces, [text.slice(end)]];
  }

  /** Put `text` into `element`. Its buttons stay if they can, so that a changing sentence can be tapped. */
  write(element, text) {
    const pieces = this.pieces(text);
    const nodes = [...element.childNodes];
    if (nodes.length === pieces.length && pieces.every(([, term], i) => nodes[i].dataset?.term === term)) {
      pieces.forEach(([words], i) => setText(nodes[i], words));
    } else {
      // Not a real button, which would let a line break between the word and its comma.
      const button = (words, term) =>
        h("span", { class: "dw-term", role: "button", tabindex: 0, "data-term": term }, words);
      element.replaceChildren(...pieces.map(([words, term]) => (term ? button(words, term) : words)));
    }
    return element;
  }

  show(button) {
    const { root, bubble } = this;
    this.open = button === this.open ? null : button;
    if (!this.open) return bubble.replaceChildren();
    const { term } = button.dataset;
    bubble.replaceChildren(h("b", {}, `${term[0].toUpperCase()}${term.slice(1)}: `), this.meanings[term]);
    const [word, page] = [button.getBoundingClientRect(), root.getBoundingClientRect()];
    const left = clamp(word.left - page.left - 20, 8, root.clientWidth - bubble.offsetWidth - 8);
    const fitsBelow = word.bottom + bubble.offsetHeight + 12 < page.bottom;
    const top = fitsBelow ? word.bottom + 6 : word.top - bubble.offsetHeight - 6;
    Object.assign(bubble.style, { left: `${left}px`, top: `${top - page.top + root.scrollTop}px` });
  }
}
