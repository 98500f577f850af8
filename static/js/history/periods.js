// Days, months and years, written 2025-06-15, 2025-06 and 2025, and their totals.

import { get } from "../api.js";
import { dayOf, startOf } from "../days.js";
import * as format from "../format.js";
import { rangeQuery } from "./range.js";

/** @typedef {"day" | "month" | "year"} Unit */
/** @typedef {{period: string, distance_m: number, moving_s: number, trips: number}} Total */

const DAY_MS = 86_400_000;

/** @type {Record<number, Intl.DateTimeFormat>} by the length of a period */
const NAMES = {
  4: new Intl.DateTimeFormat(undefined, { year: "numeric" }),
  7: new Intl.DateTimeFormat(undefined, { year: "numeric", month: "long" }),
  10: new Intl.DateTimeFormat(undefined, { year: "numeric", month: "short", day: "numeric", weekday: "short" }),
};

/** @param {string} period */
export function periodName(period) {
  const [year, month = 1, day = 1] = period.split("-").map(Number);
  return NAMES[period.length].format(new Date(year, month - 1, day));
}

/**
 * @param {string} period
 * @returns {import("./range.js").Days}
 */
export function daysOf(period) {
  const [year, month, day] = period.split("-").map(Number);
  if (day) return { from: period, to: period };
  return { from: dayOf(new Date(year, (month ?? 1) - 1, 1)), to: dayOf(new Date(year, month ?? 12, 0)) };
}

/**
 * Returns the day, month or year that some days make up exactly, if any.
 * @param {import("./range.js").Days} days
 */
export const periodOf = ({ from, to }) =>
  [10, 7, 4].map((length) => from.slice(0, length)).find((p) => daysOf(p).from === from && daysOf(p).to === to);

/**
 * Returns the days before (-1) or after (1) some days: the next month or year if they are one, or else as many days.
 * @param {import("./range.js").Days} days
 * @param {number} step
 */
export function shifted({ from, to }, step) {
  const period = periodOf({ from, to });
  const neighbour = dayOf(startOf(step < 0 ? from : to, step));
  if (period) return daysOf(neighbour.slice(0, period.length));
  const count = (Date.parse(to) - Date.parse(from)) / DAY_MS + 1;
  return { from: dayOf(startOf(from, step * count)), to: dayOf(startOf(to, step * count)) };
}

/**
 * @param {import("./range.js").Range} range
 * @param {Unit} by
 * @param {AbortSignal} signal
 * @returns {Promise<Total[]>}
 */
export const totals = (range, by, signal) => get("totals", { ...rangeQuery(range), by, tz: format.zone }, signal);
