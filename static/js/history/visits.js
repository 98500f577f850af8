// The latest stays within a circle.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import * as format from "../format.js";
import { elapsed, secondsBetween } from "./figures.js";
import { goToRow, locationName, rowSpan, timelineQuery } from "./rows.js";

/** @param {import("./rows.js").Stay} stay */
function entry(stay) {
  const facts = `${elapsed(secondsBetween(stay.start, stay.end))} · ${locationName(stay)}`;
  const attributes = { class: "entry visit", "data-key": stay.start, click: () => goToRow(stay) };
  return h("li", {}, h("button", attributes, h("span", {}, rowSpan(stay), h("span", { class: "hint" }, facts))));
}

/**
 * Lists the visits, newest first, and returns them.
 * @param {HTMLElement} parent
 * @param {import("./range.js").Range} range whose visits; its days do not matter
 * @param {import("../api.js").Query} circle
 * @param {number} most
 * @param {AbortSignal} signal
 */
export async function renderVisits(parent, range, circle, most, signal) {
  /** @type {import("./rows.js").Stay[]} */
  const found = await get("visits", { ...timelineQuery(range), ...circle, limit: most + 1 }, signal);
  const visits = found.slice(0, most);
  let summary = `${format.count(visits.length, "visit")}.`;
  if (found.length > most) summary = `The latest ${format.count(most, "visit")}.`;
  if (!found.length) summary = "No stay lies within this circle. Move it, or make it larger.";
  fill(parent, [h("p", { class: "hint" }, summary), h("ul", { class: "entries" }, ...visits.map(entry))]);
  return visits;
}
