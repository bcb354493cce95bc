// Signs in, and puts the page together.

import { mountActivity } from "./activity.js";
import { mountAlerts } from "./alerts.js";
import { hasToken, isLockedOut, keepToken, sleep } from "./api.js";
import { mountBoard } from "./board.js";
import { mountCall } from "./call.js";
import { Cards } from "./cards.js";
import { control, find, setText } from "./dom.js";
import { mountHeader } from "./header.js";
import { mountKeys } from "./keys.js";
import { fetchNews, Live } from "./live.js";
import { mountMap } from "./map/map.js";
import { mountOverrides } from "./overrides.js";
import { mountSound, mountTheme } from "./preferences.js";
import { mountPreview } from "./preview.js";
import { mountPrintout } from "./printout.js";
import { mountSettings } from "./settings.js";
import { mountShift } from "./shift.js";
import { offerProvider, returnFromProvider, signOut } from "./sign-in.js";
import { Store } from "./store.js";
import { mountTrust } from "./trust.js";
import { mountWhatIf } from "./what-if.js";

/** Take the token out of the address, where others could read it. */
function takeLinkedToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return false;
  keepToken(token);
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

/** @param {string | null} token */
function restartWith(token) {
  keepToken(token);
  location.reload();
}

/** @param {string} cause */
function askForToken(cause) {
  for (const each of document.querySelectorAll("dialog")) each.close();
  find("#console").hidden = find("#connecting").hidden = true;
  find("#sign-in").hidden = false;
  document.title = "Sign in · moveup";
  setText(find("#sign-in-cause"), cause);
  find("#token").focus();
  void offerProvider();
}

/** Null if the token is refused. A service that is still starting is waited for. */
async function firstState() {
  const note = find("#connecting");
  note.hidden = false;
  setText(note, "Connecting…");
  for (;;) {
    try {
      const news = await fetchNews();
      note.hidden = true;
      return { ...news, lost: false, point: null, pointed: null, preview: null };
    } catch (error) {
      if (isLockedOut(error)) return null;
      setText(note, "The service does not answer. Trying again…");
      await sleep(1000);
    }
  }
}

async function start() {
  const failure = await returnFromProvider();
  if (!hasToken()) return askForToken(failure);
  const state = await firstState();
  if (!state) return askForToken("That token does not open this console.");
  find("#console").hidden = false;
  const store = new Store({ ...state, unit: "", site: "", priority: "" });
  const live = new Live(store, () => askForToken("Your token is no longer valid."));
  mountHeader(store, live);
  mountTrust(store);
  mountShift(store, live);
  mountActivity(store);
  mountKeys(store, new Cards(store, live));
  mountBoard(store);
  mountWhatIf(store, live);
  mountPreview(store);
  mountPrintout(store);
  mountSound(store);
  mountAlerts(store);
  mountSettings(store, live);
  mountCall(store, mountMap(store).map, mountOverrides(store, live));
}

addEventListener("hashchange", () => takeLinkedToken() && location.reload());
find("#sign-out").addEventListener("click", () => signOut().then(() => restartWith(null)));
find("#sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  restartWith(control("#token").value.trim());
});
takeLinkedToken();
mountTheme();
void start();
