// The controls of a simulated shift.

import { control, fill, find, setAttribute, setIcon, showOptions } from "./dom.js";
import { counted, percent } from "./words.js";

const SPEEDS = [1, 5, 10, 30, 60, 120, 300, 600];

/** @param {import("./types.js").Shift} shift */
function note({ over, paused, slowed_to }) {
  if (over) return "The shift is over";
  if (paused) return "Paused";
  return slowed_to ? `Slowed to ${+slowed_to.toFixed(1)}× while a move waits` : "";
}

/** @param {import("./store.js").Store} store @param {import("./live.js").Live} live */
export function mountShift(store, live) {
  const [pause, speed] = [control("#pause"), control("#speed")];
  let shownSpeed = 0;
  pause.addEventListener("click", () => {
    void live.order("console/shift", { paused: !store.state.picture.shift?.paused });
  });
  speed.addEventListener("change", () => live.order("console/shift", { speed: +speed.value }));
  store.watch(({ picture: { shift } }) => {
    find("#shift").hidden = !shift;
    pause.disabled = speed.disabled = !shift || shift.over || !store.mayAct;
    if (!shift) return;
    if (shift.speed !== shownSpeed) {
      const speeds = [...new Set([...SPEEDS, shift.speed])].sort((a, b) => a - b);
      showOptions(
        speed,
        speeds.map((each) => [`${each}`, `${each}×`]),
      );
      shownSpeed = shift.speed;
      speed.value = `${shift.speed}`;
    }
    setIcon(pause, shift.paused ? "play" : "on_break");
    setAttribute(pause, "aria-label", shift.paused ? "Play" : "Pause");
    const score = `${counted(shift.calls, "call")}, ${percent(shift.on_time / shift.calls)} on time`;
    fill(find("#shift"), { "#shift-note": note(shift), "#shift-score": shift.calls ? score : "" });
  });
}
