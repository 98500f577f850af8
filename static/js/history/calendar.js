// A month of days, each with a bar for its distance.

import { dayOf, isDay, startOf } from "../days.js";
import { showError } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { superseding } from "../timing.js";
import { daysOf, periodName, totals } from "./periods.js";
import { closed, currentRange, rangeQuery, selectDays } from "./range.js";

const LEVELS = 4;
/** @type {Record<string, number>} */
const DAY_KEYS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };
/** @type {Record<string, number>} */
const MONTH_KEYS = { PageUp: -1, PageDown: 1 };

const weeks = byId("weeks");
const nextSignal = superseding();
// 1 is Monday and 7 Sunday. Not every browser knows its locale's week.
const firstWeekday = /** @type {any} */ (new Intl.Locale(navigator.language)).getWeekInfo?.().firstDay ?? 1;

/** The day that the keyboard is on. Its month is the one shown. */
let cursor = "";
/** The day from which Shift extends a range. */
let anchor = "";
let followed = "";
/** @type {{of: string, meters: Map<string, number>}} */
let shading = { of: "", meters: new Map() };

const month = () => cursor.slice(0, 7);
const column = (/** @type {string} */ day) => (startOf(day).getDay() - firstWeekday + 7) % 7;
const later = (/** @type {string} */ day, /** @type {number} */ days) => dayOf(startOf(day, days));

/** @param {import("./range.js").Range} range */
function draw(range) {
  const { from, to } = closed(range);
  const first = daysOf(month()).from;
  const longest = Math.max(1, ...shading.meters.values());

  /** @param {string} day */
  function button(day) {
    const meters = shading.meters.get(day);
    const label = `${periodName(day)}: ${meters === undefined ? "no positions" : format.distance(meters)}`;
    const attributes = {
      type: "button",
      tabindex: day === cursor ? 0 : -1,
      title: label,
      "aria-label": label,
      "aria-pressed": String(from <= day && day <= to),
      "aria-current": day === dayOf(Date.now()) && "date",
      "data-end": day === from || day === to,
      "data-day": day,
      // The root keeps one long journey from washing out every other day.
      "data-level": meters !== undefined && Math.ceil(LEVELS * Math.sqrt(meters / longest)),
    };
    return h("button", attributes, String(startOf(day).getDate()));
  }

  const rows = [];
  for (let start = later(first, -column(first)); start <= daysOf(month()).to; start = later(start, 7)) {
    const days = Array.from({ length: 7 }, (_, i) => later(start, i));
    rows.push(h("tr", {}, ...days.map((day) => h("td", {}, day.startsWith(month()) && button(day)))));
  }
  const hadFocus = weeks.contains(document.activeElement);
  fill(weeks, rows);
  if (hadFocus) weeks.querySelector(/** @type {"button"} */ ('[tabindex="0"]'))?.focus({ preventScroll: true });
  byId("month").textContent = periodName(month());
}

/**
 * @param {import("./range.js").Range} range
 * @param {boolean} fresh whether to fetch a month's totals again
 */
async function show(range, fresh) {
  const shown = { ...range, ...daysOf(month()) };
  const of = JSON.stringify(rangeQuery(shown));
  const isNew = of !== shading.of;
  if (isNew) shading = { of, meters: new Map() };
  draw(range);
  if (!isNew && !fresh) return;
  const days = await totals(shown, "day", nextSignal());
  const meters = new Map(days.map((day) => [day.period, day.distance_m]));
  if (JSON.stringify([...meters]) === JSON.stringify([...shading.meters])) return;
  shading = { of, meters };
  draw(range);
}

/** @param {import("./range.js").Range} range */
export function renderCalendar(range) {
  const { from, to } = closed(range);
  if (followed !== from + to) {
    // Days that were chosen elsewhere bring their month with them.
    if (cursor !== from && cursor !== to) cursor = to;
    if (anchor !== from && anchor !== to) anchor = from;
    followed = from + to;
  }
  return show(range, true);
}

/** @param {string} day */
function moveTo(day) {
  const range = currentRange();
  if (!range || !isDay(day)) return;
  cursor = day;
  show(range, false).catch(showError);
}

/** @param {number} months */
function monthsOn(months) {
  const date = startOf(cursor);
  const last = new Date(date.getFullYear(), date.getMonth() + months + 1, 0);
  return dayOf(last.setDate(Math.min(date.getDate(), last.getDate())));
}

/**
 * @param {string} day
 * @param {boolean} extend
 */
function choose(day, extend) {
  cursor = day;
  if (!extend) anchor = day;
  const [from, to] = [anchor, day].sort();
  selectDays({ from, to });
}

weeks.onclick = (event) => {
  const { day } = /** @type {HTMLElement} */ (event.target).dataset;
  if (day) choose(day, event.shiftKey);
};
weeks.onkeydown = (event) => {
  const { key, shiftKey } = event;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (key in DAY_KEYS) moveTo(later(cursor, DAY_KEYS[key]));
  else if (key in MONTH_KEYS) moveTo(monthsOn(MONTH_KEYS[key] * (shiftKey ? 12 : 1)));
  else if (key === "Home" || key === "End") moveTo(later(cursor, (key === "End" ? 6 : 0) - column(cursor)));
  else if (key === "Enter" || key === " ") choose(cursor, shiftKey);
  else return;
  event.preventDefault();
};
byId("month-before").onclick = () => moveTo(monthsOn(-1));
byId("month-after").onclick = () => moveTo(monthsOn(1));
byId("month").onclick = () => selectDays(daysOf(month()));

const A_SUNDAY = "2023-01-01";
fill(
  byId("weekdays"),
  Array.from({ length: 7 }, (_, i) =>
    h("th", { scope: "col" }, startOf(A_SUNDAY, firstWeekday + i).toLocaleDateString(undefined, { weekday: "short" })),
  ),
);
