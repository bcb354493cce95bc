// Closures, extra posts and extra demand: the list, and the form for a new one.

import { ChangeForm } from "./change-form.js";
import { control, fill, find, setAttribute, showList, showOptions, stamp } from "./dom.js";
import { epochSeconds, inOrder, localTime } from "./words.js";

/** @import { Live } from "./live.js" */
/** @import { Store } from "./store.js" */
/** @import { Override } from "./types.js" */

const USUAL_S = 4 * 3600;
const FIELDS = {
  site_closed: ["site"],
  hospital_closed: ["hospital"],
  extra_site: ["post", "lat", "lon"],
  extra_demand: ["calls_per_hour", "lat", "lon"],
};

/** Between epoch seconds and what a time field holds, which is by the region's clock.
 * @param {string} timeZone */
function fieldTimes(timeZone) {
  const format = new Intl.DateTimeFormat("sv-SE", {
    timeZone,
    dateStyle: "short",
    timeStyle: "short",
  });
  const text = (/** @type {number} */ time_s) => format.format(1000 * time_s).replace(" ", "T");
  /** @param {string} wanted */
  function iso(wanted) {
    let time_s = epochSeconds(`${wanted}Z`);
    // Twice, since the first guess may lie across a change of the clocks.
    for (const _ of [0, 1]) time_s += epochSeconds(`${wanted}Z`) - epochSeconds(`${text(time_s)}Z`);
    return new Date(1000 * time_s).toISOString();
  }
  return { text, iso };
}

/** @param {Store} store @param {Override} override */
function title(store, { kind, site, name, hospital, hospital_name, calls_per_hour, near }) {
  return {
    site_closed: `${store.siteName(site ?? "")} closed`,
    hospital_closed: `${hospital_name ?? hospital} closed`,
    extra_site: `Extra post ${name ?? site}`,
    extra_demand: `${calls_per_hour} more calls an hour near ${near}`,
  }[kind];
}

/** @param {Store} store @param {Live} live
 * @returns {(kind: Override["kind"]) => void} opens the form */
export function mountOverrides(store, live) {
  const times = fieldTimes(store.state.region.time_zone);
  const value = (/** @type {string} */ name) => form.field(name).value.trim();
  const kind = () => /** @type {Override["kind"]} */ (value("kind"));

  function body() {
    const own = FIELDS[kind()].map((name) => [
      name === "post" ? "site" : name,
      form.field(name).type === "number" ? Number(value(name)) : value(name),
    ]);
    const start = value("start") ? times.iso(value("start")) : null;
    const common = {
      kind: kind(),
      start,
      end: times.iso(value("end")),
      note: value("note") || null,
    };
    return { ...common, ...Object.fromEntries(own) };
  }

  function showFields() {
    for (const name of Object.values(FIELDS).flat()) {
      const field = form.field(name);
      field.disabled = !FIELDS[kind()].includes(name);
      /** @type {HTMLElement} */ (field.parentElement).hidden = field.disabled;
    }
  }

  /** @param {Override["kind"]} wanted */
  function open(wanted) {
    const { region, picture, point, site } = store.state;
    /** @param {string} name @param {[string, string][]} choices */
    const offer = (name, choices) =>
      showOptions(form.field(name), [
        ["", "Choose…"],
        ...choices.sort((a, b) => inOrder(a[1], b[1])),
      ]);
    offer(
      "site",
      region.sites.filter((each) => !each.extra).map((each) => [each.id, each.label]),
    );
    offer(
      "hospital",
      region.hospitals.map((each) => [each.id, each.name]),
    );
    form.form.reset();
    const [lat, lon] = point ? [point.lat.toFixed(5), point.lon.toFixed(5)] : ["", ""];
    const values = { kind: wanted, site, lat, lon, end: times.text(picture.time_s + USUAL_S) };
    for (const [name, each] of Object.entries(values)) form.field(name).value = each;
    showFields();
    form.open();
  }

  const order = { method: "POST", path: "overrides", done: "The change is made.", body };
  const form = new ChangeForm(store, live, "override", order);
  form.field("kind").addEventListener("input", showFields);
  find("#open-override").addEventListener("click", () => open("site_closed"));
  mountList(store, live);
  return open;
}

/** @param {Store} store @param {Live} live */
function mountList(store, live) {
  /** @type {Intl.DateTimeFormatOptions} */
  const parts = { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };
  const format = localTime(store.state.region.time_zone, parts);
  const when = (/** @type {string} */ time) => format(epochSeconds(time));

  function newRow() {
    const row = stamp("override-row");
    // A double click must not end the next row too, which takes this one's place.
    find("button", row).addEventListener("click", ({ detail }) => {
      if (detail > 1) return;
      void live.order(`overrides/${row.dataset.key}`, {}, "The change is ended.", "DELETE");
    });
    return row;
  }

  store.watch(({ picture: { overrides } }) => {
    find("#no-changes").hidden = overrides.length > 0;
    control("#open-override").disabled = !store.mayAct;
    showList(
      find("#override-rows"),
      overrides.map((each) => [each.id, each]),
      newRow,
      (row, override) => {
        const { in_force, start, end, by, note } = override;
        const span = in_force ? `Until ${when(end)}` : `${when(start)} to ${when(end)}`;
        const name = title(store, override);
        fill(row, {
          b: name,
          small: [span, by, note].filter(Boolean).join(" · "),
          button: in_force ? "End" : "Cancel",
        });
        setAttribute(row, "data-in-force", in_force);
        control("button", row).disabled = !store.mayAct;
      },
    );
  });
}
