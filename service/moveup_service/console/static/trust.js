// Says, unmistakably, when the page should not be taken at its word.

import { fill, find, setAttribute, setIcon, showList, stamp } from "./dom.js";
import { duration, localTime } from "./words.js";

/** @import { State } from "./types.js" */
/** @typedef {{kind: string, icon: string, badge: string, title: string, advice: string}} Alarm */

/** The gravest first. @param {State} state @param {(seconds: number) => string} clock */
function alarms({ picture, lost }, clock) {
  /** @type {Alarm[]} */
  const raised = [];
  const lagging = picture.alerts.find(({ kind }) => kind === "feed_lagging");
  if (lost) {
    const frozen = `This picture froze at ${clock(picture.time_s)}.`;
    raised.push({
      kind: "lost",
      icon: "no",
      badge: "Offline",
      title: "Connection lost",
      advice: `${frozen} Work from the full table until it is back. Reconnecting…`,
    });
  } else if (!picture.ready) {
    raised.push({
      kind: "lost",
      icon: "no",
      badge: "Stopped",
      title: "The service cannot decide",
      advice: "Its database has failed. Work from the full table until it is back.",
    });
  } else if (lagging) {
    const title = "The feed is late";
    raised.push({ kind: "silent", icon: "clock", badge: "Late", title, advice: lagging.text });
  } else if (picture.feed_silent) {
    const since =
      picture.feed_silence_s === null ? "yet" : `for ${duration(picture.feed_silence_s)}`;
    raised.push({
      kind: "silent",
      icon: "warning",
      badge: "No feed",
      title: "The feed is silent",
      advice: `No current status from the CAD ${since}. Units may not be as shown.`,
    });
  }
  if (picture.shadow) {
    raised.push({
      kind: "shadow",
      icon: "eye",
      badge: "Shadow",
      title: "Shadow mode",
      advice: "Advice is only recorded. Nothing is sent to the CAD or to crews.",
    });
  }
  return raised;
}

/** @param {import("./store.js").Store} store */
export function mountTrust(store) {
  const clock = localTime(store.state.region.time_zone, { timeStyle: "medium" });
  store.watch((state) => {
    const raised = alarms(state, clock);
    showList(
      find("#alarms"),
      raised.map((alarm) => [alarm.kind, alarm]),
      () => stamp("alarm"),
      (banner, alarm) => {
        setIcon(banner, alarm.icon);
        fill(banner, { b: alarm.title, span: alarm.advice });
      },
    );
    const well = state.picture.shift ? "Simulated" : state.region.by_hand ? "By hand" : "Live";
    const { kind, icon, badge } = raised[0] ?? { kind: "live", icon: "available", badge: well };
    setAttribute(find("#console"), "data-trust", kind);
    setIcon(find("#link"), icon);
    fill(find("#link"), { span: badge });
    const waiting = state.picture.moves.filter((move) => move.state === "proposed").length;
    const title = [raised[0]?.badge, state.region.name, "moveup"].filter(Boolean).join(" · ");
    document.title = waiting ? `(${waiting}) ${title}` : title;
  });
}
