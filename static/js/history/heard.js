// Who heard the operator during a trip.

import { get, link } from "../api.js";
import { config } from "../config.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { figures } from "./figures.js";

/** @typedef {{rough: boolean} | null} Place */
/** @typedef {{spot: import("../types.js").Spot, receiver: string, from: Place, to: Place, distance_km: number | null}} Report */

const NAMED_RECEIVERS = 8;

/** Returns the home call in one such as EA8/K1ZZQ/P. */
const homeCall = (/** @type {string} */ call) => call.split("/").sort((a, b) => b.length - a.length)[0];

/**
 * @param {{user: string, device: string, from: string, to: string}} query
 * @param {AbortSignal} signal
 */
export async function renderHeard(query, signal) {
  /** @type {Report[]} */
  const spots = config.radio ? await get("heard", query, signal) : [];
  const reports = spots.filter(({ receiver }) => receiver);
  byId("heard").hidden = !reports.length;
  if (!reports.length) return;
  reports.sort((a, b) => (b.distance_km ?? -1) - (a.distance_km ?? -1));
  const receivers = [...new Set(reports.map(({ receiver }) => receiver))];
  const calls = new Map(reports.map(({ spot }) => [homeCall(spot.dx_call), spot.dx_call]));
  const [{ distance_km: farthest, from, to }] = reports;
  const about = from?.rough || to?.rough ? "≈ " : "";
  const others = receivers.length - NAMED_RECEIVERS;
  const names =
    receivers.slice(0, NAMED_RECEIVERS).join(", ") + (others > 0 ? ` and ${format.number(others)} more` : "");
  const stats = figures([
    ["Reports", format.number(reports.length)],
    ["Receivers", format.number(receivers.length)],
    ["Farthest", farthest !== null && about + format.distance(farthest * 1000)],
  ]);
  const links = [...calls].map(([name, call]) => {
    const href = link("/radio", { call, from: query.from, to: query.to });
    return h("a", { class: "button quiet", href, "data-key": name }, `Who heard ${name}`);
  });
  fill(byId("heard"), [
    h("header", { class: "heading" }, h("h2", {}, "Radio"), ...links),
    h("dl", { class: "stats figures" }, ...stats),
    h(
      "p",
      { class: "hint" },
      `Heard by ${names}${farthest !== null && receivers.length > 1 ? ", the farthest first" : ""}.`,
    ),
  ]);
}
