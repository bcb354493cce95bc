// An arrow for each move: dashed while it waits for an answer, solid once it is accepted.
// It follows the road where that is known, and is else a gentle curve.

import { remPx, setAttribute } from "../dom.js";
import { crews } from "../fleet.js";
import * as L from "../leaflet.js";
import { Routes } from "./routes.js";

const STEP_PX = 24; // Leaflet rounds to whole pixels, so shorter steps would wobble
const MOST_STEPS = 16;
const BEND = 0.14; // of the length, so that two arrows between the same sites stay apart
const CLEAR_REM = 0.8; // of the site's own symbol

/** @param {L.Map} map @param {L.LatLng} from @param {L.LatLng} to @param {number} clearPx */
function curve(map, from, to, clearPx) {
  const start = map.project(from);
  const { x, y } = map.project(to).subtract(start);
  const length = Math.hypot(x, y);
  const reach = Math.max(1 - clearPx / length, 0);
  const steps = Math.min(Math.floor(length / STEP_PX) + 1, MOST_STEPS);
  return Array.from({ length: steps + 1 }, (_, step) => {
    const along = (reach * step) / steps;
    const aside = 2 * BEND * along * (1 - along);
    return map.unproject(start.add([along * x + aside * y, along * y - aside * x]));
  });
}

/** A route up to the edge of its site's symbol. The last step is long enough to aim the head.
 * @param {L.Map} map @param {L.LatLng[]} corners @param {number} clearPx */
function along(map, corners, clearPx) {
  const points = L.LineUtil.simplify(
    corners.map((corner) => map.project(corner)),
    0.7,
  );
  const end = points[points.length - 1];
  /** Drop the corners near the end, and give where the route comes that near.
   * @param {number} px */
  function cutAt(px) {
    let inside = end;
    while (points.length && points[points.length - 1].distanceTo(end) < px) {
      inside = points.pop() ?? end;
    }
    const outside = points.at(-1);
    if (!outside) return inside;
    const [near, far] = [inside.distanceTo(end), outside.distanceTo(end)];
    const cut = inside.add(outside.subtract(inside).multiplyBy((px - near) / (far - near)));
    points.push(cut);
    return cut;
  }
  const tip = cutAt(clearPx);
  cutAt(2 * clearPx);
  return [...points, tip].map((point) => map.unproject(point));
}

/** @param {L.Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate */
export function mountArrows(map, store, locate) {
  /** By unit. @type {Map<string, L.Polyline>} */
  const arrows = new Map();
  const renderer = L.svg();
  const clearPx = CLEAR_REM * remPx();
  const routes = store.state.region.has_roads ? new Routes(draw) : null;

  function draw() {
    const { picture, preview } = store.state;
    const wanted = new Map(picture.moves.map((move) => [move.unit, [move.site, move.state]]));
    if (preview) wanted.set(preview.unit, [preview.site, "previewed"]);
    const gone = new Set(arrows.keys());
    for (const [unit, [siteId, kind]] of wanted) {
      const { lat = null, lon = null } = crews(picture).get(unit) ?? {};
      const site = store.sites.get(siteId);
      if (!site || lat === null || lon === null) continue;
      gone.delete(unit);
      const options = { renderer, interactive: false, smoothFactor: 0, noClip: true };
      const arrow = arrows.get(unit) ?? L.polyline([], options).addTo(map);
      const route = routes?.ahead(unit, { lat, lon }, site)?.map(locate);
      const line = route
        ? along(map, route, clearPx)
        : curve(map, locate({ lat, lon }), locate(site), clearPx);
      arrows.set(unit, arrow.setLatLngs(line));
      setAttribute(/** @type {Element} */ (arrow.getElement()), "class", `arrow ${kind}`);
    }
    for (const unit of gone) {
      arrows.get(unit)?.remove();
      arrows.delete(unit);
    }
  }

  map.on("zoomend", draw);
  store.watch(draw);
}
