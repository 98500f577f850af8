// Geometry on the sphere. Points are [longitude, latitude] in degrees.

import { beside } from "../map/geometry.js";
import { DAY } from "./records.js";

/** @typedef {{lat: number, lon: number}} Point */

const { sin, cos, tan, asin, atan, atan2, hypot } = Math;
const RADIAN = Math.PI / 180;
const EARTH_KM = 6371.0088;
const STEP_KM = 120;

/** @param {Point} point */
const vector = ({ lat, lon }) => [
  cos(lat * RADIAN) * cos(lon * RADIAN),
  cos(lat * RADIAN) * sin(lon * RADIAN),
  sin(lat * RADIAN),
];

/** @type {(a: Point, b: Point) => number} */
export function kilometers(a, b) {
  const [u, v] = [vector(a), vector(b)];
  return 2 * EARTH_KM * asin(Math.min(1, hypot(u[0] - v[0], u[1] - v[1], u[2] - v[2]) / 2));
}

/**
 * Returns the short path. Its longitudes run on past ±180, so that it does not jump at the date line.
 * @param {Point} from
 * @param {Point} to
 * @returns {number[][]}
 */
export function greatCircle(from, to) {
  const km = kilometers(from, to);
  // Between antipodes every way is as short, so a small nudge picks one.
  const [u, v] = [vector(from), vector(km > 20_014 ? { lat: to.lat + 0.05, lon: to.lon } : to)];
  const [angle, steps] = [Math.min(km, 20_010) / EARTH_KM, Math.ceil(km / STEP_KM)];
  const line = [[from.lon, from.lat]];
  const add = (/** @type {number} */ lon, /** @type {number} */ lat) =>
    line.push([beside(lon, line[line.length - 1][0]), lat]);
  for (let step = 1; step < steps; step++) {
    const [x, y, z] = u.map((_, i) => u[i] * sin(angle * (1 - step / steps)) + v[i] * sin((angle * step) / steps));
    add(atan2(y, x) / RADIAN, atan2(z, hypot(x, y)) / RADIAN);
  }
  add(to.lon, to.lat);
  return line;
}

/**
 * Returns the middle of a Maidenhead square, or null for other text.
 * @param {string} grid
 * @returns {Point | null}
 */
export function gridCenter(grid) {
  if (!/^[A-R]{2}\d\d([A-X]{2}(\d\d)?)?$/i.test(grid)) return null;
  const values = [...grid].map((letter) => Number.parseInt(letter, 36) - (/\d/.test(letter) ? 0 : 10));
  const heights = [10, 1, 1 / 24, 1 / 240].slice(0, grid.length / 2);
  const along = (/** @type {number} */ axis) =>
    heights.reduce((sum, height, i) => sum + height * values[2 * i + axis], heights[heights.length - 1] / 2 - 90);
  return { lon: 2 * along(0), lat: along(1) };
}

/**
 * Returns the line between day and night, west to east, and the ring round the night.
 * @param {number} time Unix milliseconds
 */
export function nightAt(time) {
  const days = (time - Date.UTC(2000, 0, 1, 12)) / DAY;
  const anomaly = (357.528 + 0.9856003 * days) * RADIAN;
  const longitude = (280.46 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.02 * sin(2 * anomaly)) * RADIAN;
  const tilt = 23.437 * RADIAN;
  const declination = asin(sin(tilt) * sin(longitude));
  const noon = atan2(cos(tilt) * sin(longitude), cos(longitude)) / RADIAN - (280.46062 + 360.98564737 * days);
  const line = Array.from({ length: 721 }, (_, i) => {
    const lon = i / 2 - 180;
    return [lon, atan(-cos((lon - noon) * RADIAN) / tan(declination)) / RADIAN];
  });
  const darkPole = declination > 0 ? -90 : 90;
  return { line, ring: [...line, [180, darkPole], [-180, darkPole], line[0]] };
}
