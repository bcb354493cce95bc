// Signing in through an OpenID Connect provider. This tab keeps the attempt's secrets while it is
// away, and the service turns the code that it comes back with into a token.

import { bearer, keepToken } from "./api.js";
import { find, setText } from "./dom.js";

const ATTEMPT = "moveup.attempt";
const SIGNED_OUT = "moveup.signed-out"; // the next person at this desk must not become the last
const TIMEOUT_MS = 20_000;
const SIGN_OUT_TIMEOUT_MS = 2000;

const redirect = { redirect_uri: location.origin + location.pathname };

/** @param {string} path @param {object} [body] @returns {Promise<any>} */
async function ask(path, body) {
  const posting = body && { method: "POST", body: JSON.stringify(body) };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(path, { ...posting, signal }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok) return answer;
  throw new Error(answer?.detail ?? "the service does not answer");
}

/** @param {unknown} error */
function failure(error) {
  return `Not signed in: ${error instanceof Error ? error.message : error}.`;
}

async function leaveForProvider() {
  try {
    const anew = localStorage.getItem(SIGNED_OUT) !== null;
    const { url, ...attempt } = await ask("sign-in/start", { ...redirect, anew });
    sessionStorage.setItem(ATTEMPT, JSON.stringify(attempt));
    location.assign(url);
  } catch (error) {
    setText(find("#sign-in-cause"), failure(error));
  }
}

/** Show the provider's button, if there is a provider. */
export async function offerProvider() {
  const { offered } = await ask("sign-in").catch(() => ({}));
  if (!offered) return;
  const button = find("#provider");
  button.hidden = false;
  button.onclick = leaveForProvider;
  find("#token-submit").classList.remove("primary");
  if (!find("#token").matches(":valid")) button.focus();
}

/** If the provider has just sent the browser back, get a token. Gives the cause of a failure. */
export async function returnFromProvider() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("code") && !answer.has("error")) return "";
  history.replaceState(null, "", location.pathname);
  const attempt = JSON.parse(sessionStorage.getItem(ATTEMPT) ?? "null");
  sessionStorage.removeItem(ATTEMPT);
  if (!attempt || attempt.state !== answer.get("state")) {
    return failure("that sign-in was not started in this tab");
  }
  keepToken(null);
  if (answer.has("error")) return failure(answer.get("error_description") ?? answer.get("error"));
  try {
    const proof = { code: answer.get("code"), verifier: attempt.verifier };
    keepToken((await ask("sign-in/finish", { ...redirect, ...proof })).token);
    localStorage.removeItem(SIGNED_OUT);
    return "";
  } catch (error) {
    return failure(error);
  }
}

/** End the session at the service too, if it can be reached. */
export async function signOut() {
  localStorage.setItem(SIGNED_OUT, "yes");
  const signal = AbortSignal.timeout(SIGN_OUT_TIMEOUT_MS);
  await fetch("sign-in/end", { method: "POST", headers: bearer(), signal }).catch(() => null);
}
