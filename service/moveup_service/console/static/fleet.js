// What follows from a picture for each unit and each site.

import { setAttribute, setIcon, setText } from "./dom.js";
import { duration, inOrder, STATUSES } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { Move, Picture, State, Unit } from "./types.js" */
/** @typedef {Unit & {move: Move | undefined, driving: boolean, stalled: boolean}} Crew */

/** The alerts about a unit that is not at its site, and is not getting there. */
const STALLS = ["not_set_off", "away_from_site"];

/** @type {WeakMap<Picture, Map<string, Crew>>} */
const known = new WeakMap();

/** @param {Unit} unit */
export function groupOf({ status, silent }) {
  return silent ? "away" : STATUSES[status].group;
}

/** The units by id, in a person's order. @param {Picture} picture */
export function crews(picture) {
  let found = known.get(picture);
  if (!found) {
    const moves = new Map(picture.moves.map((move) => [move.unit, move]));
    const units = [...picture.units].sort((a, b) => inOrder(a.id, b.id));
    const stalls = picture.alerts.filter(({ kind }) => STALLS.includes(kind));
    const stalled = new Set(stalls.map(({ unit }) => unit));
    found = new Map(
      units.map((unit) => [
        unit.id,
        {
          ...unit,
          move: moves.get(unit.id),
          driving: unit.arrive_s !== null,
          stalled: stalled.has(unit.id),
        },
      ]),
    );
    known.set(picture, found);
  }
  return found;
}

/** @param {Crew} crew @param {Store} store */
export function doing(crew, store) {
  const now_s = store.state.picture.time_s;
  if (crew.silent) return "Silent, and not counted";
  if (crew.status !== "available") {
    const since = crew.since_s === null ? "" : `, ${duration(now_s - crew.since_s)}`;
    return STATUSES[crew.status].label + since;
  }
  if (crew.site === null) return "Free, without a site";
  const site = store.siteName(crew.site);
  if (crew.stalled) return `Not at ${site}`;
  return crew.arrive_s === null ? `At ${site}` : `To ${site}, ${duration(crew.arrive_s - now_s)}`;
}

/** A unit's badge. Its shape and symbol tell its status, as well as its colour.
 * @param {HTMLElement} badge @param {Crew} crew */
export function drawBadge(badge, crew) {
  const stale = crew.stale && crew.status !== "off_duty" ? " stale" : "";
  setAttribute(badge, "class", `unit ${groupOf(crew)}${stale}`);
  setIcon(badge, crew.driving ? "driving" : crew.held_until_s === null ? crew.status : "held");
  const name = /** @type {Element} */ (badge.lastElementChild);
  setText(name, crew.id);
  setAttribute(name, "data-class", crew.unit_class);
}

const WORST_FIRST = /** @type {const} */ (["empty", "coming", "filled", "extra"]);

/** A pip for each unit of one tier that a site wants or has.
 * @param {number} wanted @param {Crew[]} posted */
function pipsOf(wanted, posted) {
  const parked = posted.filter((crew) => !crew.driving).length;
  return Array.from({ length: Math.max(wanted, posted.length) }, (_, i) => {
    if (i >= wanted) return "extra";
    return i < parked ? "filled" : i < posted.length ? "coming" : "empty";
  });
}

/** How a site stands. A unit fills only a place of its own tier.
 * @param {Record<string, number>} wanted by tier @param {Crew[]} posted */
function siteState(wanted, posted) {
  const tiers = Object.entries(wanted).map(([tier, count]) => {
    const own = posted.filter((crew) => crew.tier === tier);
    return { tier, count, pips: pipsOf(count, own), missing: count - own.length };
  });
  const pips = tiers.flatMap((each) => each.pips);
  const kind = WORST_FIRST.find((each) => pips.includes(each)) ?? "unused";
  const missing = tiers
    .filter((each) => each.missing > 0)
    .map((each) => `${each.missing} ${each.tier}`.trim());
  const short = posted.length || tiers.length > 1 ? `Short of ${missing.join(", ")}` : "Empty";
  const labels = {
    filled: "Filled",
    coming: "On the way",
    empty: short,
    extra: "Not in table",
    unused: "",
  };
  return { kind, pips, label: labels[kind] };
}

/** The state of each site, in the region's order. @param {State} state */
export function siteStates({ picture, region }) {
  /** @type {Map<string | null, Crew[]>} */
  const posted = new Map(region.sites.map((site) => [site.id, []]));
  for (const crew of crews(picture).values()) {
    if (!crew.silent && !crew.stalled) posted.get(crew.site)?.push(crew);
  }
  return region.sites.map((site) => {
    const here = posted.get(site.id) ?? [];
    const state = siteState(picture.wanted[site.id] ?? {}, here);
    if (!site.closed) return { site, here, ...state };
    return { site, here, kind: "closed", pips: ["closed"], label: "Closed" };
  });
}
