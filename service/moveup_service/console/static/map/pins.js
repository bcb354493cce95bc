// Elements of the page at positions on the map. Leaflet's markers would each take a compositing
// layer, and hundreds of those make every frame slow.

/** @import * as L from "../leaflet.js" */

/** @param {HTMLElement} pin @param {{x: number, y: number}} point in its parent */
export function placePin(pin, { x, y }) {
  pin.style.left = `${x}px`;
  pin.style.top = `${y}px`;
}

/** Take clicks on the pins that have a `data-NAME`. Leaflet leaves out those that end a drag.
 * @param {L.Map} map @param {string} name @param {(id: string) => void} pick */
export function onPick(map, name, pick) {
  map.on("click", ({ originalEvent: { target } }) => {
    const id = /** @type {Element} */ (target)
      .closest(`[data-${name}]`)
      ?.getAttribute(`data-${name}`);
    if (id) pick(id);
  });
}
