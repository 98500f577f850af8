// Times and figures as the History page and the share page write them.

import { dayOf } from "../days.js";
import { h } from "../dom.js";
import * as format from "../format.js";

/** @typedef {[label: string, value: string | false | undefined]} Figure One without a value is left out. */

const minutes = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const days = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const seconds = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {format.Time} time */
export const clock = (time) => minutes.format(new Date(time));

/** @param {format.Time} time */
export const exactClock = (time) => seconds.format(new Date(time));

/**
 * Writes a span under the heading of a day. An end on another day has its date.
 * @param {string} start
 * @param {string} end
 * @param {string} day
 */
export function spanOn(start, end, day) {
  const [from, to] = [start, end].map((time) => {
    if (dayOf(time) === day) return clock(time);
    return dayOf(time).startsWith(day.slice(0, 4))
      ? `${days.format(new Date(time))}, ${clock(time)}`
      : format.moment(time);
  });
  return from === to ? from : `${from} – ${to}`;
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
