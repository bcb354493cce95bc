// Keeps the state up to date. The event stream says when something changed, and the page then
// fetches the whole picture: no missed message can leave it wrong, and nothing piles up.

import { isLockedOut, open, Refusal, request, sleep } from "./api.js";
import { find, setText } from "./dom.js";

/** @import { Store } from "./store.js" */
/** @import { Picture, State } from "./types.js" */

const REST_MS = 150; // between pictures, however busy the feed is
const IDLE_MS = 3000; // longer than the stream's heartbeat, so it only counts if that fails
const RETRY_MS = 1000;
const MUTE_STREAM_MS = 10_000; // it has a heartbeat
const MAP_TIMEOUT_MS = 60_000;
const TOAST_MS = 6000;

/** The picture, and whatever else has changed with it. @param {State} [state] the one before */
export async function fetchNews(state) {
  const query = new URLSearchParams({ priority: state?.priority ?? "" });
  /** @type {Picture} */
  const picture = await request(`console/picture?${query}`);
  const sameMoves = state?.lost === false && openMoves(state.picture) === openMoves(picture);
  const sameTables = state?.picture.tables_version === picture.tables_version;
  const sameRegion = state?.picture.revision === picture.revision;
  const [history, tables, region] = await Promise.all([
    sameMoves ? state.history : request("moves?limit=30").then((page) => page.moves),
    sameTables ? state.tables : request("tables/active"),
    sameRegion ? state.region : request("console/map", undefined, MAP_TIMEOUT_MS),
  ]);
  return { picture, history, tables, region };
}

/** @param {Picture} picture */
function openMoves(picture) {
  return picture.moves.map((move) => move.id + move.state).join();
}

export class Live {
  #store;
  #lockedOut;
  #stale = false;
  #wake = () => {};
  #toastTimer = 0;

  /** @param {Store} store @param {() => void} lockedOut is called if the token stops working */
  constructor(store, lockedOut) {
    this.#store = store;
    this.#lockedOut = lockedOut;
    void this.#listen();
    void this.#keepFresh();
  }

  /** Send a dispatcher's order, and say so if it fails.
   * @param {string} path @param {object} body @param {string} [done] what to say if it works
   * @param {string} [method] */
  async order(path, body, done = "", method = "POST") {
    try {
      await request(path, body, undefined, method);
      if (done) this.#say(done, "done");
      return true;
    } catch (error) {
      const unsure = "No answer from the service. Check whether the order went through.";
      this.#say(error instanceof Refusal ? `Not done: ${error.message}` : unsure, "failed");
      return false;
    } finally {
      this.#refresh();
    }
  }

  /** @param {string} text @param {string} tone */
  #say(text, tone) {
    const toast = find("#toast");
    toast.dataset.tone = tone;
    setText(toast, text);
    clearTimeout(this.#toastTimer);
    this.#toastTimer = setTimeout(() => setText(toast, ""), TOAST_MS);
  }

  /** @param {string} priority */
  showCoverageOf(priority) {
    this.#store.update({ priority });
    this.#refresh();
  }

  #refresh() {
    this.#stale = true;
    this.#wake();
  }

  async #keepFresh() {
    for (;;) {
      if (!this.#stale) await this.#idle();
      this.#stale = false;
      try {
        const news = await fetchNews(this.#store.state);
        // The service came back with other files or a newer page.
        if (news.picture.edition !== this.#store.state.region.edition) return location.reload();
        this.#store.update({ ...news, lost: false });
      } catch (error) {
        if (isLockedOut(error)) return this.#lockedOut();
        this.#store.update({ lost: true });
      }
      // A hidden tab's timers may be held back for a minute, and its sound must not be.
      if (!document.hidden) await sleep(REST_MS);
    }
  }

  /** @returns {Promise<void>} */
  #idle() {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, IDLE_MS);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** `EventSource` cannot send a token, so the stream is read with `fetch`. */
  async #listen() {
    for (;;) {
      const stop = new AbortController();
      let timer = 0;
      try {
        const reader = (await open("stream", { signal: stop.signal })).body?.getReader();
        do {
          this.#refresh();
          clearTimeout(timer);
          timer = setTimeout(() => stop.abort(), MUTE_STREAM_MS);
        } while (reader && !(await reader.read()).done);
      } catch (error) {
        if (isLockedOut(error)) return this.#refresh();
      }
      clearTimeout(timer);
      this.#refresh(); // finds out at once whether the service is gone
      await sleep(RETRY_MS);
    }
  }
}
