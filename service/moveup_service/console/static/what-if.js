// Try a posting before ordering it, and keep the fleet by hand.

import { control, dialog, fill, find, setText, showOptions } from "./dom.js";
import { crews, doing, groupOf } from "./fleet.js";
import { samePosting } from "./preview.js";
import { coverageChange, duration, inOrder, STATUSES, staleness } from "./words.js";

/** @import { Crew } from "./fleet.js" */
/** @import { Live } from "./live.js" */
/** @import { Store } from "./store.js" */
/** @import { Status } from "./types.js" */

/** @param {Store} store @param {Live} live */
export function mountWhatIf(store, live) {
  const { classes } = store.state.region;
  showOptions(find("#join-class"), [["", "None"], ...classes.map((each) => pair(each, each))]);
  find("#join-classes").hidden = !classes.length;
  const statuses = Object.entries(STATUSES).map(([status, { label }]) => pair(status, label));
  showOptions(find("#status"), [["", "Status…"], ...statuses]);
  for (const name of ["unit", "site"]) {
    const select = control(`#${name}`);
    select.addEventListener("change", () => store.update({ [name]: select.value }));
  }
  find("#status").addEventListener("change", () => store.update({}));
  find("#clear").addEventListener("click", () => store.update({ unit: "", site: "" }));
  takeOrders(store, live);
  store.watch(() => draw(store));
}

/** @param {string} value @param {string} label @returns {[string, string]} */
function pair(value, label) {
  return [value, label];
}

/** @param {Store} store @param {Live} live */
function takeOrders(store, live) {
  /** An order ends the selection, so a double click cannot give the opposite order too.
   * @param {string} id @param {(crew: Crew) => Promise<boolean>} send */
  function onClick(id, send) {
    find(id).addEventListener("click", async () => {
      const { picture, unit, site } = store.state;
      const crew = crews(picture).get(unit);
      if (!crew) return;
      const sent = send(crew);
      control("#status").value = "";
      find("#what-if-title").focus();
      store.update({ unit: "", site: "" });
      if (!(await sent) && !store.state.unit) store.update({ unit, site });
    });
  }

  /** @param {string} unit @param {Status} status @param {string} [site] @param {string} [unit_class] */
  function setStatus(unit, status, site, unit_class) {
    const done = `${unit} is now ${STATUSES[status].label.toLowerCase()}.`;
    return live.order("console/status", { unit, status, site, unit_class }, done);
  }

  onClick("#post", ({ id: unit }) => {
    const { site } = store.state;
    return live.order("console/post", { unit, site }, `${unit} posted to ${store.siteName(site)}.`);
  });
  onClick("#hold", ({ id: unit, held_until_s }) => {
    const hold = held_until_s === null;
    const done = hold ? `held for ${duration(store.state.region.hold_s)}` : "released";
    return live.order("console/hold", { unit, hold }, `${unit} is ${done}.`);
  });
  onClick("#stand-down", (crew) =>
    setStatus(crew.id, groupOf(crew) === "free" ? "out_of_service" : "available"),
  );
  onClick("#set-status", ({ id }) =>
    setStatus(id, /** @type {Status} */ (control("#status").value)),
  );
  onClick("#recall", ({ id, move }) => {
    const path = `moves/${encodeURIComponent(move?.id ?? "")}/reject`;
    return live.order(path, { reason: "Cancelled" }, `The move of ${id} is cancelled.`);
  });
  find("#open-joining").addEventListener("click", () => dialog("joining").showModal());
  find("#open-removing").addEventListener("click", () => {
    setText(find("#removing-title"), `Remove ${store.state.unit}?`);
    dialog("removing").showModal();
  });
  find("#remove").addEventListener("submit", () => {
    const { unit } = store.state;
    void live.order(`units/${encodeURIComponent(unit)}`, {}, `${unit} is removed.`, "DELETE");
    store.update({ unit: "" });
  });
  find("#join").addEventListener("submit", () => {
    const name = control("#join-unit");
    void setStatus(
      name.value.trim(),
      "available",
      control("#join-site").value,
      control("#join-class").value || undefined,
    );
    name.value = "";
  });
}

/** A headline and its detail. @param {Store} store @param {Crew | undefined} crew */
function effect(store, crew) {
  const { preview, picture, unit, site } = store.state;
  if (!crew) return ["", "Pick a unit and a site, here or on the map, to see the effect first."];
  if (preview && samePosting(preview, { unit, site })) {
    const notes = [
      preview.drive_s === null ? "" : `${duration(preview.drive_s)} drive`,
      preview.allowed ? "" : "against the crew rules",
      preview.has_room
        ? ""
        : store.sites.get(site)?.closed
          ? "the site is closed"
          : "the site is full",
    ];
    return [coverageChange(preview), notes.filter(Boolean).join(" · ")];
  }
  const notes = [
    groupOf(crew) === "free" ? (site ? "" : "Now pick a site") : "Not free to post",
    crew.held_until_s && `held for ${duration(crew.held_until_s - picture.time_s)}`,
    crew.stale && staleness(crew, picture.time_s),
  ];
  return [doing(crew, store), notes.filter(Boolean).join(" · ")];
}

/** @param {Store} store */
function draw(store) {
  const { picture, unit, site } = store.state;
  const all = [...crews(picture).values()];
  const labelled = all.map(({ id, status, unit_class }) => {
    const parts = [id, unit_class, status === "available" ? "" : STATUSES[status].label];
    return pair(id, parts.filter(Boolean).join(" · "));
  });
  const open = [...store.sites.values()].filter((each) => !each.closed);
  const choices = open
    .sort((a, b) => inOrder(a.label, b.label))
    .map(({ id, label }) => pair(id, label));
  for (const id of ["#site", "#join-site"]) showOptions(find(id), [["", "Choose…"], ...choices]);
  showOptions(find("#unit"), [["", "Choose…"], ...labelled]);
  for (const [name, value] of Object.entries({ unit, site })) {
    if (control(`#${name}`).value !== value) control(`#${name}`).value = value;
  }
  const crew = crews(picture).get(unit);
  const [b, span] = effect(store, crew);
  fill(find("#effect"), { b, span });
  const free = crew && groupOf(crew) === "free";
  const possible = {
    "#post": free && site && site !== crew.site && !store.sites.get(site)?.closed,
    "#hold": free,
    "#stand-down": crew,
    "#status": crew,
    "#set-status": crew && control("#status").value,
    "#recall": crew?.move?.state === "accepted",
    "#open-joining": true,
    "#open-removing": crew,
  };
  for (const [id, can] of Object.entries(possible)) control(id).disabled = !(can && store.mayAct);
  control("#clear").disabled = !unit && !site;
  setText(find("#hold"), crew?.held_until_s ? "Release" : "Hold");
  setText(find("#stand-down"), crew && !free ? "Make free" : "Stand down");
}
