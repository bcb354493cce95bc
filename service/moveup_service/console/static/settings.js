// The policy and the crew rules, which an admin can change.

import { request } from "./api.js";
import { ChangeForm } from "./change-form.js";
import { control, fill, find, showOptions } from "./dom.js";

/** Fields are named for their setting. Those that end in `_s` show minutes.
 * @param {HTMLInputElement} field */
const scale = (field) => (field.name.endsWith("_s") ? 60 : 1);

/** @param {import("./store.js").Store} store @param {import("./live.js").Live} live */
export function mountSettings(store, live) {
  /** What each field held when the form opened: only changes are sent.
   * @type {Map<HTMLInputElement, string>} */
  const opened = new Map();

  function body() {
    /** @type {Record<string, Record<string, string | number | null>>} */
    const patch = {};
    for (const [field, was] of opened) {
      if (field.value === was) continue;
      const [section, key] = field.name.split(".");
      const number = field.value === "" ? null : scale(field) * Number(field.value);
      patch[section] = { ...patch[section], [key]: field.type === "number" ? number : field.value };
    }
    return Object.keys(patch).length ? patch : null;
  }

  const order = { method: "PATCH", path: "settings", done: "The settings are changed.", body };
  const form = new ChangeForm(store, live, "settings", order);
  showOptions(form.field("policy.name"), Object.entries(store.state.region.policies));
  find("#open-settings").addEventListener("click", async () => {
    const settings = await request("settings").catch(() => null);
    if (!settings) return; // the banner says why
    for (const { name } of /** @type {HTMLInputElement[]} */ ([...form.form.elements])) {
      if (!name) continue;
      const [field, [section, key]] = [form.field(name), name.split(".")];
      const value = settings[section][key] ?? "";
      field.value = typeof value === "number" ? `${+(value / scale(field)).toFixed(2)}` : value;
      opened.set(field, field.value);
    }
    form.open();
  });
  store.watch(({ picture, region }) => {
    control("#open-settings").hidden = !picture.may_administer;
    control("#open-settings").disabled = !store.mayAct;
    fill(document, { "#policy-title": `Policy: ${region.policy.title}` });
  });
}
