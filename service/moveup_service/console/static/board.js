// The tabs beside the map. It draws two of them: the table's present level, and the units.

import { element, fill, find, setAttribute, showList, stamp } from "./dom.js";
import { crews, doing, drawBadge, groupOf, siteStates } from "./fleet.js";
import { duration, inOrder } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { State } from "./types.js" */

const MOST_PIPS = 4;

/** @param {Store} store */
export function mountBoard(store) {
  const tabs = [find("#table-tab"), find("#units-tab"), find("#changes-tab")];
  for (const [index, tab] of tabs.entries()) {
    tab.addEventListener("click", () => {
      for (const each of tabs) {
        setAttribute(each, "aria-selected", each === tab);
        find(`#${each.getAttribute("aria-controls")}`).hidden = each !== tab;
      }
      tab.focus();
      store.update({});
    });
    tab.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft") tabs.at(index - 1)?.click();
      if (key === "ArrowRight") tabs[(index + 1) % tabs.length].click();
    });
  }
  pickFrom(find("#site-rows"), (site) => store.update({ site }));
  pickFrom(find("#unit-rows"), (unit) => store.update({ unit }));
  store.watch((state) => {
    if (find("#table-panel").hidden) return drawUnits(store);
    drawLevel(state);
    drawSites(store);
  });
}

/** A list is one stop for Tab, and the arrow keys go through it.
 * @param {HTMLElement} list @param {(key: string) => void} pick */
function pickFrom(list, pick) {
  list.tabIndex = 0;
  const rowOf = (/** @type {Event} */ event) => /** @type {Element} */ (event.target).closest("li");
  list.addEventListener("click", (event) => {
    const key = rowOf(event)?.dataset.key;
    if (key) pick(key);
  });
  list.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    event.preventDefault();
    const row = rowOf(event);
    const beside =
      event.key === "ArrowDown" ? row?.nextElementSibling : row?.previousElementSibling;
    (row ? beside : list)?.querySelector("button")?.focus();
  });
}

/** @param {State} state */
function drawLevel({ picture: { level, threshold, units, wanted }, region }) {
  const free = units.filter((unit) => groupOf(unit) === "free");
  const tiers = Object.keys(Object.values(wanted)[0]).map(
    (tier) => `${free.filter((unit) => unit.tier === tier).length} ${tier}`,
  );
  const above = threshold !== null && level > threshold;
  const { meaning, follows_table } = region.policy;
  const target = above
    ? "More units are free than K, so each belongs at its home site."
    : "The sites that should have a unit at this level.";
  fill(find("#table-panel"), {
    "#table-level": `Level ${tiers.length > 1 ? tiers.join(" + ") : level}`,
    "#table-threshold":
      threshold === null ? "K: no limit" : `${above ? "above" : "within"} K = ${threshold}`,
    "#table-note": follows_table ? target : `${meaning} The table is a reference, not a target.`,
  });
  const gauge = find("#gauge");
  gauge.style.setProperty("--most", `${Math.max(units.length, threshold ?? 1, 1)}`);
  gauge.style.setProperty("--level", `${level}`);
  gauge.style.setProperty("--threshold", `${threshold ?? 0}`);
  find("b", gauge).hidden = threshold === null;
}

/** @param {Store} store */
function drawSites({ state }) {
  const rows = siteStates(state).filter((row) => row.pips.length);
  rows.sort((a, b) => inOrder(a.site.label, b.site.label));
  showList(
    find("#site-rows"),
    rows.map((row) => [row.site.id, row]),
    () => stamp("site-row"),
    (node, { site, here, kind, pips, label }) => {
      setAttribute(node, "class", kind);
      setAttribute(find("button", node), "aria-pressed", site.id === state.site);
      const detail = here.map((crew) => `${crew.id} ${crew.unit_class}`.trim()).join(", ");
      fill(node, { ".name": site.label, ".detail": detail, ".state": label });
      showList(
        find(".pips", node),
        pips.slice(-MOST_PIPS).map((pip, i) => [`${i}`, pip]),
        () => element("i"),
        (pip, each) => setAttribute(pip, "class", `site ${each}`),
      );
    },
  );
}

/** @param {Store} store */
function drawUnits(store) {
  const { picture, unit } = store.state;
  const [free, busy, away] = ["free", "busy", "away"].map(
    (group) => picture.units.filter((each) => groupOf(each) === group).length,
  );
  fill(document, { "#units-summary": `${free} free · ${busy} on a call · ${away} away` });
  showList(
    find("#unit-rows"),
    crews(picture),
    () => stamp("unit-row"),
    (node, crew) => {
      drawBadge(find(".unit", node), crew);
      setAttribute(find("button", node), "aria-pressed", crew.id === unit);
      const alerted = picture.alerts.some((alert) => alert.unit === crew.id) && "Check";
      const held = crew.held_until_s && `Held ${duration(crew.held_until_s - picture.time_s)}`;
      const stale = crew.stale && crew.status !== "off_duty" ? "Stale" : "";
      fill(node, { ".name": doing(crew, store), ".state": alerted || held || stale });
    },
  );
}
