// Lays out all that has a label, so that nothing overlaps. What matters more goes first.

import { find, remPx } from "../dom.js";
import { Space } from "./space.js";

/** @import * as L from "../leaflet.js" */
/** @typedef {(space: Space, rem: number) => void} Layout */

/** @param {L.Map} map @param {import("../store.js").Store} store @param {Layout[]} layouts
 * @returns {() => void} lays them out anew */
export function mountLabels(map, store, layouts) {
  let rem = 0;
  /** The whole view, and then what floats on it. @type {import("./space.js").Box[]} */
  let frames = [];

  function draw() {
    const space = new Space(frames[0]);
    for (const box of frames.slice(1)) space.take(box);
    for (const layout of layouts) layout(space, rem);
  }

  function measure() {
    rem = remPx();
    const rects = ["#map", ".zoom", "#credit"].map((each) => find(each).getBoundingClientRect());
    const origin = map.containerPointToLayerPoint([-rects[0].x, -rects[0].y]);
    frames = rects.map(({ x, y, width, height }) => ({
      x: origin.x + x + width / 2,
      y: origin.y + y + height / 2,
      width,
      height,
    }));
  }

  function renew() {
    measure();
    draw();
  }

  measure();
  map.on("zoom viewreset moveend resize", renew);
  store.watch(draw);
  return renew;
}
