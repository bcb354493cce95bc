// The figures along the top.

import { control, fill, find, showOptions } from "./dom.js";
import { localTime, percent } from "./words.js";

/** @param {number[]} limit_s in rising order */
function within(limit_s) {
  const [least, most] = [limit_s[0], limit_s.at(-1) ?? 0].map((each) => +(each / 60).toFixed(1));
  return `in ${least === most ? least : `${least}–${most}`} min`;
}

/** @param {import("./store.js").Store} store @param {import("./live.js").Live} live */
export function mountHeader(store, live) {
  const { name, time_zone, priorities, classes, periods } = store.state.region;
  const choice = control("#priority");
  choice.hidden = priorities.length === 1;
  /** @type {[string, string][]} */
  const choices = priorities.map((each) => [
    each.name,
    `priority ${each.name} ${within(each.limit_s)}`,
  ]);
  showOptions(choice, [["", "all calls"], ...choices]);
  choice.addEventListener("change", () => live.showCoverageOf(choice.value));
  const clock = localTime(time_zone);
  const day = localTime(time_zone, { weekday: "short", day: "numeric", month: "short" });
  store.watch(({ picture }) => {
    const onDuty = picture.units.filter(
      ({ status, silent }) => !silent && status !== "off_duty" && status !== "out_of_service",
    );
    const [now, followed] = [picture.coverage.expected, picture.coverage_if_followed].map((share) =>
      percent(share),
    );
    const waiting = picture.moves.some((move) => move.state === "proposed");
    const byClass = Object.entries(picture.free_by_class).map(
      ([each, free]) => `${free} ${each || "other"}`,
    );
    find("#console").classList.toggle("view-only", !picture.may_act);
    fill(find(".top"), {
      "#region-name": name || "moveup",
      "#viewer": picture.may_act ? picture.viewer : `View only · ${picture.viewer}`,
      "#free-title": classes.length ? `Free: ${byClass.join(" · ")}` : "Free units",
      "#level": `${picture.level}`,
      "#on-duty": `of ${onDuty.length}`,
      "#coverage-title": `Coverage now,${choice.hidden ? ` ${within(priorities[0].limit_s)}` : ""}`,
      "#coverage": now,
      "#coverage-followed":
        now === followed ? "" : `→ ${followed} ${waiting ? "after moves" : "planned"}`,
      "#day": day(picture.time_s) + (periods.length ? ` · ${picture.period}` : ""),
      "#clock": clock(picture.time_s),
    });
  });
}
