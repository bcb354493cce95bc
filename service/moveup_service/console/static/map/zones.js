// Zones, shaded by expected coverage, on a canvas. Only those that change are drawn again.

import { find, remPx, setText } from "../dom.js";
import * as L from "../leaflet.js";
import { percent } from "../words.js";

const BAND_FLOORS = [0, 1, 50, 75, 90]; // per cent; the legend names the same bands
const TILE_PX = 10;
/** Strokes on a tile, as x0, y0, x1, y1. They tell by texture what colour alone would. */
const TEXTURES = {
  plain: [],
  dotted: [[4, 5.5, 5.5, 4]],
  hatched: [
    [-1, 11, 11, -1],
    [-1, 1, 1, -1],
    [9, 11, 11, 9],
  ],
  better: [
    [2, 4.5, 7, 4.5],
    [4.5, 2, 4.5, 7],
  ],
  worse: [[2, 4.5, 7, 4.5]],
};

const BAND_TEXTURES = /** @type {const} */ (["hatched", "dotted"]);

/** @param {string} name */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** @param {number} band @param {keyof typeof TEXTURES} texture */
function paintOf(band, texture) {
  if (texture === "plain") return colour(`band-${band}`);
  const scale = Math.round(remPx() / 15);
  const tile = document.createElement("canvas");
  tile.width = tile.height = scale * TILE_PX;
  const pen = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  pen.scale(scale, scale);
  pen.fillStyle = colour(`band-${band}`);
  pen.fillRect(0, 0, TILE_PX, TILE_PX);
  pen.strokeStyle = colour(texture === "better" || texture === "worse" ? "texture" : "hatch");
  for (const [x0, y0, x1, y1] of TEXTURES[texture]) {
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  }
  pen.stroke();
  // Leaflet hands its `fillColor` to the canvas as it is, so a pattern serves too.
  return /** @type {string} */ (/** @type {unknown} */ (pen.createPattern(tile, "repeat")));
}

/** @param {L.Map} map @param {import("../store.js").Store} store */
export function mountZones(map, store) {
  const { zones, has_roads } = store.state.region;
  map.createPane("zones");
  const renderer = L.canvas({ pane: "zones" });
  const note = find("#zone-note");
  const shapes = zones.map(({ outline, name }, zone) =>
    L.polygon(outline, { renderer, weight: 0.6, fillOpacity: 1, smoothFactor: 0 })
      .on("mouseover", () => {
        const share = percent(store.state.region.zones[zone].demand, 2);
        setText(note, `${name}: ${shown().zones[zone]}% covered, ${share} of calls`);
      })
      .on("mouseout", () => setText(note, ""))
      .addTo(map),
  );
  const shown = () => store.state.preview?.after ?? store.state.picture.coverage;
  /** @type {Map<string, L.PathOptions>} */
  const styles = new Map();
  /** @type {L.PathOptions[]} */
  const drawn = [];

  /** @param {number} covered @param {number} change */
  function styleOf(covered, change) {
    const band = BAND_FLOORS.filter((floor) => covered >= floor).length - 1;
    const texture = change > 0 ? "better" : change < 0 ? "worse" : (BAND_TEXTURES[band] ?? "plain");
    const key = band + texture;
    // Among roads, a zone's border would pass for one more.
    const border = has_roads ? `band-${band}` : "border";
    const style = styles.get(key) ?? { fillColor: paintOf(band, texture), color: colour(border) };
    styles.set(key, style);
    return style;
  }

  function draw() {
    const before = store.state.preview?.before.zones;
    for (const [zone, covered] of shown().zones.entries()) {
      const style = styleOf(covered, before ? covered - before[zone] : 0);
      if (style !== drawn[zone]) shapes[zone].setStyle(style);
      drawn[zone] = style;
    }
  }

  store.watch(draw);
  addEventListener("themechange", () => {
    styles.clear();
    draw();
  });
}
