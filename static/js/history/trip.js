// One trip: its figures, playback, radio reports and exports.

import { get } from "../api.js";
import { guarded } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { addRider } from "../map/rider.js";
import { offerStayInTrip } from "./add-stay.js";
import { renderCorrections } from "./corrections.js";
import { linkExports } from "./exports.js";
import { renderHeard } from "./heard.js";
import { ready } from "./map.js";
import { createPlayer } from "./player.js";
import { inspectInDialog } from "./point.js";
import { devicesOf, isWritable } from "./range.js";
import { findRow, rowQuery, timelineQuery } from "./rows.js";
import { shareTrip } from "./sharing.js";
import { momentAt } from "./times.js";
import { drawTrack } from "./track.js";
import { renderNotes } from "./trip-notes.js";
import { page, showRow } from "./views.js";

/** @typedef {import("./rows.js").Trip} Trip */
/** @typedef {import("./player.js").Sample} Sample */

const playerReady = ready.then(addRider).then(createPlayer);
playerReady.then(({ load }) => page.addEventListener("left", () => load([])));

/**
 * @param {Trip} trip
 * @param {Sample[]} samples
 * @returns {import("./figures.js").Figure[]}
 */
function tripFigures(trip, samples) {
  const hasAltitude = samples.some((sample) => sample.altitude_m !== undefined);
  return [
    ["Distance", format.distance(trip.distance_m)],
    ["Moving", format.duration(trip.moving_s)],
    ["Average", format.speed(trip.avg_speed_kmh)],
    ["Top speed", format.speed(trip.max_speed_kmh)],
    ["Climb", hasAltitude && format.altitude(trip.climb_m)],
    ["Descent", hasAltitude && format.altitude(trip.descent_m)],
  ];
}

/**
 * @param {Trip} trip
 * @param {Sample[]} samples
 * @param {Awaited<typeof playerReady>} player
 */
function renderActions(trip, samples, player) {
  byId("inspect").hidden = samples.length < 2;
  byId("inspect").onclick = guarded(() => {
    const { tst, lat, lon } = player.stopOnSample();
    return inspectInDialog({ user: trip.user, device: trip.device, tst, lat, lon });
  });
  byId("add-stay-in-trip").hidden = samples.length < 2 || !isWritable(trip);
  byId("add-stay-in-trip").onclick = () => offerStayInTrip(trip, samples, 1000 * player.stopOnSample().tst);
}

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderTrip(range, signal) {
  const trip = await findRow(range, "trip", signal);
  /** @type {Sample[]} */
  const samples = trip ? await get("profile", rowQuery(trip), signal) : [];
  const player = await playerReady;
  signal.throwIfAborted();

  const isNew = showRow("trip", trip, trip ? tripFigures(trip, samples) : []);
  byId("share-trip").hidden = !trip || !isWritable(trip);
  if (!trip) return drawTrack(null, signal);
  if (isNew) byId("heard").hidden = true;
  player.load(samples, momentAt(trip.start, trip.from).zone);
  const timeline = timelineQuery(range);
  byId("share-trip").onclick = guarded(() => shareTrip({ ...timeline, start: trip.start }));
  renderNotes(trip, timeline, isNew);
  renderActions(trip, samples, player);
  const query = rowQuery(trip);
  linkExports("trip-formats", query);
  const scene = { query, devices: devicesOf(trip), bounds: trip.bounds, focus: trip.start, modes: [trip.mode] };
  await Promise.all([drawTrack(scene, signal), renderHeard(query, signal), renderCorrections(trip, signal)]);
}
