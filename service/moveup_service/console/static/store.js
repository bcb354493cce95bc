/** @import { Site, State } from "./types.js" */

/** @param {Site[]} sites */
function byId(sites) {
  return new Map(sites.map((site) => [site.id, site]));
}

/** The page's state, and who redraws when it changes. */
export class Store {
  /** @type {((state: State) => void)[]} */
  #watchers = [];
  #drawing = false;
  #changed = false;

  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.sites = byId(state.region.sites);
  }

  /** @param {(state: State) => void} watcher is called now, and after every change */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher(this.state);
  }

  /** @param {Partial<State>} changes */
  update(changes) {
    const { region } = this.state;
    this.state = { ...this.state, ...changes };
    if (changes.region && changes.region !== region) this.sites = byId(changes.region.sites);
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
