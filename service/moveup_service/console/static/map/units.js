// Units on the map.

import { remPx, setAttribute, showList, stamp } from "../dom.js";
import { crews, doing, drawBadge } from "../fleet.js";
import { staleness } from "../words.js";
import { onPick, placePin } from "./pins.js";

/** @import * as L from "../leaflet.js" */

/** With less of the map than this for each unit, in square rem, names give way to symbols. */
const ROOM_FOR_A_NAME = 28;
const SYMBOL = { width: 0.9, height: 0.9 };

/** @typedef {{x: number, y: number, width: number, height: number}} Box in rem; y runs down */

/** How far a badge must rise to clear those that are placed, which it then joins.
 * @param {Box} box @param {Box[]} placed */
function liftClear(box, placed) {
  const column = placed.filter(({ x, width }) => Math.abs(x - box.x) < (width + box.width) / 2);
  let y = box.y;
  for (const other of column.sort((a, b) => b.y - a.y)) {
    if (Math.abs(other.y - y) < 0.9 * box.height) y = other.y - box.height;
  }
  placed.push({ ...box, y });
  return box.y - y;
}

/** @param {L.Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate @param {L.LatLngBounds} bounds of the region */
export function mountUnits(map, store, locate, bounds) {
  const pane = map.createPane("units");
  let [rem, room] = [0, 0];

  function draw() {
    const { picture, preview } = store.state;
    const shown = [...crews(picture)].filter(
      ([, crew]) => crew.lat !== null && crew.status !== "off_duty",
    );
    const dense = room < ROOM_FOR_A_NAME * shown.length;
    map.getContainer().classList.toggle("dense", dense);
    /** @type {Box[]} */
    const placed = [];
    showList(
      pane,
      shown,
      () => stamp("unit-pin"),
      (badge, crew) => {
        drawBadge(badge, crew);
        const stale = crew.stale ? ` (${staleness(crew, picture.time_s)})` : "";
        setAttribute(badge, "title", `${crew.id}: ${doing(crew, store)}${stale}`);
        setAttribute(badge, "data-unit", crew.id);
        setAttribute(badge, "data-picked", crew.id === (preview ?? store.state).unit);
        setAttribute(badge, "data-advised", crew.move?.state === "proposed");
        const point = map.latLngToLayerPoint(locate({ lat: crew.lat ?? 0, lon: crew.lon ?? 0 }));
        const size = dense
          ? SYMBOL
          : { width: 1.9 + Math.min(crew.id.length, 12) / 2, height: 1.4 };
        const lift = liftClear({ x: point.x / rem, y: point.y / rem, ...size }, placed);
        placePin(badge, point);
        badge.style.setProperty("--lift", lift.toFixed(1));
      },
    );
  }

  function measure() {
    rem = remPx();
    const size = map.project(bounds.getSouthEast()).subtract(map.project(bounds.getNorthWest()));
    room = (size.x * size.y) / rem ** 2;
  }

  measure();
  map.on("zoom viewreset", () => {
    measure();
    draw();
  });
  onPick(map, "unit", (unit) => store.update({ unit }));
  store.watch(draw);
}
