// The rows of a timeline: fetching them, naming them, and opening one.

import { get } from "../api.js";
import { dayOf } from "../days.js";
import { deviceKey, selected } from "../selection.js";
import { coordinates, secondsBetween } from "./figures.js";
import { currentRange, findDevice, rangeQuery, selectWithin } from "./range.js";
import { momentAt, span } from "./times.js";

/** @typedef {import("./range.js").Range} Range */
/**
 * @typedef {{lat: number, lon: number, timezone: string, place?: string, country_code?: string, place_id?: number,
 *   place_name?: string}} Location `place` is the town.
 */
/** @typedef {import("../types.js").DeviceName & {start: string, end: string, corrections?: number[]}} Span */
/**
 * @typedef {Span & {kind: "trip", name: string, from: Location, to: Location, distance_m: number, points: number,
 *   moving_s: number, avg_speed_kmh: number, max_speed_kmh: number, climb_m: number, descent_m: number,
 *   bounds: import("../types.js").Bounds, mode: string, mode_source: string, purpose: string, note: string}} Trip
 */
/** @typedef {Span & Location & {kind: "stay", points: number}} Stay */
/** @typedef {Span & {kind: "gap", from: Location, to: Location, duration_s: number, distance_m: number}} Gap */
/** @typedef {Trip | Stay | Gap} Row */

// The URL names a row by its start, which moves on when its first point is deleted.
const START_SLACK_MS = 5 * 60_000;

/** The URL parameters with which nothing is open. */
export const NOTHING_OPEN = { trip: "", stay: "", gap: "", of: "", spot: "", place: "" };

/**
 * Returns a range's rows. Devices that are not joined have a timeline each.
 * @param {Range} range
 * @param {AbortSignal} signal
 * @returns {Promise<Row[]>}
 */
export async function rowsIn(range, signal) {
  const timelines = range.joined ? [range] : range.devices.map((device) => ({ ...range, device }));
  const lists = await Promise.all(timelines.map((one) => get("timeline", rangeQuery(one), signal)));
  return lists.flat();
}

/**
 * Returns the query for the one timeline that the open row belongs to.
 * @param {Range} range
 */
export function timelineQuery(range) {
  const device = range.device ?? findDevice(selected("of"));
  return { user: device?.user ?? range.user, device: device?.device };
}

/**
 * @param {Range} range
 * @param {number} time
 * @param {AbortSignal} [signal]
 * @returns {Promise<Row[]>}
 */
const rowsFrom = (range, time, signal) =>
  get("timeline", { ...timelineQuery(range), from: time / 1000, to: (time + START_SLACK_MS) / 1000 }, signal);

/**
 * Returns the row that the URL names.
 * @template {Row["kind"]} Kind
 * @param {Range} range
 * @param {Kind} kind
 * @param {AbortSignal} signal
 */
export async function findRow(range, kind, signal) {
  const start = Date.parse(selected(kind));
  const rows = start > 0 ? await rowsFrom(range, start, signal) : [];
  const alike = /** @type {Extract<Row, {kind: Kind}>[]} */ (rows.filter((row) => row.kind === kind));
  // A link may give the start without its fraction of a second.
  return alike.find((row) => Math.abs(Date.parse(row.start) - start) < 1000) ?? alike.at(0);
}

/**
 * @param {Row} row
 * @param {Record<string, string>} changes what else to select
 */
export function openRow(row, changes = {}) {
  const range = currentRange();
  const of = range?.device || range?.joined ? "" : deviceKey(row);
  selectWithin({ ...NOTHING_OPEN, [row.kind]: row.start, of, ...changes });
}

/**
 * Opens a row together with its day.
 * @param {Row} row
 */
export const goToRow = (row) => openRow(row, { from: dayOf(row.start), to: dayOf(row.start), days: "", page: "" });

/**
 * Opens whichever row is at a time now, or else the timeline.
 * @param {string} time
 */
export async function openRowAt(time) {
  const range = currentRange();
  const [row] = range ? await rowsFrom(range, Date.parse(time)) : [];
  if (row) openRow(row);
  else selectWithin(NOTHING_OPEN);
}

/**
 * Returns a row's positions as the API takes them. Its end is its last point, and `to` is exclusive.
 * @param {Row} row
 */
export const rowQuery = ({ user, device, start, end }) => ({
  user,
  device,
  from: start,
  to: new Date(Date.parse(end) + 1).toISOString(),
});

/** @type {(row: Row) => [Location, Location]} */
export const endsOf = (row) => (row.kind === "stay" ? [row, row] : [row.from, row.to]);

/**
 * @param {Row} row
 * @param {string} [day] the heading that it is listed under
 */
export function rowSpan(row, day) {
  const [from, to] = endsOf(row);
  return span(momentAt(row.start, from), momentAt(row.end, to), day);
}

/** @param {Location} location */
export const locationName = (location) => location.place_name || location.place || coordinates(location);

/** @param {Row} row */
export function rowName(row) {
  if (row.kind === "trip") return row.name;
  if (row.kind === "gap") {
    const [from, to] = endsOf(row).map(locationName);
    return from === to ? `Not recorded, around ${from}` : `Not recorded: ${from} to ${to}`;
  }
  const verb = secondsBetween(row.start, row.end) ? "Stay" : "Seen";
  return `${verb} ${row.place && !row.place_name ? "near" : "at"} ${locationName(row)}`;
}
