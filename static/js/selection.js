// What is selected lives in the URL, so that Back and bookmarks work.

import { link } from "./api.js";
import { config } from "./config.js";

/** @param {string} name */
export const selected = (name) => new URLSearchParams(location.search).get(name) ?? "";

/**
 * Changes parts of the selection, as a new entry in the browser's history. An empty value is removed.
 * @param {Record<string, string>} changes
 */
export function select(changes) {
  const next = link(location.pathname, { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
  if (next !== location.pathname + location.search) history.pushState(null, "", next);
  dispatchEvent(new PopStateEvent("popstate"));
}

/**
 * Calls the listener after `select`, Back and Forward.
 * @param {() => unknown} listener
 */
export const onSelect = (listener) => addEventListener("popstate", listener);

/** @param {import("./types.js").DeviceName} name */
export const deviceKey = ({ user, device }) => JSON.stringify([user, device]);

export const selectedDeviceKey = () => deviceKey({ user: selected("user") || config.user, device: selected("device") });

/**
 * Returns the URL parameters that select a device.
 * @param {import("./types.js").DeviceName} name
 */
export const deviceParams = ({ user, device }) => ({ user: user === config.user ? "" : user, device });
