// The live map: its frame, and the layers on it.

import { find, setText } from "../dom.js";
import * as L from "../leaflet.js";
import { percent } from "../words.js";
import { mountArrows } from "./arrows.js";
import { mountDemand } from "./demand.js";
import { mountLabels } from "./labels.js";
import { mountPlaces } from "./places.js";
import { mountStreetNames } from "./street-names.js";
import { fetchStreets, mountStreets } from "./streets.js";
import { mountUnits } from "./units.js";
import { mountZones } from "./zones.js";

/** Puts a position on the region's side of the date line.
 * @typedef {(position: {lat: number, lon: number}) => L.LatLng} Locate */

/** @param {import("../store.js").Store} store */
export function mountMap(store) {
  const { zones, sites, tiles, tiles_credit, has_roads } = store.state.region;
  const node = find("#map");
  const map = L.map(node, {
    attributionControl: false,
    zoomControl: false,
    zoomSnap: 0,
    zoomAnimation: false,
    maxZoom: 18,
  });
  const middle = zones[0].lon;
  /** @type {Locate} */
  const locate = ({ lat, lon }) => L.latLng(lat, lon - 360 * Math.round((lon - middle) / 360));
  const bounds = L.latLngBounds(zones.flatMap((zone) => zone.outline));
  for (const site of sites) bounds.extend(locate(site));

  // It keeps showing the whole region, whatever its size, until somebody pans or zooms.
  let whole = true;
  function fit() {
    map.fitBounds(bounds, { padding: [20, 20], animate: false });
    whole = true;
  }
  fit();
  map.on("movestart", () => {
    whole = false;
  });
  new ResizeObserver(() => {
    const refit = whole;
    map.invalidateSize();
    if (refit && node.clientHeight) fit();
  }).observe(node);
  find("#fit").addEventListener("click", fit);
  find("#zoom-in").addEventListener("click", () => map.zoomIn());
  find("#zoom-out").addEventListener("click", () => map.zoomOut());

  if (tiles) {
    L.tileLayer(tiles, { referrerPolicy: "origin" }).addTo(map);
    node.classList.add("tiled");
    setText(find("#credit"), tiles_credit);
  }
  mountZones(map, store);
  mountDemand(map, store, locate, bounds);
  const { symbols, advisedNames, otherNames } = mountPlaces(map, store, locate);
  const { density, badges } = mountUnits(map, store, locate, bounds);
  const layouts = [density, symbols, advisedNames, badges, otherNames];
  const layOut = mountLabels(map, store, layouts);
  mountArrows(map, store, locate);
  // Tiles show the streets themselves. The fleet does not wait for the roads.
  if (has_roads && !tiles) {
    node.classList.add("with-roads");
    void fetchStreets(map).then(({ credit, streets }) => {
      setText(find("#credit"), credit);
      layouts.push(mountStreetNames(map, mountStreets(map, streets)));
      layOut();
    });
  }

  store.watch(({ preview }) => {
    const note = find("#previewing");
    note.hidden = !preview;
    if (!preview) return;
    const posting = `${preview.unit} at ${store.siteName(preview.site)}`;
    setText(find("span", note), `Preview: ${posting}`);
    setText(find("b", note), `Coverage then: ${percent(preview.after.expected)}`);
  });
  return { map, locate };
}
