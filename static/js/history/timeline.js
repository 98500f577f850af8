// Trips, stays, gaps and region events in time order, under their days.

import { apiUrl, get } from "../api.js";
import { dayOf, startOf } from "../days.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { deviceKey } from "../selection.js";
import { countryName, elapsed, secondsBetween } from "./figures.js";
import { modeIcon, modeLabel } from "./modes.js";
import { periodName, totals } from "./periods.js";
import { DEFAULT_RADIUS, spotParam } from "./pin.js";
import { closed, rangeQuery, selectWithin, tab } from "./range.js";
import { endsOf, openRow, rowName, rowQuery, rowSpan, rowsIn } from "./rows.js";
import { isForeign, localDay, momentAt, showLocalTimes, showsLocalTimes, span } from "./times.js";

/** @typedef {import("./range.js").Range} Range */
/** @typedef {import("./rows.js").Row} Row */
/**
 * @typedef {import("../types.js").DeviceName & {time: string, event: string, region: string, lat: number | null,
 *   lon: number | null}} Transition
 */
/** @typedef {Transition & {kind: "crossing", start: string}} Crossing */
/** @typedef {(string | false | undefined)[]} Facts */

// A page ends with the day that reaches either of these.
const DAYS_A_PAGE = 7;
const TRIPS_A_PAGE = 40;
const MAX_ENTRIES = 1000;
const THUMBNAIL = { width: 64, height: 48 };

/**
 * Cuts a range into pages, the earliest first.
 * @param {Range} range
 * @param {import("./periods.js").Total[]} days those with positions
 */
function pages(range, days) {
  const list = [{ ...range }];
  let count = 0;
  let trips = 0;
  for (const day of days) {
    if (count === DAYS_A_PAGE || trips >= TRIPS_A_PAGE) {
      list[list.length - 1].to = dayOf(startOf(day.period, -1));
      list.push({ ...range, from: day.period });
      count = 0;
      trips = 0;
    }
    count++;
    trips += day.trips;
  }
  return list;
}

/** @param {Facts} facts */
const hint = (facts) => h("span", { class: "hint" }, facts.filter(Boolean).join(" · "));

/** @param {import("./rows.js").Trip} trip */
function thumbnail(trip) {
  // A browser reuses an image by its address, so the address changes with the trip.
  const src = apiUrl("map.svg", { ...rowQuery(trip), ...THUMBNAIL, v: trip.points });
  return h("img", { loading: "lazy", alt: "", ...THUMBNAIL, src });
}

/**
 * @param {Row} row
 * @param {string} day
 * @param {Facts} more
 */
function describe(row, day, more) {
  const when = rowSpan(row, day);
  if (row.kind === "trip") {
    const how = hint([modeLabel(row), row.purpose, row.note, ...more]);
    how.prepend(modeIcon(row.mode));
    how.classList.add("how");
    return [h("strong", {}, rowName(row)), hint([when, format.distance(row.distance_m)]), how];
  }
  const seconds = secondsBetween(row.start, row.end);
  const line = row.kind === "gap" && `${format.distance(row.distance_m)} in a straight line`;
  return [rowName(row), hint([when, seconds > 0 && elapsed(seconds), line, ...more])];
}

/**
 * @param {Row} row
 * @param {string} day
 * @param {Facts} more
 */
function rowEntry(row, day, more) {
  const attributes = {
    class: `entry ${row.kind}`,
    "data-key": `${row.kind} ${row.start}`,
    "data-named": row.kind === "stay" && Boolean(row.place_name),
    click: () => openRow(row),
  };
  const text = h("span", {}, ...describe(row, day, [...more, row.corrections && "corrected"]));
  return h("button", attributes, row.kind === "trip" ? thumbnail(row) : h("i"), text);
}

/**
 * @param {Transition} transition
 * @param {Facts} facts
 */
function crossingEntry({ time, event, region, lat, lon }, facts) {
  const click = () =>
    lat !== null && lon !== null && selectWithin({ spot: spotParam({ lat, lon, radius_m: DEFAULT_RADIUS }) });
  const title = `${{ enter: "Entered", leave: "Left" }[event] ?? "Crossed"} ${region || "a region"}`;
  const attributes = { class: "entry crossing", "data-key": `${event} ${time}`, click };
  return h("button", attributes, h("i"), h("span", {}, title, hint(facts)));
}

/** @param {Row[]} rows */
function zoneSwitch(rows) {
  const differs = rows.some((row) =>
    endsOf(row).some(({ timezone }) => isForeign({ time: row.start, zone: timezone })),
  );
  /** @type {(label: string, local: boolean) => HTMLElement} */
  const choice = (label, local) =>
    tab(label, local === showsLocalTimes(), () => {
      showLocalTimes(local);
      selectWithin({});
    });
  const attributes = { id: "times", class: "tabs", role: "group", "aria-label": "Times" };
  return differs && h("div", attributes, choice("Local time", true), choice("My time", false));
}

/**
 * @param {Row[]} rows
 * @param {Transition[]} transitions
 * @param {Range} range
 */
function draw(rows, transitions, range) {
  /** @type {Crossing[]} */
  const crossings = transitions.map((transition) => ({ ...transition, kind: "crossing", start: transition.time }));
  const entries = [...rows, ...crossings].sort((a, b) => Date.parse(a.start) - Date.parse(b.start));
  const countries = new Set(rows.flatMap(endsOf).flatMap(({ country_code }) => country_code ?? []));
  const opening = range.from ? startOf(range.from).getTime() : 0;
  /** @type {import("../dom.js").Child[]} */
  const parts = [zoneSwitch(rows)];
  let list = h("ul");
  let listedDay = "";
  // A region event has no zone of its own, and takes that of the row that it falls in.
  let place = rows.length ? endsOf(rows[0])[0] : { timezone: format.zone };
  for (const entry of entries.slice(0, MAX_ENTRIES)) {
    if (entry.kind !== "crossing") [place] = endsOf(entry);
    // What began before the range is listed under its first day.
    const moment = momentAt(entry.start, place);
    const day = Date.parse(entry.start) < opening ? firstDay(entry, range, place) : localDay(moment);
    if (day !== listedDay) {
      listedDay = day;
      list = h("ul", { class: "entries" });
      parts.push(h("h3", {}, periodName(day)), list);
    }
    const owner = !range.device && (!range.joined || entry.kind === "trip") && format.deviceLabel(entry);
    const country =
      entry.kind === "stay" && countries.size > 1 && entry.country_code && countryName(entry.country_code);
    const button =
      entry.kind === "crossing"
        ? crossingEntry(entry, [span(moment, moment, day), owner])
        : rowEntry(entry, day, [country, owner]);
    list.append(h("li", {}, button));
  }
  const more = entries.length - MAX_ENTRIES;
  const advice = `${format.number(more)} more are not listed. Choose one day or one device.`;
  return [...parts, more > 0 && h("p", { class: "note" }, advice)];
}

/**
 * Returns the range's first day, or an earlier one if by the place's clocks the entry was over before it.
 * @param {Row | Crossing} entry
 * @param {Range} range
 * @param {{timezone: string}} place
 */
function firstDay(entry, range, place) {
  const lastDay = localDay(momentAt("end" in entry ? entry.end : entry.start, place));
  return [lastDay, range.from].sort()[0];
}

/** @param {Range} page */
function pageName(page) {
  const { from, to } = closed(page);
  return format.dateSpan(startOf(from), startOf(to));
}

/**
 * @param {Range} range
 * @param {number} wanted how many pages back from the latest
 * @param {AbortSignal} signal
 * @returns {Promise<import("./list.js").Page>}
 */
export async function timelinePage(range, wanted, signal) {
  const isOneDay = range.from && range.from === range.to;
  const all = isOneDay ? [range] : pages(range, await totals(range, "day", signal)).reverse();
  const index = Math.min(wanted, all.length - 1);
  const query = rangeQuery(all[index]);
  /** @type {[Row[], Transition[]]} */
  const [rows, transitions] = await Promise.all([rowsIn(all[index], signal), get("transitions", query, signal)]);
  const shown = new Set(range.devices.map(deviceKey));
  const own = transitions.filter((transition) => shown.has(deviceKey(transition)));
  const data = [query, rows, own, showsLocalTimes()];
  return { index, names: all.map(pageName), data, draw: () => draw(rows, own, all[index]) };
}
