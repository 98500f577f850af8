// The radio records of the HTTP API, and how they are put into words.

import { BAND_COLORS } from "../spots.js";

/**
 * @typedef {{lat: number, lon: number, grid: string, source: keyof typeof SOURCES, rough: boolean, country?: string,
 *   user?: string, device?: string, parked?: boolean}} Place
 */
/** @typedef {import("../types.js").StoredSpot & {from: Place | null, to: Place | null}} PlacedSpot */
/** @typedef {PlacedSpot & {distance_km: number | null, bearing_deg: number | null}} Report */
/**
 * @typedef {Place & {town: string, moving: boolean, start: string, end: string, duration_s: number, reports: number,
 *   receivers: number, median_snr_db: number | null, farthest_km: number | null, farthest: string}} OperatingPlace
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

/** @param {PlacedSpot} report */
export const receiverOf = ({ spot }) => spot.spotter.replace(/-#$/, "");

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
