// Times and figures as the History page and the share page write them.

import { h } from "../dom.js";
import * as format from "../format.js";

/** @typedef {[label: string, value: string | false | undefined]} Figure One without a value is left out. */

const countries = new Intl.DisplayNames(undefined, { type: "region" });
const seconds = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {format.Time} time */
export const exactClock = (time) => seconds.format(new Date(time));

/** @param {string} code */
export const countryName = (code) => countries.of(code);

/**
 * Writes how long something lasted, from two days on in days.
 * @param {number} length in seconds
 */
export function elapsed(length) {
  const hours = Math.round(length / 3600);
  if (hours < 48) return format.duration(length);
  if (hours >= 240 || hours % 24 === 0) return format.count(Math.round(hours / 24), "day");
  return `${Math.floor(hours / 24)} days ${hours % 24} h`;
}

/** @type {(start: format.Time, end: format.Time) => number} */
export const secondsBetween = (start, end) => (new Date(end).getTime() - new Date(start).getTime()) / 1000;

/** @param {{lat: number, lon: number}} place */
export const coordinates = ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

/**
 * Writes a value if it is known.
 * @param {number | undefined} value
 * @param {(value: number) => string} write
 */
export const known = (value, write) => typeof value === "number" && write(value);

/**
 * Returns the content of a dl.stats.
 * @param {Figure[]} list
 */
export const figures = (list) =>
  list.map(([label, value]) => value && h("div", {}, h("dt", {}, label), h("dd", {}, value)));
