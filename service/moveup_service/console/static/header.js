// The figures along the top.

import { fill, find } from "./dom.js";
import { localTime, percent } from "./words.js";

/** @param {import("./store.js").Store} store */
export function mountHeader(store) {
  const { name, time_zone, threshold_s, periods } = store.state.region;
  const clock = localTime(time_zone);
  const day = localTime(time_zone, { weekday: "short", day: "numeric", month: "short" });
  store.watch(({ picture }) => {
    const onDuty = picture.units.filter(
      ({ status }) => status !== "off_duty" && status !== "out_of_service",
    );
    const [now, followed] = [picture.coverage.expected, picture.coverage_if_followed].map((share) =>
      percent(share),
    );
    find("#console").classList.toggle("view-only", !picture.may_act);
    fill(find(".top"), {
      "#region-name": name || "moveup",
      "#viewer": picture.may_act ? picture.viewer : `View only · ${picture.viewer}`,
      "#level": `${picture.level}`,
      "#on-duty": `of ${onDuty.length}`,
      "#coverage-title": `Coverage in ${+(threshold_s / 60).toFixed(1)} min`,
      "#coverage": now,
      "#coverage-followed": now === followed ? "" : `→ ${followed} after moves`,
      "#day": day(picture.time_s) + (periods.length ? ` · ${picture.period}` : ""),
      "#clock": clock(picture.time_s),
    });
  });
}
