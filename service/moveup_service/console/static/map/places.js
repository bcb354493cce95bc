// Sites and hospitals.

import { fill, find, setAttribute, stamp } from "../dom.js";
import { siteStates } from "../fleet.js";
import { onPick, placePin } from "./pins.js";

/** @param {import("../leaflet.js").Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate */
export function mountPlaces(map, store, locate) {
  const { sites, hospitals } = store.state.region;
  const sitePins = sites.map((site) => {
    const pin = stamp("site-pin");
    pin.dataset.site = site.id;
    fill(pin, { ".label": site.label });
    return pin;
  });
  const places = [...hospitals, ...sites];
  const pins = [...hospitals.map(() => stamp("hospital-pin")), ...sitePins];
  for (const [index, pin] of pins.entries()) pin.title = places[index].name;
  map.createPane("places").append(...pins);

  function place() {
    for (const [index, pin] of pins.entries()) {
      placePin(pin, map.latLngToLayerPoint(locate(places[index])));
    }
    declutter(sitePins.map((pin) => find(".label", pin)));
  }
  map.on("zoom viewreset", place);
  place();

  onPick(map, "site", (site) => store.update({ site }));
  store.watch((state) => {
    const waiting = state.picture.moves.filter((move) => move.state === "proposed");
    const advised = new Set(waiting.map((move) => move.site));
    for (const [index, { site, kind }] of siteStates(state).entries()) {
      const pin = sitePins[index];
      setAttribute(find(".site", pin), "class", `site ${kind}`);
      setAttribute(pin, "data-picked", site.id === (state.preview ?? state).site);
      setAttribute(pin, "data-advised", advised.has(site.id));
    }
  });
}

/** Hide each name that would run into an earlier one. @param {HTMLElement[]} labels */
function declutter(labels) {
  const boxes = labels.map((label) => label.getBoundingClientRect());
  /** @type {DOMRect[]} */
  const kept = [];
  for (const [index, a] of boxes.entries()) {
    const clash = kept.some(
      (b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom,
    );
    labels[index].classList.toggle("crowded", clash);
    if (!clash) kept.push(a);
  }
}
