// Above the map: the units that need a person, and what is out of the ordinary.

import { fill, find, setAttribute, setIcon, showList, stamp } from "./dom.js";
import { counted } from "./words.js";

/** @import { State } from "./types.js" */
/** @typedef {{icon: string, text: string, unit: string | null, grave: boolean}} Notice */

/** Those about the feed are banners instead. @param {State} state @returns {[string, Notice][]} */
function notices({ picture }) {
  /** @type {[string, Notice][]} */
  const shown = picture.alerts
    .filter(({ kind }) => kind !== "feed_silent" && kind !== "feed_lagging")
    .map(({ kind, unit, text }) => [
      `${kind} ${unit}`,
      { icon: "warning", text, unit, grave: true },
    ]);
  const inForce = picture.overrides.filter((each) => each.in_force).length;
  const notes = {
    note: inForce && `${counted(inForce, "change")} in force.`,
    clock: picture.building && `Building ${picture.building}. Advice uses what there is.`,
  };
  for (const [icon, text] of Object.entries(notes)) {
    if (text) shown.push([icon, { icon, text, unit: null, grave: false }]);
  }
  return shown;
}

/** @param {import("./store.js").Store} store */
export function mountAlerts(store) {
  const list = find("#alerts");
  list.addEventListener("click", ({ target }) => {
    const row = /** @type {Element} */ (target).closest("li");
    if (row?.dataset.of) store.update({ unit: row.dataset.of });
    if (row?.dataset.key === "note") find("#changes-tab").click();
  });
  store.watch((state) =>
    showList(
      list,
      notices(state),
      () => stamp("notice"),
      (row, { icon, text, unit, grave }) => {
        setIcon(row, icon);
        setAttribute(row, "data-of", unit ?? "");
        setAttribute(row, "data-grave", grave);
        fill(row, { span: text });
      },
    ),
  );
}
