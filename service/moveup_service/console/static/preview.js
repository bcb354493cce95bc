// Fetches the coverage after a posting: of the move that is pointed at, or else of "what if".

import { request } from "./api.js";
import { crews, groupOf } from "./fleet.js";

/** @import { Picture, Posting, State } from "./types.js" */

/** @param {State} state @returns {Posting | null} */
function wanted({ picture, pointed, unit, site, lost }) {
  if (lost) return null;
  const move = picture.moves.find((each) => each.id === pointed && each.state === "proposed");
  if (move) return { unit: move.unit, site: move.site };
  const crew = crews(picture).get(unit);
  return site && crew && groupOf(crew) === "free" ? { unit, site } : null;
}

/** @param {Posting | null} a @param {Posting | null} b */
export function samePosting(a, b) {
  return a?.unit === b?.unit && a?.site === b?.site;
}

/** @param {import("./store.js").Store} store */
export function mountPreview(store) {
  /** @type {{posting: Posting, picture: Picture} | null} */
  let asked = null;
  let waiting = false;

  store.watch(async (state) => {
    const posting = wanted(state);
    if (state.preview && !samePosting(state.preview, posting)) store.update({ preview: null });
    if (!posting) asked = null;
    if (!posting || waiting) return;
    if (asked?.picture === state.picture && samePosting(asked.posting, posting)) return;
    asked = { posting, picture: state.picture };
    waiting = true;
    // It fails if the unit has just been dispatched, which the next picture will show.
    const query = new URLSearchParams({ ...posting, priority: state.picture.priority });
    const preview = await request(`console/preview?${query}`).catch(() => null);
    waiting = false;
    store.update({ preview: samePosting(posting, wanted(store.state)) ? preview : null });
  });
}
