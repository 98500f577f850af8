// One trip: its figures, playback, radio reports and exports.

import { apiUrl, get } from "../api.js";
import { guarded } from "../dialogs.js";
import { byId, fill } from "../dom.js";
import * as format from "../format.js";
import { addRider } from "../map/rider.js";
import { deviceKey, selected } from "../selection.js";
import { figures } from "./figures.js";
import { renderHeard } from "./heard.js";
import { createPlayer } from "./player.js";
import { inspectInDialog } from "./point.js";
import { currentRange, findDevice, selectWithin } from "./range.js";
import { shareTrip } from "./sharing.js";
import { drawTrack, ready } from "./track.js";

/**
 * @typedef {import("../types.js").DeviceName & {name: string, start: string, end: string, distance_m: number,
 *   points: number, moving_s: number, avg_speed_kmh: number, max_speed_kmh: number, climb_m: number,
 *   descent_m: number, bounds: import("../types.js").Bounds}} Trip
 */

// The URL names a trip by its start, which moves on when its first point is deleted.
const START_SLACK_MS = 5 * 60_000;

const player = ready.then(addRider).then(createPlayer);

/** @type {Trip | undefined} */
let trip;
/** Which trip the URL named when the page was last drawn. */
let opened = "";

/**
 * Returns a trip as the API takes it. Its end is its last point, and `to` is exclusive.
 * @param {Trip} trip
 */
export const tripQuery = ({ user, device, start, end }) => ({
  user,
  device,
  from: start,
  to: new Date(Date.parse(end) + 1).toISOString(),
});

/** @param {Trip} trip */
export const openTrip = (trip) => selectWithin({ trip: trip.start, of: currentRange()?.device ? "" : deviceKey(trip) });

/**
 * Points a group of export links at some positions.
 * @param {string} id
 * @param {import("../api.js").Query} query
 */
export function linkExports(id, query) {
  for (const anchor of byId(id).querySelectorAll("a")) {
    anchor.href = apiUrl("positions", { ...query, format: anchor.dataset.format, download: 1 });
  }
}

/**
 * @param {Trip} trip
 * @param {boolean} hasAltitude
 */
const tripFigures = (trip, hasAltitude) =>
  figures([
    ["Distance", format.distance(trip.distance_m)],
    ["Moving", format.duration(trip.moving_s)],
    ["Average", format.speed(trip.avg_speed_kmh)],
    ["Top speed", format.speed(trip.max_speed_kmh)],
    ["Climb", hasAltitude && format.altitude(trip.climb_m)],
    ["Descent", hasAltitude && format.altitude(trip.descent_m)],
  ]);

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderTrip(range, signal) {
  const device = range.device ?? findDevice(selected("of"));
  const start = Date.parse(selected("trip"));
  const near = device && start > 0 && { user: device.user, device: device.device, from: start / 1000 };
  /** @type {Trip[]} */
  const [found] = near ? await get("trips", { ...near, to: (start + START_SLACK_MS) / 1000 }, signal) : [];
  /** @type {import("./player.js").Sample[]} */
  const samples = found ? await get("profile", tripQuery(found), signal) : [];
  const { load } = await player;
  signal.throwIfAborted();

  const name = JSON.stringify([near, selected("trip")]);
  const isNew = name !== opened;
  [trip, opened] = [found, name];
  byId("history").hidden = true;
  byId("trip").hidden = false;
  byId("trip-export").hidden = !trip;
  byId("inspect").hidden = samples.length < 2;
  byId("share-trip").hidden = !trip || !device?.writable;
  byId("trip-name").textContent = trip?.name ?? "There is no such trip";
  byId("trip-when").textContent = trip
    ? `${format.momentSpan(trip.start, trip.end)} · ${format.deviceLabel(trip)}`
    : "Its positions may have been deleted.";
  const hasAltitude = samples.some((sample) => sample.altitude_m !== undefined);
  fill(byId("trip-stats"), trip ? tripFigures(trip, hasAltitude) : []);
  if (isNew || !trip) {
    load([]);
    byId("heard").hidden = true;
  }
  load(samples);
  if (isNew) {
    byId("trip").scrollIntoView();
    byId("trip-name").focus({ preventScroll: true });
  }
  if (!trip || !device) return drawTrack(null, signal);
  const query = tripQuery(trip);
  linkExports("trip-formats", query);
  const scene = { query, devices: [device], bounds: trip.bounds, isTrip: true };
  await Promise.all([drawTrack(scene, signal), renderHeard(query, signal)]);
}

/** Puts the trip away, and returns the start of the one that was open. */
export function closeTrip() {
  const start = trip?.start;
  [trip, opened] = [undefined, ""];
  byId("trip").hidden = true;
  player.then(({ load }) => load([]));
  return start;
}

byId("close-trip").onclick = () => selectWithin({ trip: "", of: "" });
byId("share-trip").onclick = guarded(async () => trip && shareTrip(trip));
byId("inspect").onclick = guarded(async () => {
  const { tst, lat, lon } = (await player).stopOnSample();
  if (trip) await inspectInDialog({ user: trip.user, device: trip.device, tst, lat, lon });
});
