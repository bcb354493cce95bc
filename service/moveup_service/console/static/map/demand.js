// A faint dot for each zone's calls. It shows which gaps in the coverage matter.

import * as L from "../leaflet.js";

const INK = 0.022; // the share of the map that the dots cover together

/** @param {L.Map} map @param {import("../store.js").Store} store
 * @param {import("./map.js").Locate} locate @param {L.LatLngBounds} bounds of the region */
export function mountDemand(map, store, locate, bounds) {
  map.createPane("demand");
  const renderer = L.canvas({ pane: "demand" });
  const style = { renderer, interactive: false, stroke: false, fillColor: "#000", fillOpacity: 1 };
  const corner = bounds.getSouthWest();
  const area = corner.distanceTo(bounds.getNorthWest()) * corner.distanceTo(bounds.getSouthEast());
  const dots = L.layerGroup().addTo(map);
  /** @type {import("../types.js").Region | null} */
  let shown = null;
  store.watch(({ region }) => {
    if (region === shown) return;
    shown = region;
    dots.clearLayers();
    for (const zone of region.zones) {
      const radius = Math.sqrt((INK * area * zone.demand) / Math.PI);
      if (radius) L.circle(locate(zone), { ...style, radius }).addTo(dots);
    }
  });
}
