// Numbers and states in a dispatcher's words.

/** @import { LoggedMove, MoveState, Preview, Status, Unit } from "./types.js" */

/** @type {Record<Status, {label: string, group: "free" | "busy" | "away"}>} */
export const STATUSES = {
  available: { label: "Available", group: "free" },
  dispatched: { label: "Dispatched", group: "busy" },
  on_scene: { label: "On scene", group: "busy" },
  transporting: { label: "Transporting", group: "busy" },
  at_hospital: { label: "At hospital", group: "busy" },
  on_break: { label: "On break", group: "away" },
  out_of_service: { label: "Out of service", group: "away" },
  off_duty: { label: "Off duty", group: "away" },
};

/** @type {Record<MoveState, {label: string, icon: string}>} */
const OUTCOMES = {
  proposed: { label: "Proposed", icon: "clock" },
  accepted: { label: "Accepted", icon: "yes" },
  arrived: { label: "Arrived", icon: "yes" },
  rejected: { label: "Rejected", icon: "no" },
  superseded: { label: "No longer needed", icon: "minus" },
  expired: { label: "Expired unanswered", icon: "clock" },
};

/** Orders A2 before A10. */
export const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** @param {number} share @param {number} [digits] */
export function percent(share, digits = 0) {
  return `${(100 * share).toFixed(digits)}%`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return "<1 min";
  if (minutes < 100) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.round(minutes / 60)} h` : `${Math.round(minutes / 1440)} days`;
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} time ISO 8601 */
export function epochSeconds(time) {
  return Date.parse(time) / 1000;
}

/** Formats epoch seconds in the region's time zone.
 * @param {string} timeZone @param {Intl.DateTimeFormatOptions} [parts] */
export function localTime(timeZone, parts = { timeStyle: "short" }) {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone, ...parts });
  return (/** @type {number} */ seconds) => format.format(1000 * seconds);
}

/** @param {Preview} preview */
export function coverageChange({ before, after }) {
  const digits = percent(before.expected) === percent(after.expected) ? 1 : 0;
  const [was, becomes] = [before, after].map((each) => percent(each.expected, digits));
  if (was === becomes) return `Coverage stays ${percent(after.expected)}`;
  return `Coverage ${was} → ${becomes} ${after.expected > before.expected ? "▲" : "▼"}`;
}

/** What last became of a move, who decided so, and why. @param {LoggedMove} move */
export function outcome(move) {
  const { by = null, reason = null, time = move.time } = move.history.at(-1) ?? {};
  const { label, icon } = OUTCOMES[move.state];
  const answered = by && (move.state === "accepted" || move.state === "rejected");
  const text = answered ? `${label} by ${by}${reason ? `: ${reason}` : ""}` : label;
  return { text, icon, time_s: epochSeconds(time) };
}

/** @param {Unit} unit @param {number} now_s */
export function staleness(unit, now_s) {
  return unit.fix_s === null ? "no position yet" : `last seen ${duration(now_s - unit.fix_s)} ago`;
}
