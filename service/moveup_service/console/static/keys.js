// One table of keys, which also fills the help.

import { dialog, element, find } from "./dom.js";

/** @typedef {[keys: string[], help: string, action: () => void]} Binding */

/** @param {string} id */
const click = (id) => () => find(id).click();

/** @param {import("./store.js").Store} store @param {import("./cards.js").Cards} cards */
export function mountKeys(store, cards) {
  /** @type {Binding[]} */
  const bindings = [
    [["A"], "Accept the outlined move", () => cards.answerCurrent("accept")],
    [["R"], "Reject the outlined move", () => cards.answerCurrent("reject")],
    [["N"], "Note a reason first; Enter returns to the move", () => cards.askReason()],
    [["J", "↓"], "Next move", () => cards.step(1)],
    [["K", "↑"], "Previous move, or preview this one", () => cards.step(-1)],
    [["W"], "What if", () => find("#unit").focus()],
    [["T"], "Table", click("#table-tab")],
    [["U"], "Units", click("#units-tab")],
    [["C"], "Changes", click("#changes-tab")],
    [["M"], "Map: arrows pan, + and − zoom, Enter picks the middle", () => find("#map").focus()],
    [["F"], "Show the whole region", click("#fit")],
    [["D"], "Light or dark", click("#theme")],
    [["S"], "Sound on or off", click("#sound")],
    [["P"], "Pause a simulated shift", click("#pause")],
    [["Esc"], "Clear “what if”, and go back to the moves", backToMoves],
    [["?"], "This list", click("#open-keys")],
  ];

  function backToMoves() {
    find("#moves-title").focus();
    store.update({ unit: "", site: "", point: null });
  }

  for (const [keys, help] of bindings) {
    const term = element("dt");
    term.append(...keys.map((key) => element("kbd", key)));
    find("#key-list").append(term, element("dd", help));
  }
  find("#open-keys").addEventListener("click", () => dialog("keys").showModal());
  addEventListener("keydown", (event) => {
    const name = nameOf(event);
    const binding = bindings.find(([keys]) => keys.includes(name));
    if (!binding) return;
    event.preventDefault();
    if (!event.repeat) binding[2](); // a key that is held down must not answer card after card
  });
}

/** The key's name in the table, or "" if it is meant for something else.
 * @param {KeyboardEvent} event */
function nameOf({ key, target, ctrlKey, metaKey, altKey, defaultPrevented }) {
  const within = (/** @type {string} */ selector) =>
    target instanceof Element && target.closest(selector);
  if (ctrlKey || metaKey || altKey || defaultPrevented || within("input")) return "";
  if (document.querySelector("dialog[open], #console[hidden]")) return "";
  if (key === "Escape") return "Esc";
  if (within(".what-if select, .call select")) return "";
  if (key === "ArrowDown" || key === "ArrowUp") {
    return within("#map, .activity, select") ? "" : key === "ArrowUp" ? "↑" : "↓";
  }
  return key.toUpperCase();
}
