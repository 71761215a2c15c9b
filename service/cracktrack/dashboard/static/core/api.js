// Requests to the service. Every address is relative, so a proxy may add a prefix.

const STORED_KEY = `cracktrack key for ${location.pathname}`;
const READ_TIMEOUT_MS = 30_000;

let clockAheadMs = 0;

/** @typedef {Record<string, string | number | boolean | null | undefined | string[]>} Query */

/** The status is 0 where no reply came. */
export class ApiError extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** It lasts as long as the tab, and is sent in headers only. */
export const key = {
  get: () => sessionStorage.getItem(STORED_KEY),
  set: (/** @type {string} */ secret) => sessionStorage.setItem(STORED_KEY, secret),
  forget: () => sessionStorage.removeItem(STORED_KEY),
};

/** Milliseconds by the service's clock, since a tablet's own may be far off. */
export function now() {
  return Date.now() + clockAheadMs;
}

/** @param {string} id @param {string} [rest] */
export function assetPath(id, rest = "") {
  return `v1/assets/${encodeURIComponent(id)}${rest}`;
}

/** @param {string} path @param {Query} [query] @returns {Promise<any>} */
export async function get(path, query) {
  const reply = await request(path, query, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) });
  return reply.json().catch(noReply);
}

/**
 * @param {"POST" | "PUT"} method
 * @param {string} path
 * @param {Query} query
 * @param {unknown} content A form is sent as it is, and all else as JSON.
 */
export function send(method, path, query, content) {
  if (content instanceof FormData) return request(path, query, { method, body: content });
  const headers = { "Content-Type": "application/json" };
  return request(path, query, { method, headers, body: JSON.stringify(content) });
}

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {RequestInit} [options]
 */
export async function request(path, query = {}, options = {}) {
  const headers = new Headers(options.headers);
  if (key.get()) headers.set("Authorization", `Bearer ${key.get()}`);
  const asked = { ...options, headers, cache: /** @type {const} */ ("no-store") };
  const reply = await fetch(`${path}?${queryString(query)}`, asked).catch(noReply);
  if (!reply.ok) {
    const problem = await reply.json().catch(() => null); // a proxy's own errors are not JSON
    throw new ApiError(reply.status, problem?.detail ?? `The reply was HTTP ${reply.status}`);
  }
  clockAheadMs = Date.parse(reply.headers.get("Date") ?? "") - Date.now() || 0;
  return reply;
}

/** @param {string} path */
export function openStream(path) {
  const [url, secret] = [new URL(path, location.href), key.get()];
  url.protocol = url.protocol.replace("http", "ws");
  return new WebSocket(url, secret ? ["bearer", secret] : []);
}

/** Leaves out what is empty. @param {Query} query */
export function queryString(query) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, String(value ?? "")]),
  );
  return new URLSearchParams(pairs.filter(([, value]) => value)).toString();
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @returns {never} */
function noReply() {
  throw new ApiError(0, "The service did not answer");
}
