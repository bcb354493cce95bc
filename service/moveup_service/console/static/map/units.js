// Units on the map. A badge stands in the nearest free spot, on a stem from where its unit is.

import { setAttribute, showList, stamp } from "../dom.js";
import { crews, doing, drawBadge } from "../fleet.js";
import { staleness } from "../words.js";
import { onPick, placePin } from "./pins.js";
import { sizeOf } from "./space.js";

/** @import * as L from "../leaflet.js" */
/** @import { Layout } from "./labels.js" */

/** With less of the map than this for each unit, in square rem, names give way to symbols. */
const ROOM_FOR_A_NAME = 28;
const STEM_REM = 0.55;
const REACH = 16;

/** Steps of half a badge, across and down: the nearest first, and above before below. */
const SPOTS = Array.from({ length: (2 * REACH + 1) ** 2 }, (_, spot) => [
  (spot % (2 * REACH + 1)) - REACH,
  Math.floor(spot / (2 * REACH + 1)) - REACH,
]).sort(([ax, ay], [bx, by]) => Math.hypot(1.6 * ax, ay + 0.1) - Math.hypot(1.6 * bx, by + 0.1));

/** @param {L.Point} point @param {{width: number, height: number}} size @param {number} liftPx */
function* spotsAround({ x, y }, { width, height }, liftPx) {
  const above = y - liftPx;
  for (const [across, down] of SPOTS) {
    yield { x: x + (across * width) / 1.99, y: above + (down * height) / 1.99, width, height };
  }
}

/** @param {L.Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate @param {L.LatLngBounds} bounds of the region
 * @returns {{density: Layout, badges: Layout}} */
export function mountUnits(map, store, locate, bounds) {
  const pane = map.createPane("units");
  const stems = map.createPane("stems");
  /** @type {{badge: HTMLElement, at: L.LatLng, look: string, parked: boolean}[]} */
  let shown = [];
  let dense = false;

  onPick(map, "unit", (unit) => store.update({ unit }));
  store.watch(({ picture, preview, unit }) => {
    const onDuty = [...crews(picture)].filter(
      ([, crew]) => crew.lat !== null && crew.status !== "off_duty",
    );
    shown = [];
    showList(
      pane,
      onDuty,
      () => stamp("unit-pin"),
      (badge, crew) => {
        drawBadge(badge, crew);
        const stale = crew.stale ? ` (${staleness(crew, picture.time_s)})` : "";
        const picked = crew.id === (preview?.unit ?? unit);
        setAttribute(badge, "title", `${crew.id}: ${doing(crew, store)}${stale}`);
        setAttribute(badge, "data-unit", crew.id);
        setAttribute(badge, "data-picked", picked);
        setAttribute(badge, "data-advised", crew.move?.state === "proposed");
        const at = locate({ lat: crew.lat ?? 0, lon: crew.lon ?? 0 });
        const look = `${badge.className}${picked}${badge.textContent}`;
        const parked = crew.site !== null && !crew.driving && !crew.stalled;
        shown.push({ badge, at, look, parked });
      },
    );
    shown.sort((a, b) => Number(b.parked) - Number(a.parked)); // they keep the spot above a site
    while (stems.childElementCount < shown.length) stems.append(document.createElement("i"));
    while (stems.childElementCount > shown.length) stems.lastElementChild?.remove();
  });

  /** @type {Layout} */
  function density(space, rem) {
    const size = map.project(bounds.getSouthEast()).subtract(map.project(bounds.getNorthWest()));
    const inView = shown.filter(({ at }) => space.shows(map.latLngToLayerPoint(at))).length;
    const room = Math.min(size.x * size.y, space.view.width * space.view.height) / rem ** 2;
    dense = room < ROOM_FOR_A_NAME * inView;
    map.getContainer().classList.toggle("dense", dense);
  }

  /** @type {Layout} */
  function badges(space, rem) {
    const sizes = shown.map(({ badge, look }) => sizeOf(badge, `${look}${dense}${rem}`));
    for (const [index, { badge, at }] of shown.entries()) {
      const point = map.latLngToLayerPoint(at);
      // A symbol is small enough to stand on the very spot.
      const liftPx = dense ? 0 : STEM_REM * rem + sizes[index].height / 2;
      const spots = spotsAround(point, sizes[index], liftPx);
      const box = space.shows(point) ? space.takeFirst(spots) : null;
      const { x, y } = box ?? point;
      setAttribute(badge, "data-outside", !space.shows(point));
      placePin(badge, { x, y });
      const stem = /** @type {HTMLElement} */ (stems.children[index]);
      placePin(stem, point);
      stem.style.width = `${Math.hypot(x - point.x, y - point.y).toFixed(1)}px`;
      stem.style.rotate = `${Math.atan2(y - point.y, x - point.x).toFixed(2)}rad`;
    }
  }

  return { density, badges };
}
