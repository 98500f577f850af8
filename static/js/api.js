// Calls the server's API.

import { config } from "./config.js";

const TIMEOUT_MS = 60_000;

/** @type {Promise<unknown>} Resolves once the browser has the cookie that requests are to carry. */
let sessionReady = Promise.resolve();

/** @typedef {Record<string, string | number | string[] | null | undefined>} Query */

/** A refusal by the server, or with status 0 no answer at all. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  /** Whether the same request may succeed later. */
  get temporary() {
    return [0, 408, 429, 502, 503, 504].includes(this.status);
  }
}

/**
 * Adds a query to a path, leaving out what is empty.
 * @param {string} path
 * @param {Query} query
 */
export function link(path, query) {
  const params = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values ?? ""].flat()) if (value !== "") params.append(name, String(value));
  }
  return params.size ? `${path}?${params}` : path;
}

/**
 * Returns the address of an API route.
 * @param {string} path
 * @param {Query} query
 */
export const apiUrl = (path, query = {}) => link(`/api/v1/${path}`, query);

/**
 * @typedef {{query?: Query, body?: object, headers?: Record<string, string>, signal?: AbortSignal,
 *   timeoutMs?: number}} Options A body is sent as JSON unless it is a Blob.
 */

/**
 * Sends a request and returns its answer, parsed if it is JSON, or throws an ApiError.
 * If the viewer turns out to be logged out, the page also leaves for the login page, which leads back.
 * @param {string} method
 * @param {string} url
 * @param {Options} options
 * @returns {Promise<any>}
 */
async function send(method, url, { body, headers, signal, timeoutMs = TIMEOUT_MS } = {}) {
  await sessionReady;
  const raw = body instanceof Blob;
  const timeout = AbortSignal.timeout(timeoutMs);
  let response;
  let text;
  try {
    response = await fetch(url, {
      method,
      headers: { ...(body && { "Content-Type": raw ? "application/octet-stream" : "application/json" }), ...headers },
      body: raw ? body : JSON.stringify(body),
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    text = await response.text();
  } catch {
    signal?.throwIfAborted();
    throw new ApiError(0, timeout.aborted ? "the server did not answer in time" : "the server cannot be reached");
  }
  const answer = text && response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : text;
  // A fragment answers a stranger as a page does, with a redirect.
  const loggedOut = response.status === 401 || (response.redirected && new URL(response.url).pathname === "/login");
  if (loggedOut && config.user) {
    location.replace(link("/login", { next: location.pathname + location.search }) + location.hash);
  }
  if (loggedOut) throw new ApiError(401, answer?.error ?? "you are logged out");
  if (!response.ok) throw new ApiError(response.status, answer?.error ?? `the server answered ${response.status}`);
  return answer;
}

/** @type {(method: string, path: string, options?: Options) => Promise<any>} Calls a route under /api/v1. */
export const request = (method, path, options) => send(method, apiUrl(path, options?.query), options);

/** @type {(url: string) => Promise<string>} */
export const getHtml = (url) => send("GET", url);

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [signal]
 */
export const get = (path, query, signal) => request("GET", path, { query, signal });

/**
 * Sends a request that replaces the session. Later ones wait for it: with the old cookie they would seem logged out.
 * @type {typeof request}
 */
export function replaceSession(method, path, options) {
  const answer = request(method, path, options);
  sessionReady = answer.catch(() => {});
  return answer;
}

/** The time allowed for deleting or undoing millions of points. */
export const BULK_TIMEOUT_MS = 30 * 60_000;

/**
 * Returns the header that makes a write fail if the record has changed since this version.
 * @param {number} version
 */
export const ifMatch = (version) => ({ "If-Match": `"${version}"` });
