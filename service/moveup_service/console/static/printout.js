// Every level of every period's table, from what the page holds: it prints with the service down.

import { dialog, element, fill, find, stamp } from "./dom.js";
import { inOrder, localTime } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { Tier } from "./types.js" */

/** @param {Store} store */
export function mountPrintout(store) {
  const sheets = find("#sheets");
  const draw = () =>
    sheets.replaceChildren(
      ...store.state.tables.tables.flatMap((table) =>
        (table.tiers?.length ? table.tiers : [table]).map((tier) =>
          sheet(store, table.period, tier),
        ),
      ),
    );
  find("#open-printout").addEventListener("click", () => {
    draw();
    dialog("printout").showModal();
  });
  find("#print").addEventListener("click", () => print());
  addEventListener("beforeprint", draw);
}

/** The sites of `sites` that `others` lacks, counting each unit.
 * @param {string[]} sites @param {string[]} others */
function without(sites, others) {
  const left = [...sites];
  for (const site of others) if (left.includes(site)) left.splice(left.indexOf(site), 1);
  return left;
}

/** @param {Store} store @param {string[]} sites */
function listed(store, sites) {
  const names = [...new Set(sites)].map((site) => {
    const units = sites.filter((each) => each === site).length;
    return store.siteName(site) + (units > 1 ? ` ×${units}` : "");
  });
  return names.sort(inOrder).join(", ");
}

/** @param {Store} store @param {string} period @param {Tier} tier */
function sheet(store, period, { classes, levels, homes }) {
  const tier = classes?.map((each) => each || "other").join("/") ?? "";
  const { region, picture } = store.state;
  const node = stamp("sheet");
  const starts = region.periods
    .filter(({ name }) => name === period)
    .map(({ start, days }) => `From ${start}${days.length ? ` on ${days.join(", ")}` : ""}. `);
  const day = localTime(region.time_zone, { dateStyle: "long", timeStyle: "short" });
  const rows = levels.slice(0, region.threshold ?? undefined);
  const most = region.threshold ?? (rows.length < homes.length ? rows.length : null);
  const limited = most !== null && (tier || most < homes.length);
  const beyond = limited ? `With over ${most} free${tier && " in all"}, units go home. ` : "";
  const counted = tier ? `${tier} units only` : "units";
  const changed = picture.overrides.some((each) => each.in_force);
  const caveat = changed ? " Temporary changes are in force: print it again when they end." : "";
  fill(node, {
    h3: [region.name, starts.length ? period : "", tier, "compliance table"]
      .filter(Boolean)
      .join(" · "),
    ".when": `${starts.join("")}Version ${picture.tables_version}, as of ${day(picture.time_s)}.${caveat}`,
    ".how": rows.length
      ? `Count the free ${counted}, find that row, and keep one at each of its sites. Gains and losses are against the row above.`
      : "This table has no levels.",
    ".homes": homes.length ? `${beyond}Home sites: ${listed(store, homes)}.` : "",
  });
  for (const [index, sites] of rows.entries()) {
    const below = levels[index - 1] ?? [];
    const cells = [without(sites, below), without(below, sites), sites];
    const row = element("tr");
    row.append(element("th", `${index + 1}`), ...cells.map((c) => element("td", listed(store, c))));
    find("tbody", node).append(row);
  }
  node.classList.toggle("nested", !node.querySelector("td:nth-child(3):not(:empty)"));
  return node;
}
