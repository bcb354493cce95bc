// Under the cards: why there are none, who is on the way, and what became of the latest moves.

import { fill, find, setIcon, showList, stamp } from "./dom.js";
import { crews } from "./fleet.js";
import { duration, localTime, outcome } from "./words.js";

/** @import { Store } from "./store.js" */
/** @import { Move, State } from "./types.js" */
/** @typedef {{move: Move, icon: string, time: string, note: string}} Row */

const RECENT = 6;

/** An empty list is good news only if the picture can be trusted. @param {State} state */
function calm({ picture, lost }) {
  if (lost || !picture.ready) return ["no", "No advice", "The service is down."];
  if (!picture.units.length) {
    return ["clock", "No units yet", "They appear when the CAD reports them, or you add them."];
  }
  if (picture.feed_silent) {
    return ["warning", "No advice", "There is no news to base it on."];
  }
  if (!picture.level) return ["warning", "No unit is free", "There is nobody to move."];
  if (picture.alerts.some(({ unit }) => unit !== null)) {
    return ["warning", "No move to advise", "But a unit needs checking: see above the map."];
  }
  return ["yes", "Nothing to move", "A card appears here when a unit should go somewhere."];
}

/** @param {Store} store */
export function mountActivity(store) {
  const clock = localTime(store.state.region.time_zone);

  /** @param {string} id @param {Row[]} rows */
  function show(id, rows) {
    find(`#${id}-title`).hidden = !rows.length;
    showList(
      find(`#${id}`),
      rows.map((row) => [row.move.id, row]),
      () => stamp("activity-row"),
      (node, { move, icon, time, note }) => {
        setIcon(node, icon);
        fill(node, { ".who": move.unit, ".where": store.siteName(move.site), time, small: note });
        node.title = move.reason;
      },
    );
  }

  store.watch((state) => {
    const { picture, history } = state;
    const [icon, b, span] = calm(state);
    setIcon(find("#no-moves"), icon);
    fill(find("#no-moves"), { b, span });

    const driving = picture.moves.filter((move) => move.state === "accepted").reverse();
    show(
      "driving",
      driving.map((move) => {
        const arrive_s = crews(picture).get(move.unit)?.arrive_s;
        const logged = history.find((each) => each.id === move.id && each.history.at(-1)?.by);
        const time = arrive_s ? duration(arrive_s - picture.time_s) : "";
        return { move, icon: "driving", time, note: logged ? outcome(logged).text : move.reason };
      }),
    );
    const closed = history
      .filter((move) => move.state !== "proposed" && move.state !== "accepted")
      .filter((move) => move.site !== move.from_site)
      .map((move) => ({ move, ...outcome(move) }))
      .sort((a, b) => b.time_s - a.time_s);
    show(
      "recent",
      closed.slice(0, RECENT).map((row) => ({ ...row, time: clock(row.time_s), note: row.text })),
    );
  });
}
