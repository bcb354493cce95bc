// Sites and hospitals.

import { fill, find, setAttribute, stamp } from "../dom.js";
import { siteStates } from "../fleet.js";
import { markerOf } from "./marker.js";

/** @param {import("../leaflet.js").Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate */
export function mountPlaces(map, store, locate) {
  const { sites, hospitals } = store.state.region;
  for (const hospital of hospitals) {
    const node = stamp("hospital-marker");
    node.title = hospital.name;
    markerOf(node, locate(hospital), 0).addTo(map);
  }
  const nodes = sites.map((site) => {
    const node = stamp("site-marker");
    node.title = site.name;
    node.dataset.site = site.id;
    fill(node, { ".label": site.name });
    markerOf(node, locate(site), 1)
      .on("click", () => store.update({ site: site.id }))
      .addTo(map);
    return node;
  });

  /** Hide each name that would run into an earlier one. */
  function declutter() {
    const labels = nodes.map((node) => find(".label", node));
    const boxes = labels.map((label) => label.getBoundingClientRect());
    /** @type {DOMRect[]} */
    const kept = [];
    for (const [index, a] of boxes.entries()) {
      const clash = kept.some(
        (b) => a.left < b.right + 4 && b.left < a.right + 4 && a.top < b.bottom && b.top < a.bottom,
      );
      labels[index].classList.toggle("crowded", clash);
      if (!clash) kept.push(a);
    }
  }
  map.on("zoomend", declutter);
  declutter();

  store.watch((state) => {
    const named = new Set([state.site, ...state.picture.moves.map((move) => move.site)]);
    for (const [index, { site, kind }] of siteStates(state).entries()) {
      setAttribute(find(".site", nodes[index]), "class", `site ${kind}`);
      nodes[index].classList.toggle("picked", site.id === state.site);
      nodes[index].classList.toggle("named", named.has(site.id));
    }
  });
}
