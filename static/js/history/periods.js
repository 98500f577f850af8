// Days, months and years, written 2025-06-15, 2025-06 and 2025, and their totals.

import { get } from "../api.js";
import { dayOf } from "../days.js";
import * as format from "../format.js";
import { rangeQuery } from "./range.js";

/** @typedef {"day" | "month" | "year"} Unit */
/** @typedef {{period: string, distance_m: number, moving_s: number, trips: number}} Total */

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
 * @param {import("./range.js").Range} range
 * @param {Unit} by
 * @param {AbortSignal} signal
 * @returns {Promise<Total[]>}
 */
export const totals = (range, by, signal) => get("totals", { ...rangeQuery(range), by, tz: format.zone }, signal);
