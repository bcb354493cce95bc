// Units on the map.

import { setAttribute, stamp } from "../dom.js";
import { crews, doing, drawBadge } from "../fleet.js";
import { staleness } from "../words.js";
import { markerOf } from "./marker.js";

/** @import * as L from "../leaflet.js" */

/** With less of the map than this for each unit, in square rem, names give way to symbols. */
const ROOM_FOR_A_NAME = 28;

/** @param {L.Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate @param {L.LatLngBounds} bounds of the region */
export function mountUnits(map, store, locate, bounds) {
  /** @type {Map<string, {marker: L.Marker, badge: HTMLElement}>} */
  const shown = new Map();
  let room = 0;

  /** @param {string} id @param {L.LatLng} position */
  function add(id, position) {
    const badge = stamp("unit-marker");
    badge.dataset.unit = id;
    const marker = markerOf(badge, position, 2).on("click", () => store.update({ unit: id }));
    const added = { marker: marker.addTo(map), badge };
    shown.set(id, added);
    return added;
  }

  function draw() {
    const { picture, unit } = store.state;
    const gone = new Set(shown.keys());
    /** How many units stand on each spot, to stack them. @type {Map<string, number>} */
    const stacks = new Map();
    for (const crew of crews(picture).values()) {
      if (crew.lat === null || crew.lon === null || crew.status === "off_duty") continue;
      gone.delete(crew.id);
      const position = locate({ lat: crew.lat, lon: crew.lon });
      const { marker, badge } = shown.get(crew.id) ?? add(crew.id, position);
      if (!marker.getLatLng().equals(position)) marker.setLatLng(position);
      drawBadge(badge, crew);
      const stale = crew.stale ? ` (${staleness(crew, picture.time_s)})` : "";
      setAttribute(badge, "title", `${crew.id}: ${doing(crew, store)}${stale}`);
      setAttribute(badge, "data-picked", crew.id === unit);
      setAttribute(badge, "data-advised", crew.move?.state === "proposed");
      const spot = `${map.latLngToLayerPoint(position).divideBy(8).round()}`;
      const below = stacks.get(spot) ?? 0;
      stacks.set(spot, below + 1);
      badge.style.setProperty("--stacked", `${below}`);
    }
    for (const id of gone) {
      shown.get(id)?.marker.remove();
      shown.delete(id);
    }
    map.getContainer().classList.toggle("dense", room < ROOM_FOR_A_NAME * shown.size);
  }

  function measure() {
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    const size = map.project(bounds.getSouthEast()).subtract(map.project(bounds.getNorthWest()));
    room = (size.x * size.y) / rem ** 2;
  }

  measure();
  map.on("zoomend", () => {
    measure();
    draw();
  });
  store.watch(draw);
}
