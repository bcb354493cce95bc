// The region's roads, on a canvas. The lesser ones appear as the map has room for them.

import { isLockedOut, request, sleep } from "../api.js";
import { remPx } from "../dom.js";
import * as L from "../leaflet.js";
import { cornersOf } from "./lines.js";

/** `xy` holds each corner's x and y in pixels at zoom 0. `rank` is 0 for a motorway, to 5.
 * @typedef {{name: string, rank: number, xy: Float64Array, box: L.Bounds}} Street */

const TIMEOUT_MS = 120_000;
const RETRY_MS = 5000;
const MARGIN = 0.3; // of the view, drawn on each side for a drag to reveal
const LEAST_SPACING_REM = 0.9;
const WIDTH_REM = [0.2, 0.15, 0.11, 0.08, 0.05, 0.04]; // by rank, at zoom 11
const CASED_PX = 2.2; // a wider road is light, with dark edges

/** @param {L.Map} map @returns {Promise<{credit: string, streets: Street[]}>} */
export async function fetchStreets(map) {
  for (;;) {
    try {
      const { credit, streets } = await request("console/streets", undefined, TIMEOUT_MS);
      return { credit, streets: streets.map((/** @type {any} */ each) => streetOf(map, each)) };
    } catch (error) {
      if (isLockedOut(error)) return { credit: "", streets: [] };
      await sleep(RETRY_MS);
    }
  }
}

/** @param {L.Map} map @param {[string, number, number[]]} sent */
function streetOf(map, [name, rank, steps]) {
  const points = cornersOf(steps).map(({ lat, lon }) => map.project([lat, lon], 0));
  const xy = Float64Array.from(points.flatMap(({ x, y }) => [x, y]));
  return { name, rank, xy, box: L.bounds(points) };
}

/** For each rank, how far apart the roads up to it lie where there are any, in pixels at zoom 0.
 * @param {Street[]} streets */
function spacings(streets) {
  const cell = 0.02; // about 3 km at the equator
  const cells = new Set();
  const lengths = WIDTH_REM.map(() => 0);
  for (const { rank, xy } of streets) {
    for (let at = 2; at < xy.length; at += 2) {
      lengths[rank] += Math.hypot(xy[at] - xy[at - 2], xy[at + 1] - xy[at - 1]);
      cells.add(Math.floor(xy[at] / cell) * 1e5 + Math.floor(xy[at + 1] / cell));
    }
  }
  let total = 0;
  return lengths.map((length) => {
    const first = !total; // the most important roads are always drawn
    total += length;
    return first ? Infinity : (cells.size * cell ** 2) / total;
  });
}

/** @param {L.Map} map @param {Street[]} streets in the order of their rank
 * @returns {() => Street[]} those that are drawn */
export function mountStreets(map, streets) {
  const canvas = document.createElement("canvas");
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const spacing = spacings(streets);
  map.createPane("streets").append(canvas);
  /** @type {Street[]} */
  let drawn = [];

  function draw() {
    const [scale, rem, view] = [2 ** map.getZoom(), remPx(), map.getPixelBounds().pad(MARGIN)];
    const [corner, size] = [view.getTopLeft().round(), view.getSize().round()];
    const within = L.bounds(corner.divideBy(scale), corner.add(size).divideBy(scale));
    const { x, y } = corner.subtract(map.getPixelOrigin());
    canvas.style.cssText = `left: ${x}px; top: ${y}px; width: ${size.x}px; height: ${size.y}px`;
    const sharpness = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [size.x * sharpness, size.y * sharpness];
    pen.scale(sharpness, sharpness);
    pen.lineJoin = pen.lineCap = "round";
    drawn = streets.filter(
      ({ rank, box }) => spacing[rank] * scale > LEAST_SPACING_REM * rem && box.intersects(within),
    );
    const paths = WIDTH_REM.map(() => new Path2D());
    for (const { rank, xy } of drawn) trace(paths[rank], xy, scale, corner);
    const growth = 1.38 ** Math.max(map.getZoom() - 11, -1);
    const widths = WIDTH_REM.map((width) => width * rem * growth);
    const style = getComputedStyle(canvas);
    for (const inner of [false, true]) {
      for (let rank = paths.length - 1; rank >= 0; rank--) {
        if (inner && widths[rank] < CASED_PX) continue;
        pen.globalAlpha = Math.min(widths[rank] / 1.6, 1); // the least roads fade in
        pen.strokeStyle = style.getPropertyValue(inner ? "--road" : "--road-edge");
        pen.lineWidth = widths[rank] + (widths[rank] < CASED_PX ? 0 : inner ? -0.9 : 0.9);
        pen.stroke(paths[rank]);
      }
    }
  }

  map.on("moveend resize", draw);
  addEventListener("themechange", draw);
  draw();
  return () => drawn;
}

/** Add a line to a path, less the corners that lie within a pixel of the one before.
 * @param {Path2D} path @param {Float64Array} xy @param {number} scale @param {L.Point} corner */
function trace(path, xy, scale, corner) {
  let [lastX, lastY] = [xy[0] * scale - corner.x, xy[1] * scale - corner.y];
  path.moveTo(lastX, lastY);
  for (let at = 2; at < xy.length; at += 2) {
    const [x, y] = [xy[at] * scale - corner.x, xy[at + 1] * scale - corner.y];
    if (at < xy.length - 2 && Math.abs(x - lastX) + Math.abs(y - lastY) < 1.5) continue;
    path.lineTo(x, y);
    [lastX, lastY] = [x, y];
  }
}
