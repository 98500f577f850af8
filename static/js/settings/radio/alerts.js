// Loaded only for administrators.

import { get, request } from "../../api.js";
import { confirmLoss, guarded } from "../../dialogs.js";
import { byId, fill, h } from "../../dom.js";
import { ago, duration, moment, number, sentence } from "../../format.js";
import { row } from "../row.js";
import { entryForm, showRows } from "./form.js";

const OUTCOMES = /** @type {const} */ (["pending", "delivered", "refused", "expired", "dropped"]);

/**
 * @typedef {{name: string, filter: string, kind: string, url: string, quiet_s: number, source: string,
 *   filter_missing: boolean, queue: Record<(typeof OUTCOMES)[number], number> &
 *   {error: string, last_delivered?: string, next_try?: string}}} Alert
 */

/** @type {Alert[]} */
let alerts = [];

/** @param {string} name */
const path = (name) => `alerts/${encodeURIComponent(name)}`;

const openForm = entryForm("alert", "name", async (data, isNew) => {
  const [name, kind, url] = ["name", "kind", "url"].map((key) => String(data.get(key)).trim());
  if (isNew && alerts.some((alert) => alert.name === name)) throw new Error(`There is already an alert named ${name}`);
  const quiet_s = Math.round(60 * Number(data.get("quiet")));
  await request("PUT", path(name), { body: { filter: data.get("filter"), kind, url, quiet_s } });
  await loadAlerts();
});

/** @param {string} name */
async function edit(name = "") {
  /** @type {{filters: import("../../types.js").Filter[]}} */
  const { filters } = await get("filters");
  if (!filters.length) throw new Error("An alert sends the spots of a filter. Add a filter first");
  fill(
    byId("alert-filter"),
    filters.map((filter) => h("option", { value: filter.name }, filter.name)),
  );
  const alert = alerts.find((other) => other.name === name);
  if (!alert) return openForm({});
  openForm({ name, filter: alert.filter, kind: alert.kind, url: alert.url, quiet: String(alert.quiet_s / 60) });
}

/** @param {string} name */
async function remove(name) {
  if (!(await confirmLoss(`Delete ${name}?`, "Delete alert", "What waits in its queue is not sent."))) return;
  await request("DELETE", path(name));
  await loadAlerts();
}

/** @param {Alert} alert */
function state({ filter_missing, queue }) {
  if (filter_missing) return ["Its filter is gone", "bad"];
  if (queue.pending) return queue.error ? ["Waiting to retry", "warn"] : ["Sending", "good"];
  if (queue.error) return ["The last try failed", "bad"];
  return queue.delivered ? ["Up to date", "good"] : ["Nothing sent yet", ""];
}

/** @param {Alert} alert */
function alertRow(alert) {
  const { name, filter, kind, url, quiet_s, source, queue } = alert;
  const [label, tone] = state(alert);
  const line = (/** @type {unknown[]} */ ...parts) => h("p", { class: "hint" }, parts.filter(Boolean).join(" · "));
  return row(
    name,
    [
      h("p", { class: "titled" }, h("strong", {}, name), h("span", { class: `state ${tone}` }, label)),
      line(
        // The rest of an address is a secret.
        `${filter} to ${kind} at ${URL.parse(url)?.host ?? "its address"}`,
        quiet_s ? `quiet for ${duration(quiet_s)}` : "every spot",
        source === "config" && "set in the config file",
      ),
      line(
        ...OUTCOMES.map((outcome) => queue[outcome] && `${number(queue[outcome])} ${outcome}`),
        queue.last_delivered && `last sent ${ago(queue.last_delivered)}`,
        queue.pending && queue.next_try && `next try ${moment(queue.next_try)}`,
      ),
      queue.error && h("p", { class: "hint bad" }, sentence(queue.error)),
    ],
    { Edit: source !== "config" && (() => edit(name)), Delete: source !== "config" && (() => remove(name)) },
  );
}

export async function loadAlerts() {
  alerts = await get("alerts");
  showRows("alert-list", alerts.map(alertRow));
}

byId("alert-add").onclick = guarded(() => edit());
