// The History page: a range of days, or one thing that is opened from them.

import { BULK_TIMEOUT_MS, request } from "../api.js";
import { confirmLoss, guarded, showError, toast } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { onSelect, renderMissingDevice, selected } from "../selection.js";
import { follow } from "../stream.js";
import { batched, superseding } from "../timing.js";
import { renderCalendar } from "./calendar.js";
import "./clicks.js";
import { renderGap } from "./gap.js";
import { renderJourneys } from "./journeys.js";
import { renderList } from "./list.js";
import { currentRange, hasDevices, loadDevices, rangeQuery, renderRange } from "./range.js";
import { shareLive } from "./sharing.js";
import { renderSpot } from "./spot.js";
import { renderStay } from "./stay.js";
import { renderSummary } from "./summary.js";
import { renderSwitcher } from "./switcher.js";
import { drawTrack } from "./track.js";
import { renderTrip } from "./trip.js";
import { renderUpgrade } from "./upgrade.js";
import { focusLastRow, page, showView } from "./views.js";

/** The view that each URL parameter opens. The first counts, so that closing a place leads back to its stay. */
const OPENED = { place: renderSpot, spot: renderSpot, trip: renderTrip, stay: renderStay, gap: renderGap };

const nextSignal = superseding();

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
async function renderDays(range, signal) {
  showView("history");
  renderRange(range);
  renderSwitcher(range);
  await Promise.all([
    renderCalendar(range),
    renderSummary(range, signal),
    renderJourneys(range, signal),
    renderList(range, signal).then(focusLastRow),
  ]);
}

async function render() {
  const signal = nextSignal();
  const range = currentRange();
  byId("no-history").hidden = hasDevices();
  renderMissingDevice();
  if (!range) {
    showView("");
    return drawTrack(null, signal);
  }
  const [, renderView = renderDays] = Object.entries(OPENED).find(([name]) => selected(name)) ?? [];
  await renderView(range, signal);
}

async function load() {
  await loadDevices();
  await Promise.all([render(), renderUpgrade()]);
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
page.addEventListener("changed", refresh);
onSelect(() => render().catch(showError));
follow(load, { "history.changed": refreshSoon, "location.stored": refreshLater, "owntracks.message": refreshLater });
