// The moves that wait for an answer.
//
// An answer must never land on another move than the one that was meant. So new cards go to the
// end, and a closed card leaves a gap of its own size. The gap stays while the pointer is on or
// below it, and a card that does slide takes no answer for a moment.

import { control, fill, find, setAttribute, setIcon, setText, stamp } from "./dom.js";
import { crews } from "./fleet.js";
import { duration, epochSeconds, outcome, staleness } from "./words.js";

/** @import { Live } from "./live.js" */
/** @import { Store } from "./store.js" */
/** @import { Move, Site } from "./types.js" */
/** @typedef {object} Slot
 * @property {Move} move
 * @property {HTMLElement} node
 * @property {number} top where it last stood, in pixels
 * @property {number} armedMs when it takes answers again
 * @property {boolean} answered from this page, whether or not the service has confirmed it
 * @property {number | null} closedMs */

const GAP_MS = 2000;
const SETTLE_MS = 700;
const KEY_SETTLE_MS = 1200; // a key needs no aim, so the eye gets longer to notice a change
const DOUBLE_PRESS_MS = 400;
const RESTING_POINTER_MS = 10_000;

export class Cards {
  #store;
  #live;
  #queue = find("#queue");
  /** @type {Map<string, Slot>} */
  #slots = new Map();
  /** The card that keys answer. @type {Slot | undefined} */
  #current;
  #keysArmedMs = 0;
  /** @type {{y: number, movedMs: number} | null} */
  #pointer = null;

  /** @param {Store} store @param {Live} live */
  constructor(store, live) {
    this.#store = store;
    this.#live = live;
    this.#queue.addEventListener("pointermove", (event) => {
      this.#pointer = { y: event.clientY, movedMs: performance.now() };
    });
    this.#queue.addEventListener("pointerleave", () => {
      this.#pointer = null;
    });
    store.watch(() => this.#draw());
    setInterval(() => this.#settle(), 200);
  }

  /** @param {"accept" | "reject"} answer */
  answerCurrent(answer) {
    if (this.#current && performance.now() >= this.#keysArmedMs) {
      void this.#answer(this.#current, answer);
    }
  }

  askReason() {
    if (this.#current && this.#store.mayAct) askReason(this.#current);
  }

  /** Go to the current card, or from there to its neighbour. @param {number} by */
  step(by) {
    const open = this.#open();
    if (!this.#current) return find("#moves-title").focus();
    const there = this.#current.node.contains(document.activeElement) || by > 0;
    const next = open[open.indexOf(this.#current) + (there ? by : 0)] ?? this.#current;
    find(".card", next.node).focus();
  }

  #open() {
    return [...this.#slots.values()].filter((slot) => slot.closedMs === null);
  }

  #draw() {
    const { picture } = this.#store.state;
    const waiting = picture.moves.filter((move) => move.state === "proposed");
    const ids = new Set(waiting.map((move) => move.id));
    const closed = this.#open().filter((slot) => !ids.has(slot.move.id));
    const heights = closed.map(({ node }) => node.getBoundingClientRect().height);
    for (const [index, slot] of closed.entries()) this.#close(slot, heights[index]);
    for (const move of waiting) {
      const slot = this.#slots.get(move.id) ?? this.#add(move);
      if (slot.closedMs === null) this.#drawNews(slot.node, move);
    }
    setText(find("#waiting"), waiting.length ? `${waiting.length}` : "");
    this.#settle();
  }

  /** @param {Move} move */
  #add(move) {
    const store = this.#store;
    const node = stamp("card");
    /** @type {Slot} */
    const slot = { move, node, top: Number.NaN, armedMs: 0, answered: false, closedMs: null };
    const card = find(".card", node);
    const site = fullName(store.sites.get(move.site)) ?? move.site;
    fill(card, {
      ".kind": move.from_site ? `Move from ${store.siteName(move.from_site)}` : "Needs a site",
      ".who": move.unit,
      ".where": site,
    });
    card.dataset.move = move.id;
    card.setAttribute("aria-label", `${move.unit} to ${site}`);
    find(".accept", card).addEventListener("click", () => this.#answer(slot, "accept"));
    find(".reject", card).addEventListener("click", () => this.#answer(slot, "reject"));
    find(".add-reason", card).addEventListener("click", () => askReason(slot));
    find(".reason", card).addEventListener("keydown", ({ key }) => {
      if (key === "Enter" || key === "Escape") card.focus();
    });
    card.addEventListener("focusin", () => {
      this.#current = slot;
      this.#keysArmedMs = 0;
    });
    for (const [type, pointed] of Object.entries(pointing(move.id))) {
      card.addEventListener(type, () => store.update({ pointed }));
    }
    this.#slots.set(move.id, slot);
    find("#cards").append(node);
    return slot;
  }

  /** What may change while a card waits. @param {HTMLElement} node @param {Move} move */
  #drawNews(node, move) {
    const { picture, region } = this.#store.state;
    const age_s = picture.time_s - epochSeconds(move.time);
    const left_s = Math.max(region.expire_s - age_s, 0);
    const note = picture.shadow
      ? `Advised ${duration(age_s)} ago`
      : `${duration(left_s)} to answer`;
    const crew = crews(picture).get(move.unit);
    const doubt = crew?.stale && crew.fix_s !== null;
    find(".doubt", node).hidden = !doubt;
    fill(node, {
      ".drive": `${duration(move.drive_s)} drive`,
      ".why span": move.reason,
      // A unit without a site already covers some ground, which the reason's figures leave out.
      ".why small": !move.from_site && move.reason.includes("→") ? "(without → with it)" : "",
      ".doubt": doubt ? `Stale position: ${staleness(crew, picture.time_s)}` : "",
      ".expiry span": note,
    });
    find(".expiry", node).style.setProperty("--left", `${left_s / region.expire_s}`);
  }

  /** @param {Slot} slot @param {"accept" | "reject"} answer */
  async #answer(slot, answer) {
    if (!this.#takesAnswers(slot)) return;
    const reason = control(".reason", slot.node).value.trim() || null;
    find(".card", slot.node).focus({ preventScroll: true }); // a disabled button loses the focus
    slot.answered = true;
    this.#keysArmedMs = performance.now() + DOUBLE_PRESS_MS;
    this.#settle();
    const path = `moves/${encodeURIComponent(slot.move.id)}/${answer}`;
    slot.answered = await this.#live.order(path, { reason });
  }

  /** @param {Slot} slot */
  #takesAnswers(slot) {
    const settled = performance.now() >= slot.armedMs;
    return this.#store.mayAct && settled && !slot.answered && slot.closedMs === null;
  }

  /** @param {Slot} slot @param {number} height in pixels */
  #close(slot, height) {
    const { move, node } = slot;
    const logged = this.#store.state.history.find((each) => each.id === move.id);
    const { text, icon } = logged ? outcome(logged) : { text: "No longer open", icon: "minus" };
    const gap = stamp("gap");
    setIcon(gap, icon);
    fill(gap, { b: text, span: `${move.unit} → ${this.#store.siteName(move.site)}` });
    const focused = node.contains(document.activeElement);
    if (document.activeElement === find(".reason", node)) swallowTyping(gap, slot);
    node.style.height = `${height}px`;
    slot.closedMs = performance.now();
    node.replaceChildren(gap);
    if (focused) gap.focus({ preventScroll: true });
    if (slot === this.#current) {
      this.#current = undefined;
      if (!slot.answered) this.#keysArmedMs = slot.closedMs + KEY_SETTLE_MS;
    }
  }

  /** @param {number} nowMs */
  #closeGaps(nowMs) {
    const pointer = this.#pointer;
    let keptDownTo = Number.NEGATIVE_INFINITY;
    if (pointer && nowMs - pointer.movedMs < RESTING_POINTER_MS) {
      // In a list that is scrolled, closing a gap below the pointer can move the cards above too.
      keptDownTo = this.#queue.scrollTop ? Number.POSITIVE_INFINITY : pointer.y;
    }
    const done = [...this.#slots.values()]
      .filter(({ closedMs }) => closedMs !== null && nowMs - closedMs >= GAP_MS)
      .filter(({ node }) => node.getBoundingClientRect().top > keptDownTo);
    for (const { node, move } of done) {
      if (node.contains(document.activeElement))
        find("#moves-title").focus({ preventScroll: true });
      node.remove();
      this.#slots.delete(move.id);
    }
  }

  /** Close the gaps that may close, and disarm whatever has moved. */
  #settle() {
    const [nowMs, scrollTop] = [performance.now(), this.#queue.scrollTop];
    this.#closeGaps(nowMs);
    const jumped = this.#queue.scrollTop !== scrollTop;
    const open = this.#open();
    this.#current ??= open[0];
    for (const slot of open) {
      const top = slot.node.offsetTop;
      if (jumped || Math.abs(top - slot.top) > 1) slot.armedMs = nowMs + SETTLE_MS;
      slot.top = top;
    }
    for (const slot of open) {
      setAttribute(slot.node, "aria-current", slot === this.#current);
      const disabled = !this.#takesAnswers(slot);
      for (const button of slot.node.querySelectorAll("button")) button.disabled = disabled;
    }
    setAttribute(this.#queue, "data-keys", nowMs >= this.#keysArmedMs);
    find("#no-moves").hidden = this.#slots.size > 0;
  }
}

/** The rest of a reason that was being typed must not be taken for keys that answer.
 * @param {HTMLElement} gap @param {Slot} slot */
function swallowTyping(gap, slot) {
  gap.addEventListener("keydown", (event) => {
    if (event.key === "Escape" || event.key === "Tab") return;
    event.stopPropagation();
    slot.closedMs = performance.now();
  });
}

/** A card has room for the whole name. @param {Site | undefined} site */
function fullName(site) {
  return site?.label.includes(site.name) ? site.label : site?.name;
}

/** What is pointed at after each of a card's events. @param {string} id */
function pointing(id) {
  return { pointerenter: id, focusin: id, pointerleave: null, focusout: null };
}

/** @param {Slot} slot */
function askReason({ node }) {
  const input = find(".reason", node);
  input.hidden = false;
  input.focus();
}
