// The roads that moves take. A route is asked for once, and again if its unit leaves it.

import { request } from "../api.js";
import { cornersOf } from "./lines.js";

/** @typedef {{lat: number, lon: number}} Position */
/** @typedef {{from: Position, corners: Position[]}} Route */

const OFF_ROUTE_DEGREES = 0.0015;
const MOST_AT_ONCE = 2; // a browser has few connections, and an answer to a move must not wait
const MOST_KEPT = 1000;

/** The corner nearest to a position, or -1 if none is near.
 * @param {Position[]} corners @param {Position} position */
function nearest(corners, { lat, lon }) {
  const squeeze = Math.cos((lat * Math.PI) / 180);
  let [found, least] = [-1, OFF_ROUTE_DEGREES];
  for (const [index, corner] of corners.entries()) {
    const away = Math.hypot(corner.lat - lat, (corner.lon - lon) * squeeze);
    if (away < least) [found, least] = [index, away];
  }
  return found;
}

export class Routes {
  /** By unit and destination. @type {Map<string, Route>} */
  #known = new Map();
  /** @type {Set<string>} */
  #asking = new Set();
  #onNews;

  /** @param {() => void} onNews */
  constructor(onNews) {
    this.#onNews = onNews;
  }

  /** What is left of a unit's route, or null while no road is known.
   * @param {string} unit @param {Position} from @param {Position} to */
  ahead(unit, from, to) {
    const key = `${to.lat} ${to.lon} ${unit}`;
    const route = this.#known.get(key);
    const corner = nearest(route?.corners ?? [], from);
    if (route && corner >= 0) return [from, ...route.corners.slice(corner + 1, -1), to];
    if (!route || nearest([route.from], from) < 0) void this.#ask(key, from, to);
    return null;
  }

  /** @param {string} key @param {Position} from @param {Position} to */
  async #ask(key, from, to) {
    if (this.#asking.has(key) || this.#asking.size >= MOST_AT_ONCE) return;
    this.#asking.add(key);
    const query = `lat=${from.lat}&lon=${from.lon}&to_lat=${to.lat}&to_lon=${to.lon}`;
    const answer = await request(`console/route?${query}`).catch(() => null);
    this.#asking.delete(key);
    if (!answer) return; // the next picture asks again
    if (this.#known.size > MOST_KEPT) this.#known.clear();
    this.#known.set(key, { from, corners: cornersOf(answer.corners) });
    this.#onNews();
  }
}
