// Figures and times as people read them, in the viewer's locale, zone and units.

import { config } from "./config.js";
import { units } from "./preferences.js";

const METERS_PER_MILE = 1609.344;
const METERS_PER_FOOT = 0.3048;

const whole = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const tenths = new Intl.NumberFormat(undefined, { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const moments = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const zone = dates.resolvedOptions().timeZone;

/** @param {number} n */
export const number = (n) => whole.format(n);

/**
 * @param {number} n
 * @param {string} noun in the singular
 */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} meters */
export function altitude(meters) {
  return units() === "imperial" ? `${number(meters / METERS_PER_FOOT)} ft` : `${number(meters)} m`;
}

/** @param {number} meters */
export function distance(meters) {
  const [length, unit] = units() === "imperial" ? [meters / METERS_PER_MILE, "mi"] : [meters / 1000, "km"];
  if (length < 0.5) return altitude(meters);
  return `${(length < 100 ? tenths : whole).format(length)} ${unit}`;
}

/** @param {number} kmh */
export function speed(kmh) {
  return units() === "imperial" ? `${number((kmh * 1000) / METERS_PER_MILE)} mph` : `${number(kmh)} km/h`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  return minutes < 600 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : `${number(minutes / 60)} h`;
}

/**
 * As `duration`, for a total that may come to months.
 * @param {number} seconds
 */
export const timeSpent = (seconds) => (seconds < 72 * 3600 ? duration(seconds) : `${number(seconds / 86_400)} days`);

/** @param {number} n */
export const decimal = (n) => tenths.format(n);

const wallClocks = new Intl.DateTimeFormat(undefined, { timeStyle: "short", timeZone: "UTC" });

/** @param {string} time HH:MM, which is shown as it is, whatever the viewer's zone */
export const wallClock = (time) => wallClocks.format(new Date(`1970-01-01T${time}Z`));

/**
 * Counts in steps of 1024, as the config file and the server's messages do.
 * @param {number} n
 */
export function bytes(n) {
  if (n < 2 ** 20) return `${number(Math.ceil(n / 2 ** 10))} kB`;
  return n < 2 ** 30 ? `${tenths.format(n / 2 ** 20)} MB` : `${tenths.format(n / 2 ** 30)} GB`;
}

/** @typedef {Date | number | string} Time A date, Unix milliseconds or RFC 3339. */

/** @param {Time} time */
export const date = (time) => dates.format(new Date(time));

/** @param {Time} time */
export const moment = (time) => moments.format(new Date(time));

/** @type {(from: Time, to: Time) => string} */
export const dateSpan = (from, to) => dates.formatRange(new Date(from), new Date(to));

/** @type {(from: Time, to: Time) => string} */
export const momentSpan = (from, to) => moments.formatRange(new Date(from), new Date(to));

/** @param {Time} time */
export function ago(time) {
  const minutes = (Date.now() - new Date(time).getTime()) / 60_000;
  if (minutes < -5 || minutes >= 24 * 60) return date(time);
  if (minutes < 1) return "now";
  return minutes < 60 ? `${Math.floor(minutes)} min ago` : `${Math.floor(minutes / 60)} h ago`;
}

/**
 * Makes a sentence of one of the server's messages. A first word that may be a name keeps its case.
 * @param {string} text
 */
export function sentence(text) {
  const capital = text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
  return /[.?!]$/.test(capital) ? capital : `${capital}.`;
}

/**
 * Names a device, with its owner if that is someone else.
 * @param {import("./types.js").DeviceName} name
 */
export const deviceLabel = ({ user, device }) => (user === config.user ? device : `${user} / ${device}`);

/**
 * Returns a user's or a device's name as the server stores it.
 * @param {string} typed
 */
export const cleanName = (typed) => typed.trim().toLowerCase().normalize();
