// The chosen days as a whole: their totals, their exports and their map.

import { get } from "../api.js";
import { startOf } from "../days.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { linkExports } from "./exports.js";
import { MODES, modeIcon } from "./modes.js";
import { closed, rangeQuery } from "./range.js";
import { rowsIn } from "./rows.js";
import { drawTrack } from "./track.js";

/** @typedef {import("./range.js").Range} Range */
/**
 * @typedef {{bounds: import("../types.js").Bounds | null, distance_m: number, moving_s: number, trips: number,
 *   unrecorded_m: number, modes: Record<string, number>}} Extent
 */

// Up to this length, gaps are drawn as the timeline has them: joined and corrected. Beyond it the rows
// would be many megabytes, and the tiles give each device's own.
const SHORT_RANGE_DAYS = 92;
// A long range's stays are not fetched again for every position that arrives.
const STAYS_KEPT_MS = 60_000;
const MANY_STAYS = 2000;

/** @type {{of: string, until: number, stays: import("./rows.js").Stay[]} | undefined} */
let kept;

/**
 * @param {import("../api.js").Query} query
 * @param {AbortSignal} signal
 */
async function staysOf(query, signal) {
  const of = JSON.stringify(query);
  if (kept?.of === of && Date.now() < kept.until) return kept.stays;
  const stays = await get("stays", query, signal);
  kept = stays.length > MANY_STAYS ? { of, until: Date.now() + STAYS_KEPT_MS, stays } : undefined;
  return stays;
}

/** @param {Extent} extent */
function renderTotals({ distance_m, moving_s, trips, modes, unrecorded_m }) {
  byId("distance").textContent = format.distance(distance_m);
  byId("moving").textContent = format.duration(moving_s);
  byId("trips").textContent = format.number(trips);
  /** @type {(icon: HTMLElement, label: string, meters: number) => HTMLElement} */
  const item = (icon, label, meters) => h("li", {}, icon, `${label} `, h("strong", {}, format.distance(meters)));
  const longestFirst = Object.entries(modes).sort(([, a], [, b]) => b - a);
  fill(byId("modes"), [
    ...longestFirst.map(([mode, meters]) => item(modeIcon(mode), MODES[mode].label, meters)),
    unrecorded_m > 0 && item(h("span", { class: "dashes" }), "Not recorded", unrecorded_m),
  ]);
}

/**
 * @param {Range} range
 * @param {AbortSignal} signal
 */
export async function renderSummary(range, signal) {
  const { device, devices } = range;
  const query = rangeQuery(range);
  linkExports("range-formats", query);
  byId("range-formats").hidden = !device;
  byId("export-hint").hidden = Boolean(device);
  byId("share-live").hidden = !device?.writable;

  // A range may hold only positions that count for nothing, and those can be exported and deleted too.
  /** @type {[Extent, import("../types.js").Position[]]} */
  const [extent, [point]] = await Promise.all([
    get("extent", query, signal),
    device ? get("positions", { ...query, limit: 1, fields: "lat,lon" }, signal) : [],
  ]);
  const hasPoints = Boolean(device ? point : extent.bounds);
  byId("no-points").hidden = hasPoints;
  for (const id of ["summary", "export"]) byId(id).hidden = !hasPoints;
  byId("delete").hidden = !point || !device?.writable;
  renderTotals(extent);

  const { from, to } = closed(range);
  const isShort = startOf(to) < startOf(from, SHORT_RANGE_DAYS);
  await drawTrack(
    {
      query,
      devices,
      bounds: extent.bounds ?? (point ? [point.lon, point.lat, point.lon, point.lat] : null),
      rows: () => (isShort ? rowsIn(range, signal) : staysOf(query, signal)),
      gapsFromRows: isShort,
      hasGaps: extent.unrecorded_m > 0,
      modes: Object.keys(extent.modes),
    },
    signal,
  );
}
