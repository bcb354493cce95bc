// Sites and hospitals.

import { fill, find, setAttribute, stamp } from "../dom.js";
import { siteStates } from "../fleet.js";
import { onPick, placePin } from "./pins.js";
import { sizeOf } from "./space.js";

/** @import { Layout } from "./labels.js" */

const SITE_REM = 1;
const HOSPITAL_REM = 1.2;
/** A hospital steps aside for a site, or another hospital. */
const ASIDE = [0, 1, -1].flatMap((down) => [0, 1, -1].map((across) => [across, down]));

/** @param {import("../types.js").Region} region @param {HTMLElement} pane
 * @param {import("./map.js").Locate} locate */
function pinsOf(region, pane, locate) {
  const sites = region.sites.map((site) => {
    const title = site.closed ? `${site.name} (closed)` : site.name;
    const pin = Object.assign(stamp("site-pin"), { title });
    pin.classList.toggle("closed", site.closed);
    pin.dataset.site = site.id;
    fill(pin, { ".label": site.label });
    return { pin, label: find(".label", pin), at: locate(site), first: false };
  });
  const hospitals = region.hospitals.map((hospital) => ({
    pin: Object.assign(stamp("hospital-pin"), { title: hospital.name }),
    at: locate(hospital),
  }));
  pane.replaceChildren(...[...hospitals, ...sites].map(({ pin }) => pin));
  return { sites, hospitals };
}

/** @param {import("../leaflet.js").Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate
 * @returns {{symbols: Layout, advisedNames: Layout, otherNames: Layout}} */
export function mountPlaces(map, store, locate) {
  const pane = map.createPane("places");
  let shown = store.state.region;
  let { sites, hospitals } = pinsOf(shown, pane, locate);

  onPick(map, "site", (site) => store.update({ site }));
  store.watch((state) => {
    if (state.region !== shown) {
      shown = state.region;
      ({ sites, hospitals } = pinsOf(shown, pane, locate));
    }
    const waiting = state.picture.moves.filter((move) => move.state === "proposed");
    const advised = new Set(waiting.map((move) => move.site));
    for (const [index, { site, kind }] of siteStates(state).entries()) {
      const { pin } = sites[index];
      const picked = site.id === (state.preview ?? state).site;
      setAttribute(find(".site", pin), "class", `site ${kind}`);
      setAttribute(pin, "data-picked", picked);
      sites[index].first = picked || advised.has(site.id);
    }
  });

  /** @type {Layout} */
  function symbols(space, rem) {
    for (const { pin, at } of sites) {
      const [point, side] = [map.latLngToLayerPoint(at), SITE_REM * rem];
      placePin(pin, point);
      space.take({ x: point.x, y: point.y, width: side, height: side });
    }
    for (const { pin, at } of hospitals) {
      const [{ x, y }, side] = [map.latLngToLayerPoint(at), HOSPITAL_REM * rem];
      const spots = ASIDE.map(([across, down]) => ({
        x: x + across * side,
        y: y + down * side,
        width: side,
        height: side,
      }));
      const box = space.takeFirst(spots);
      if (!box) space.take(spots[0]);
      placePin(pin, box ?? spots[0]);
    }
  }

  /** Each name goes below its site, or else beside or above it, or is hidden.
   * @param {boolean} first @returns {Layout} */
  const names = (first) => (space, rem) => {
    const own = sites.filter((site) => site.first === first);
    const sizes = own.map(({ label }) => sizeOf(label, `${rem}`));
    for (const [index, { label, at }] of own.entries()) {
      const [{ x, y }, size] = [map.latLngToLayerPoint(at), sizes[index]];
      const [across, down] = [size.width, size.height].map((px) => (px + SITE_REM * rem + 1) / 2);
      const sides = [
        { y: y + down },
        { x: x - across },
        { x: x + across },
        { y: y - down },
        { x: x - across / 2, y: y + down },
        { x: x + across / 2, y: y + down },
      ];
      const box = space.takeFirst(sides.map((to) => ({ x, y, ...size, ...to })));
      label.classList.toggle("crowded", !box);
      placePin(label, box ? { x: box.x - x, y: box.y - y } : { x: 0, y: down });
    }
  };

  return { symbols, advisedNames: names(true), otherNames: names(false) };
}
