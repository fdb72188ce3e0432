// The keys that press the playback buttons.

const BUTTONS = { " ": "play", s: "step", e: "rush", r: "restart", d: "reseed", u: "undo" };

export function listenToKeys(scope, parts, signal) {
  // Space presses a button that the keyboard reached. One that was only clicked must not keep it.
  let clicked = null;
  const on = (type, listener) => scope.addEventListener(type, listener, { signal });
  on("pointerdown", ({ target }) => {
    clicked = target.closest("label")?.control ?? target.closest("button, summary, select, input");
  });
  on("keyup", (event) => event.key === " " && event.target === clicked && event.preventDefault());
  on("keydown", (event) => {
    const [key, target] = [event.key?.toLowerCase(), event.target]; // autofill sends no key
    if (key === "tab") clicked = null;
    const undoing = key === "z" && (event.ctrlKey || event.metaKey);
    if (!undoing && (event.ctrlKey || event.metaKey || event.altKey)) return;
    if (target.closest("dialog, textarea, input:not([type=range], [type=checkbox])")) return;
    const ownsKey = key === " " ? target !== clicked && "button, summary, select, [type=checkbox]" : "select";
    if (ownsKey && target.closest(ownsKey)) return;
    const button = parts[undoing ? "undo" : BUTTONS[key]];
    if (!button?.offsetParent) return;
    event.preventDefault();
    button.click();
  });
}
