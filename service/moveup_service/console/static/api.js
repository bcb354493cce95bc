// Requests to the service. Addresses are relative, so the page works under a proxy's prefix.

const TOKEN = "moveup.token";
const TIMEOUT_MS = 5000;

/** The service answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {string} cause */
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

/** The token lasts as long as the tab. @param {string | null} token */
export function keepToken(token) {
  if (token) sessionStorage.setItem(TOKEN, token);
  else sessionStorage.removeItem(TOKEN);
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN) !== null;
}

export function bearer() {
  // A header cannot hold every character, and a token needs none of those that this escapes.
  const token = encodeURIComponent(sessionStorage.getItem(TOKEN) ?? "");
  return { Authorization: `Bearer ${token}` };
}

/** @param {string} path @param {RequestInit} options */
export async function open(path, options) {
  const headers = { ...bearer(), "Content-Type": "application/json" };
  const response = await fetch(`v1/${path}`, { ...options, headers, cache: "no-store" });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `The service answered ${response.status}`);
}

/** GET a document, or send `body`.
 * @param {string} path @param {object} [body] @param {number} [timeoutMs] @param {string} [method]
 * @returns {Promise<any>} */
export async function request(path, body, timeoutMs = TIMEOUT_MS, method = "POST") {
  const posting = body && { method, body: JSON.stringify(body) };
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), timeoutMs);
  try {
    return await (await open(path, { ...posting, signal: stop.signal })).json();
  } finally {
    clearTimeout(timer);
  }
}

/** Whether the token is of no use here. @param {unknown} error */
export function isLockedOut(error) {
  return error instanceof Refusal && (error.status === 401 || error.status === 403);
}

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
