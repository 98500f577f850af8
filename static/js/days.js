// Calendar days in the viewer's zone, written YYYY-MM-DD.

/** @param {import("./format.js").Time} time */
export function dayOf(time) {
  const date = new Date(time);
  return [date.getFullYear(), date.getMonth() + 1, date.getDate()].map((n) => String(n).padStart(2, "0")).join("-");
}

/**
 * Returns the first instant of a day, or of one some days later. Days need not have 24 hours.
 * @param {string} day
 */
export function startOf(day, later = 0) {
  const [year, month, date] = day.split("-").map(Number);
  return new Date(year, month - 1, date + later);
}

/** @param {string} text */
export const isDay = (text) => /^(19|20)\d\d-\d\d-\d\d$/.test(text) && dayOf(startOf(text)) === text;
