// A form that changes the running service. It takes no order until its effect has been shown.

import { Refusal, request } from "./api.js";
import { control, dialog, element, fill, find } from "./dom.js";
import { counted, duration, percent } from "./words.js";

/** @import { Live } from "./live.js" */
/** @import { Store } from "./store.js" */
/** @import { Effect } from "./types.js" */

const TYPING_MS = 250;
const SLOW_MS = 60_000; // a policy may first have to compile
const MOVES_SHOWN = 4;

export class ChangeForm {
  #asked = 0;
  #timer = 0;

  /** @param {Store} store @param {Live} live @param {string} id of its dialog
   * @param {{method: string, path: string, done: string, body: () => object | null}} order */
  constructor(store, live, id, order) {
    this.store = store;
    this.order = order;
    this.dialog = dialog(id);
    this.form = /** @type {HTMLFormElement} */ (find(".change", this.dialog));
    this.apply = control(".primary", this.form);
    this.form.addEventListener("input", () => this.#foresee());
    this.form.addEventListener("submit", () => {
      const body = order.body();
      if (body) void live.order(order.path, body, order.done, order.method);
    });
  }

  /** @param {string} name */
  field(name) {
    return control(`[name="${name}"]`, this.form);
  }

  open() {
    this.dialog.showModal();
    this.#foresee();
  }

  #foresee() {
    const [asked, { method, path, body }] = [++this.#asked, this.order];
    const change = this.form.checkValidity() ? body() : null;
    this.apply.disabled = true;
    clearTimeout(this.#timer);
    this.#say("", change ? "Working out the effect…" : "Fill it in to see the effect first.");
    if (!change) return;
    this.#timer = setTimeout(async () => {
      try {
        const { effect } = await request(`${path}?preview=true`, change, SLOW_MS, method);
        if (asked === this.#asked) this.#show(effect);
      } catch (error) {
        const cause = error instanceof Refusal ? error.message : "The service does not answer.";
        if (asked === this.#asked) this.#say("Not possible", cause);
      }
    }, TYPING_MS);
  }

  /** @param {Effect} effect */
  #show({ coverage_before, coverage_unmoved, coverage_after, moves }) {
    const real = moves.filter((move) => move.site !== move.from_site);
    const [before, unmoved, after] = [coverage_before, coverage_unmoved, coverage_after].map(
      (share) => percent(share, 1),
    );
    const without = unmoved === before ? "" : `, without which it would be ${unmoved}`;
    const lines = real
      .slice(0, MOVES_SHOWN)
      .map((move) => `${move.unit} → ${this.store.siteName(move.site)}, ${duration(move.drive_s)}`);
    if (real.length > MOVES_SHOWN) lines.push(`and ${real.length - MOVES_SHOWN} more`);
    this.#say(
      `Planned coverage ${before === after ? "stays" : `${before} →`} ${after}`,
      real.length ? `${counted(real.length, "move")}${without}` : "Nobody moves.",
      lines,
    );
    this.apply.disabled = false;
  }

  /** @param {string} b @param {string} span @param {string[]} [lines] */
  #say(b, span, lines = []) {
    const box = find(".foreseen", this.form);
    fill(box, { b, span });
    find("ul", box).replaceChildren(...lines.map((line) => element("li", line)));
  }
}
