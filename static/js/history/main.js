// The History page: a range of days, or one trip, of one device or of all.

import { BULK_TIMEOUT_MS, get, request } from "../api.js";
import { confirmLoss, guarded, showError, toast } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { onSelect, renderMissingDevice, selected } from "../selection.js";
import { follow } from "../stream.js";
import { batched, superseding } from "../timing.js";
import { renderCalendar } from "./calendar.js";
import { renderList } from "./list.js";
import { points } from "./point.js";
import { currentRange, hasDevices, loadDevices, rangeQuery, renderRange } from "./range.js";
import { shareLive } from "./sharing.js";
import { drawTrack } from "./track.js";
import { closeTrip, linkExports, renderTrip } from "./trip.js";

const nextSignal = superseding();

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
async function renderSummary(range, signal) {
  const { device, devices } = range;
  const query = rangeQuery(range);
  linkExports("range-formats", query);
  byId("range-formats").hidden = !device;
  byId("export-hint").hidden = Boolean(device);
  byId("share-live").hidden = !device?.writable;

  // A range may hold only positions that count for nothing, and those can be exported and deleted too.
  const [extent, [point]] = await Promise.all([
    get("extent", query, signal),
    device ? get("positions", { ...query, limit: 1, fields: "lat,lon" }, signal) : [],
  ]);
  const hasPoints = Boolean(device ? point : extent.bounds);
  byId("no-points").hidden = hasPoints;
  for (const id of ["totals", "export"]) byId(id).hidden = !hasPoints;
  byId("delete").hidden = !point || !device?.writable;
  byId("distance").textContent = format.distance(extent.distance_m);
  byId("moving").textContent = format.duration(extent.moving_s);
  byId("trips").textContent = format.number(extent.trips);
  const bounds = extent.bounds ?? (point ? [point.lon, point.lat, point.lon, point.lat] : null);
  await drawTrack({ query, devices, bounds }, signal);
}

async function render() {
  const signal = nextSignal();
  const range = currentRange();
  byId("no-history").hidden = hasDevices();
  renderMissingDevice();
  if (range && selected("trip")) return renderTrip(range, signal);
  const closed = closeTrip();
  byId("history").hidden = !range;
  if (!range) return drawTrack(null, signal);
  renderRange(range);
  const list = renderList(range, signal).then(() => {
    const row = closed && byId("list").querySelector(`[data-key="trip ${closed}"]`);
    if (row instanceof HTMLElement) row.focus();
  });
  await Promise.all([renderCalendar(range), renderSummary(range, signal), list]);
}

async function load() {
  await loadDevices();
  await render();
}

async function deleteRange() {
  const range = currentRange();
  if (!range?.device) return;
  const { device, from, to } = range;
  const days = [from && `from the start of ${from}`, to && `to the end of ${to}`].filter(Boolean).join(" ");
  const confirmed = await confirmLoss(
    days ? "Delete this range?" : "Delete all of this device's positions?",
    "Delete positions",
    `Every position of ${format.deviceLabel(device)} ${days && `${days} (${format.zone}) `}is deleted. This cannot be undone.`,
    "The uploaded originals are kept and still hold these positions. To remove a file as well, undo its import on the Import page.",
  );
  if (!confirmed) return;
  const query = { ...rangeQuery(range), all: days ? "" : 1 };
  const { deleted } = await request("DELETE", "positions", { query, timeoutMs: BULK_TIMEOUT_MS });
  toast(`Deleted ${format.count(deleted, "position")}.`);
  await load();
}

let [refreshing, outdated] = [false, false];

/** Loads again, one time after another: during an import, each would otherwise call off the one before. */
async function refresh() {
  outdated = true;
  if (refreshing) return;
  refreshing = true;
  while (outdated) {
    outdated = false;
    await load().catch(showError);
  }
  refreshing = false;
}

const refreshSoon = batched(1000, refresh);
const refreshLater = batched(10_000, refresh);
byId("delete-range").onclick = guarded(deleteRange);
byId("share-live").onclick = guarded(async () => {
  const device = currentRange()?.device;
  if (device) await shareLive(device);
});
points.addEventListener("deleted", refresh);
onSelect(() => render().catch(showError));
follow(load, { "history.changed": refreshSoon, "location.stored": refreshLater, "owntracks.message": refreshLater });
