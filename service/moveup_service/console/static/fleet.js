// What follows from a picture for each unit and each site.

import { setAttribute, setIcon, setText } from "./dom.js";
import { duration, inOrder, STATUSES } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { Move, Picture, State, Unit } from "./types.js" */
/** @typedef {Unit & {move: Move | undefined, driving: boolean}} Crew */

/** @type {WeakMap<Picture, Map<string, Crew>>} */
const known = new WeakMap();

/** The units by id, in a person's order. @param {Picture} picture */
export function crews(picture) {
  let found = known.get(picture);
  if (!found) {
    const moves = new Map(picture.moves.map((move) => [move.unit, move]));
    const units = [...picture.units].sort((a, b) => inOrder(a.id, b.id));
    found = new Map(
      units.map((unit) => [
        unit.id,
        { ...unit, move: moves.get(unit.id), driving: unit.arrive_s !== null },
      ]),
    );
    known.set(picture, found);
  }
  return found;
}

/** @param {Crew} crew @param {Store} store */
export function doing(crew, store) {
  const now_s = store.state.picture.time_s;
  if (crew.status !== "available") {
    const since = crew.since_s === null ? "" : `, ${duration(now_s - crew.since_s)}`;
    return STATUSES[crew.status].label + since;
  }
  if (crew.site === null) return "Free, without a site";
  const site = store.siteName(crew.site);
  return crew.arrive_s === null ? `At ${site}` : `To ${site}, ${duration(crew.arrive_s - now_s)}`;
}

/** A unit's badge. Its shape and symbol tell its status, as well as its colour.
 * @param {HTMLElement} badge @param {Crew} crew */
export function drawBadge(badge, crew) {
  const stale = crew.stale && crew.status !== "off_duty" ? " stale" : "";
  setAttribute(badge, "class", `unit ${STATUSES[crew.status].group}${stale}`);
  setIcon(badge, crew.driving ? "driving" : crew.held_until_s === null ? crew.status : "held");
  setText(/** @type {Element} */ (badge.lastElementChild), crew.id);
}

/** How a site stands: a pip for each unit that it wants or has.
 * @param {number} wanted @param {Crew[]} posted */
function siteState(wanted, posted) {
  const parked = posted.filter((crew) => !crew.driving).length;
  const pips = Array.from({ length: Math.max(wanted, posted.length) }, (_, i) => {
    if (i >= wanted) return "extra";
    return i < parked ? "filled" : i < posted.length ? "coming" : "empty";
  });
  const kind = pips[Math.max(wanted - 1, 0)] ?? "unused";
  const short = posted.length ? `Short of ${wanted - posted.length}` : "Empty";
  const labels = { filled: "Filled", coming: "On the way", empty: short, extra: "Not in table" };
  return { kind, pips, label: labels[kind] ?? "" };
}

/** The state of each site, in the region's order. @param {State} state */
export function siteStates({ picture, region }) {
  /** @type {Map<string | null, Crew[]>} */
  const posted = new Map(region.sites.map((site) => [site.id, []]));
  for (const crew of crews(picture).values()) posted.get(crew.site)?.push(crew);
  return region.sites.map((site, i) => {
    const here = posted.get(site.id) ?? [];
    return { site, here, ...siteState(picture.wanted[i], here) };
  });
}
