// Turns spots into the lines and dots of a map.

import { BAND_COLORS } from "../spots.js";
import { greatCircle } from "./globe.js";
import { colorOf, receiverOf, whereabouts } from "./records.js";

/** @typedef {GeoJSON.Feature<GeoJSON.LineString, {color: string, rough: boolean, lane: number}>} Path */
/**
 * @typedef {GeoJSON.Feature<GeoJSON.Point, {color: string, rough: boolean, sender: boolean, tracked: boolean,
 *   stacked: boolean, call: string, where: string, latest: string}>} End
 */

export const MAX_PATHS = 2000;

const LANE_ORDER = Object.values(BAND_COLORS);

/**
 * Lays the bands of paths that would cover each other side by side, lowest first.
 * @param {Path[]} road
 */
function spreadBands(road) {
  const colors = [...new Set(road.map(({ properties }) => properties.color))];
  colors.sort((a, b) => LANE_ORDER.indexOf(a) - LANE_ORDER.indexOf(b));
  for (const { properties } of road) properties.lane = colors.indexOf(properties.color) - (colors.length - 1) / 2;
}

/**
 * Returns one path for each two places and band, and one end for each station and place. An unknown end is left out,
 * and so is its path.
 * @param {import("./records.js").PlacedSpot[]} spots oldest first; of too many, the newest paths are kept
 */
export function featuresOf(spots) {
  /** @type {Map<string, Path>} */
  const paths = new Map();
  /** @type {Map<string, End>} */
  const ends = new Map();
  /** @type {Map<string, Path[]>} The paths between two squares. */
  const roads = new Map();
  /** @type {Set<string>} */
  const taken = new Set();
  let cut = false;

  for (const report of spots.toReversed()) {
    const { from, to, spot } = report;
    const color = colorOf(report);
    for (const place of [from, to]) {
      const sender = place === from;
      const call = sender ? spot.dx_call : receiverOf(report);
      const key = `${sender} ${call} ${place?.lon} ${place?.lat}`;
      if (!place || ends.has(key) || ends.size === 2 * MAX_PATHS) continue;
      const level = spot.snr_db !== undefined && `${spot.snr_db} dB`;
      const latest = [spot.band, level, `${spot.time.slice(0, 5)} UTC`].filter(Boolean).join(" · ");
      const tracked = place.source === "track";
      const stacked = taken.has(`${place.lon} ${place.lat}`);
      taken.add(`${place.lon} ${place.lat}`);
      ends.set(key, {
        type: "Feature",
        geometry: { type: "Point", coordinates: [place.lon, place.lat] },
        properties: { color, rough: place.rough, sender, tracked, stacked, call, where: whereabouts(place), latest },
      });
    }
    const key = `${from?.lon} ${from?.lat} ${to?.lon} ${to?.lat} ${color}`;
    if (!from || !to || paths.has(key)) continue;
    cut = paths.size === MAX_PATHS;
    if (cut) break;
    /** @type {Path} */
    const path = {
      type: "Feature",
      geometry: { type: "LineString", coordinates: greatCircle(from, to) },
      properties: { color, rough: from.rough || to.rough, lane: 0 },
    };
    paths.set(key, path);
    const road = from.grid.slice(0, 4) + to.grid;
    roads.set(road, [...(roads.get(road) ?? []), path]);
  }
  for (const road of roads.values()) spreadBands(road);
  return { paths: [...paths.values()].reverse(), ends: [...ends.values()].reverse(), cut };
}
