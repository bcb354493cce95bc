// A point on the map: which unit to send there, or a post or extra calls to plan for.

import { Refusal, request } from "./api.js";
import { control, fill, find, setAttribute, showList, showOptions, stamp } from "./dom.js";
import { crews, drawBadge } from "./fleet.js";
import * as L from "./leaflet.js";
import { duration, percent } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { Choice, Override, Point } from "./types.js" */

const CHOICES = 3;

/** @param {Store} store @param {L.Map} map @param {(kind: Override["kind"]) => void} plan */
export function mountCall(store, map, plan) {
  const [panel, priority] = [find("#call"), control("#call-priority")];
  const { priorities } = store.state.region;
  showOptions(
    priority,
    priorities.map(({ name }) => [name, `Priority ${name}`]),
  );
  priority.hidden = priorities.length === 1;
  const icon = L.divIcon({ className: "point", iconSize: undefined });
  const pin = L.marker([0, 0], { icon, interactive: false, keyboard: false });

  /** @param {L.LatLng} at */
  function pick(at) {
    pin.setLatLng(at).addTo(map);
    // The panel keeps to the other half of the map.
    setAttribute(panel, "data-low", map.latLngToContainerPoint(at).y < map.getSize().y / 2);
    store.update({ point: { lat: at.lat, lon: at.wrap().lng } });
  }

  map.on("click", ({ latlng, originalEvent: { target } }) => {
    if (!(/** @type {Element} */ (target).closest("[data-unit], [data-site]"))) pick(latlng);
  });
  map.on("keypress", ({ originalEvent: { key } }) => key === "Enter" && pick(map.getCenter()));
  priority.addEventListener("change", () => store.update({}));
  find("#close-call").addEventListener("click", () => store.update({ point: null }));
  find("#post-here").addEventListener("click", () => plan("extra_site"));
  find("#calls-here").addEventListener("click", () => plan("extra_demand"));
  store.watch(({ point }) => {
    panel.hidden = !point;
    if (!point) pin.remove();
  });
  keepRanking(store, priority);
}

/** Asks again with each picture, and never shows the answer to another question.
 * @param {Store} store @param {HTMLInputElement} priority */
function keepRanking(store, priority) {
  const question = () => JSON.stringify([store.state.point, priority.value, store.state.lost]);
  let [shown, waiting] = ["", false];
  /** @type {unknown} */
  let picture = null;

  store.watch(async (state) => {
    const asked = question();
    if (asked !== shown) {
      [shown, picture] = [asked, null];
      draw(store, [], state.lost ? "The service does not answer." : "…");
    }
    if (!state.point || state.lost || waiting || picture === state.picture) return;
    [picture, waiting] = [state.picture, true];
    const [units, note] = await ranking(state.point, priority.value);
    waiting = false;
    if (asked === question()) draw(store, units, note);
    store.update({});
  });
}

/** @param {Point} point @param {string} priority @returns {Promise<[Choice[], string]>} */
async function ranking(point, priority) {
  try {
    const { units } = await request("dispatch", { ...point, priority });
    return [units, units.length ? "" : "The call should wait: no unit may take it now."];
  } catch (error) {
    return [[], error instanceof Refusal ? error.message : "The service does not answer."];
  }
}

/** @param {Store} store @param {Choice[]} choices @param {string} note */
function draw(store, choices, note) {
  fill(document, { "#call-note": note });
  showList(
    find("#choices"),
    choices.slice(0, CHOICES).map((choice) => [choice.unit, choice]),
    () => stamp("choice"),
    (row, { unit, eta_s, on_time, coverage_loss, reason }) => {
      const crew = crews(store.state.picture).get(unit);
      if (crew) drawBadge(find(".unit", row), crew);
      fill(row, {
        b: `${duration(eta_s)} · ${percent(on_time)} on time`,
        small: `${reason}. Costs ${(100 * coverage_loss).toFixed(1)} points of coverage.`,
      });
    },
  );
}
