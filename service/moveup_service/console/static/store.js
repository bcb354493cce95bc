/** @import { Site, State } from "./types.js" */

/** The page's state, and who redraws when it changes. */
export class Store {
  /** @type {((state: State) => void)[]} */
  #watchers = [];
  #drawing = false;
  #changed = false;

  /** @param {State} state */
  constructor(state) {
    this.state = state;
    /** @type {Map<string, Site>} */
    this.sites = new Map(state.region.sites.map((site) => [site.id, site]));
  }

  /** @param {(state: State) => void} watcher is called now, and after every change */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher(this.state);
  }

  /** @param {Partial<State>} changes */
  update(changes) {
    this.state = { ...this.state, ...changes };
    this.#changed = true;
    if (this.#drawing) return; // drawing can move the focus, whose listeners come back here
    this.#drawing = true;
    try {
      while (this.#changed) {
        this.#changed = false;
        for (const watcher of this.#watchers) watcher(this.state);
      }
    } finally {
      this.#drawing = false;
    }
  }

  /** @param {string} id */
  siteName(id) {
    return this.sites.get(id)?.label ?? id;
  }

  get mayAct() {
    return this.state.picture.may_act && !this.state.lost;
  }
}
