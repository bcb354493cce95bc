import * as L from "../leaflet.js";

/** A marker that is an element of the page. The panels give the keyboard the same choices.
 * @param {HTMLElement} node @param {L.LatLng} position @param {number} layer higher is on top */
export function markerOf(node, position, layer) {
  const icon = L.divIcon({ html: node, className: "pin", iconSize: [0, 0] });
  return L.marker(position, { icon, keyboard: false, zIndexOffset: 10_000 * layer });
}
