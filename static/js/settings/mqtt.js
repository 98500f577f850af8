// The state of the connection to the broker. It has no event, so it is asked for.

import { get } from "../api.js";
import { config } from "../config.js";
import { byId, fill, h } from "../dom.js";
import { sentence } from "../format.js";

const POLL_MS = 5000;

/** @type {Record<string, [label: string, tone: string]>} */
const STATES = {
  connected: ["Connected", "good"],
  connecting: ["Connecting", "warn"],
  disconnected: ["Disconnected, and trying again", "bad"],
  standby: ["Standing by: another process may hold the connection", ""],
};

export async function loadBroker() {
  if (!config.admin) return;
  /** @type {{configured: boolean, state: string, reason: string}} */
  const { configured, state, reason } = await get("mqtt");
  const [label, tone] = STATES[state] ?? [state, ""];
  byId("mqtt").hidden = !configured;
  fill(byId("mqtt-state"), [
    h("p", { class: `state ${tone}` }, label),
    reason && h("p", { class: "hint" }, sentence(reason)),
  ]);
}

setInterval(() => {
  // The bar shows a server that cannot be reached.
  if (config.admin && !byId("mqtt").hidden && !document.hidden) loadBroker().catch(() => {});
}, POLL_MS);
