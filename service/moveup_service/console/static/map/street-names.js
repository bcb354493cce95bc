// Street names, each along a straight enough stretch of its street, where nothing else is.

import { element, setText, showList } from "../dom.js";
import { placePin } from "./pins.js";

/** @import * as L from "../leaflet.js" */
/** @import { Box, Space } from "./space.js" */
/** @import { Street } from "./streets.js" */
/** @typedef {{x: number, y: number}} Point */
/** `boxes` cover the slanting text. @typedef {Point & {name: string, angle: number, boxes: Box[]}} Spot */

const FONT_REM = 0.72; // as in map.css
const ROOM_FOR_A_NAME = 80; // square rem
const REPEAT_REM = 22;
const MOST_SPOTS = 1500;
const MOST_BEND = 0.45; // of the text's height

/** Points at equal steps along a street, and null for each stretch that is off the screen.
 * @param {Street} street @param {L.Map} map @param {Space} space @param {number} stepPx */
function stepsAlong({ xy }, map, space, stepPx) {
  const [scale, origin] = [2 ** map.getZoom(), map.getPixelOrigin()];
  /** @type {(Point | null)[]} */
  const points = [];
  let ahead = 0;
  for (let at = 2; at < xy.length; at += 2) {
    const [x, y] = [xy[at - 2] * scale - origin.x, xy[at - 1] * scale - origin.y];
    const [dx, dy] = [(xy[at] - xy[at - 2]) * scale, (xy[at + 1] - xy[at - 1]) * scale];
    const length = Math.hypot(dx, dy);
    for (; ahead < length; ahead += stepPx) {
      const point = { x: x + (dx * ahead) / length, y: y + (dy * ahead) / length };
      if (space.shows(point)) points.push(point);
      else if (points.at(-1)) points.push(null);
    }
    ahead -= length;
  }
  return points;
}

/** @param {string} name @param {Point[]} stretch @param {number} width @param {number} height
 * @returns {Spot | null} */
function spotOn(name, stretch, width, height) {
  const [start, end] = [stretch[0], stretch[stretch.length - 1]];
  const angle = Math.atan((end.y - start.y) / (end.x - start.x));
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const aside = stretch.map(({ x, y }) => (y - start.y) * cos - (x - start.x) * sin);
  const [least, most] = [Math.min(...aside), Math.max(...aside)];
  if (!(most - least <= 2 * MOST_BEND * height)) return null;
  const shift = (least + most) / 2;
  const [x, y] = [(start.x + end.x) / 2 - shift * sin, (start.y + end.y) / 2 + shift * cos];
  const count = Math.ceil(width / height);
  const side = height * (Math.abs(cos) + Math.abs(sin)) + 2;
  const boxes = Array.from({ length: count }, (_, box) => {
    const along = (box - (count - 1) / 2) * height;
    return { x: x + along * cos, y: y + along * sin, width: side, height: side };
  });
  return { name, x, y, angle, boxes };
}

/** @param {L.Map} map @param {() => Street[]} drawn the important ones first
 * @returns {import("./labels.js").Layout} */
export function mountStreetNames(map, drawn) {
  const pane = map.createPane("names");
  const ruler = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  /** @type {{view: Box | null, spots: Spot[]}} */
  let known = { view: null, spots: [] };

  /** @param {Space} space @param {number} rem */
  function findSpots(space, rem) {
    const height = 1.2 * FONT_REM * rem;
    ruler.font = `${FONT_REM * rem}px ${getComputedStyle(pane).fontFamily}`;
    /** @type {Spot[]} */
    const spots = [];
    for (const street of drawn()) {
      if (spots.length > MOST_SPOTS) break;
      const points = street.name ? stepsAlong(street, map, space, height) : [];
      if (points.length < 3) continue;
      const { width } = ruler.measureText(street.name);
      const count = Math.max(Math.ceil(width / height), 2);
      const middle = (points.length - count) / 2;
      const starts = [...points.keys()].filter((at) => at % 2 === 0 && at <= 2 * middle);
      for (const at of starts.sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))) {
        const stretch = points.slice(at, at + count).filter((point) => point !== null);
        const spot = stretch.length === count && spotOn(street.name, stretch, width, height);
        if (spot) spots.push(spot);
      }
    }
    return spots;
  }

  return (space, rem) => {
    if (known.view !== space.view) known = { view: space.view, spots: findSpots(space, rem) };
    const most = (space.view.width * space.view.height) / rem ** 2 / ROOM_FOR_A_NAME;
    /** @type {Map<string, Spot>} */
    const named = new Map();
    /** @type {Spot[]} */
    const placed = [];
    for (const [index, spot] of known.spots.entries()) {
      if (named.size >= most) break;
      const repeats = placed.some(
        ({ name, x, y }) =>
          name === spot.name && Math.hypot(x - spot.x, y - spot.y) < REPEAT_REM * rem,
      );
      if (repeats || !spot.boxes.every((box) => space.fits(box))) continue;
      for (const box of spot.boxes) space.take(box);
      named.set(`${index}`, spot);
      placed.push(spot);
    }
    showList(
      pane,
      named,
      () => Object.assign(element("bdi"), { className: "street" }),
      (label, spot) => {
        setText(label, spot.name);
        placePin(label, spot);
        label.style.transform = `translate(-50%, -50%) rotate(${spot.angle.toFixed(3)}rad)`;
      },
    );
  };
}
