// Small helpers for elements and numbers. Text always goes in as text, never as markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child !== null && child !== undefined));
  return element;
}

/** The elements under `root` that have a data-part, by that name. */
export function parts(root) {
  return Object.fromEntries([...root.querySelectorAll("[data-part]")].map((el) => [el.dataset.part, el]));
}

/** Setting the same text again would still make the browser lay out the page. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Mark the one of `buttons` whose value is `value`. */
export function press(buttons, value) {
  for (const button of buttons) button.setAttribute("aria-pressed", button.value === value);
}

export const whole = new Intl.NumberFormat("en").format;
export const compact = new Intl.NumberFormat("en", { notation: "compact" }).format;
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** Read or write one of the browser's stores, which a user or a frame may have switched off. */
export function kept(store, key, value) {
  try {
    if (value !== undefined) window[store].setItem(`adaptive-dw-${key}`, value);
    return window[store].getItem(`adaptive-dw-${key}`);
  } catch {
    return value ?? null;
  }
}
