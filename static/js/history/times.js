// Times as the clocks of a place showed them, or in the viewer's zone if they prefer that.

import * as format from "../format.js";
import { recall, remember } from "../preferences.js";

/** @typedef {{time: format.Time, zone: string}} Moment An instant, and the zone to write it in. */

/** @satisfies {Record<string, Intl.DateTimeFormatOptions>} */
const STYLES = {
  clock: { timeStyle: "short" },
  exactClock: { timeStyle: "medium" },
  day: { month: "short", day: "numeric" },
  date: { dateStyle: "medium" },
  zone: { timeZoneName: "short" },
  sortable: { dateStyle: "short", timeStyle: "medium" },
};

/** @type {Map<string, Intl.DateTimeFormat>} Making one takes far longer than using it. */
const formats = new Map();
let local = recall("times") !== "mine";

export const showsLocalTimes = () => local;

/** @param {boolean} wanted */
export function showLocalTimes(wanted) {
  local = wanted;
  remember("times", wanted ? null : "mine");
}

/**
 * @param {keyof typeof STYLES} style
 * @param {string} zone One that this browser does not know is taken as the viewer's.
 * @returns {Intl.DateTimeFormat}
 */
function formatIn(style, zone) {
  const key = `${style} ${zone}`;
  // Swedish writes dates and times as ISO 8601 does.
  const locale = style === "sortable" ? "sv-SE" : undefined;
  let found = formats.get(key);
  try {
    found ??= new Intl.DateTimeFormat(locale, { ...STYLES[style], timeZone: zone });
  } catch {
    found = new Intl.DateTimeFormat(locale, STYLES[style]);
  }
  formats.set(key, found);
  return found;
}

/** @type {(style: keyof typeof STYLES, moment: Moment) => string} */
export const write = (style, { time, zone }) => formatIn(style, zone).format(new Date(time));

/** @type {(time: format.Time, place: {timezone: string}) => Moment} */
export const momentAt = (time, { timezone }) => ({ time, zone: local ? timezone : format.zone });

/**
 * Returns a moment as a datetime-local field holds it, to the second.
 * @param {Moment} moment
 */
export const wallClock = (moment) => write("sortable", moment).replace(" ", "T");

/** @param {Moment} moment */
export const localDay = (moment) => wallClock(moment).slice(0, 10);

/**
 * Returns the Unix milliseconds at which a zone's clocks showed a time.
 * @param {string} wall as `wallClock` writes it
 * @param {string} zone
 */
export function instantOf(wall, zone) {
  const asUTC = Date.parse(`${wall}Z`);
  const offset = (/** @type {number} */ time) => Date.parse(`${wallClock({ time, zone })}Z`) - time;
  // The clocks may have been changed between the first estimate and the instant.
  return asUTC - offset(asUTC - offset(asUTC));
}

/**
 * Reports whether the viewer's clocks showed another time.
 * @param {Moment} moment
 */
export const isForeign = ({ time, zone }) =>
  zone !== format.zone && wallClock({ time, zone }) !== wallClock({ time, zone: format.zone });

/** @param {Moment} moment */
export const zoneName = ({ time, zone }) =>
  formatIn("zone", zone)
    .formatToParts(new Date(time))
    .find(({ type }) => type === "timeZoneName")?.value ?? zone;

/**
 * Writes a span under the heading of a day, or with no day on its own. An end on another day has its date,
 * and the zones are named if one is foreign.
 * @param {Moment} start
 * @param {Moment} end
 */
export function span(start, end, day = "") {
  /** @type {(moment: Moment, known: string) => string} */
  const text = (moment, known) => {
    if (localDay(moment) === known) return write("clock", moment);
    const sameYear = localDay(moment).slice(0, 4) === known.slice(0, 4);
    return `${write(sameYear ? "day" : "date", moment)}, ${write("clock", moment)}`;
  };
  const from = text(start, day);
  const to = text(end, day || localDay(start));
  const [fromZone, toZone] = [start, end].map((m) => (isForeign(start) || isForeign(end) ? ` ${zoneName(m)}` : ""));
  if (fromZone !== toZone) return `${from}${fromZone} – ${to}${toZone}`;
  return text(start, "") === text(end, "") ? from + toZone : `${from} – ${to}${toZone}`;
}
