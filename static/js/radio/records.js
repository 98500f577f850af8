// The radio records of the HTTP API, and how they are put into words.

import { BAND_COLORS } from "../spots.js";

/**
 * @typedef {{lat: number, lon: number, grid: string, source: keyof typeof SOURCES, rough: boolean, country?: string,
 *   user?: string, device?: string, parked?: boolean}} Place
 */
/** @typedef {import("../types.js").StoredSpot & {from: Place | null, to: Place | null}} PlacedSpot */
/** @typedef {PlacedSpot & {receiver: string, distance_km: number | null, bearing_deg: number | null}} Report */
/**
 * @typedef {Place & {town: string, moving: boolean, start: string, end: string, duration_s: number, reports: number,
 *   receivers: number, median_snr_db: number | null, farthest_km: number | null, farthest: string,
 *   snr_mode: string, park: string, park_name: string}} OperatingPlace
 */
/**
 * @typedef {{callsign: string, user: string, home_grid: string, devices: string[], source: string,
 *   mine: boolean}} Operator
 */

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const SOURCES = { track: "track", skimmers: "skimmer list", grid: "spot's grid", home: "home grid", prefix: "prefix" };

/**
 * Says where a position comes from, and whether it is rough.
 * @param {Place} place
 */
export const sourceOf = ({ source, rough }) => `${rough ? "roughly " : ""}by ${SOURCES[source]}`;

/**
 * Names a position. The square of a country's middle would claim too much.
 * @param {Place} place
 */
export const nameOf = ({ source, country, grid }) => (source === "prefix" && country) || grid;

/** @param {Place | null} place */
export const whereabouts = (place) => (place ? `${nameOf(place)}, ${sourceOf(place)}` : "position unknown");

/** @param {PlacedSpot} report */
export const timeOf = ({ spot }) => Date.parse(spot.at);

/** @param {PlacedSpot & {receiver?: string}} report */
export const receiverOf = ({ spot, receiver }) => receiver || spot.spotter.replace(/-#$/, "");

/**
 * Returns the reports of the mode that has the most signal levels. Each mode
 * measures in another bandwidth, so only those of one can be compared.
 * @param {Report[]} reports
 */
export function comparable(reports) {
  /** @type {Map<string, Report[]>} */
  const byMode = new Map();
  for (const report of reports.filter(({ spot }) => spot.snr_db !== undefined)) {
    if (!byMode.has(report.spot.mode)) byMode.set(report.spot.mode, []);
    byMode.get(report.spot.mode)?.push(report);
  }
  const [measured = []] = [...byMode.values()].sort((a, b) => b.length - a.length);
  return { measured, modeNote: byMode.size > 1 ? ` in ${measured[0].spot.mode}` : "" };
}

/** @param {PlacedSpot} report */
export const colorOf = ({ spot }) => bandColor(spot.band);

export const bandColor = (band = "") => BAND_COLORS[band] ?? "#888888";

/**
 * Tells whether two calls are one station's, as K1ZZQ and EA8/K1ZZQ/P are.
 * @param {string} a
 * @param {string} b
 */
export function isFormOf(a, b) {
  const whole = (/** @type {string} */ call) => call.toUpperCase().match(/[A-Z\d]+\d[A-Z\d]*[A-Z]/g) ?? [call];
  return whole(a).some((part) => whole(b).includes(part));
}
