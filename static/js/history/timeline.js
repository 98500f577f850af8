// Trips, stays and region events in time order, under their days.

import { apiUrl, get } from "../api.js";
import { dayOf, startOf } from "../days.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { clock, coordinates, secondsBetween, spanOn } from "./figures.js";
import { periodName, totals } from "./periods.js";
import { rangeQuery } from "./range.js";
import { showPlace } from "./track.js";
import { openTrip, tripQuery } from "./trip.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */
/** @typedef {import("./range.js").Range} Range */
/** @typedef {DeviceName & {start: string, end: string, lat: number, lon: number, place?: string}} Stay */
/**
 * @typedef {DeviceName & {time: string, event: string, region: string, lat: number | null,
 *   lon: number | null}} Transition
 */
/** @typedef {DeviceName & {start: string, draw: (day: string, owner: string) => HTMLElement}} Entry */

// A page ends with the day that reaches either of these.
const DAYS_A_PAGE = 7;
const TRIPS_A_PAGE = 40;
const MAX_ENTRIES = 1000;
const THUMBNAIL = { width: 64, height: 48 };

/**
 * Cuts a range into pages, the latest first.
 * @param {Range} range
 * @param {import("./periods.js").Total[]} days those with positions
 */
function pages(range, days) {
  const list = [range];
  let [count, trips] = [0, 0];
  for (const day of days.toReversed()) {
    if (count === DAYS_A_PAGE || trips >= TRIPS_A_PAGE) {
      const [last] = list.splice(-1);
      list.push({ ...last, from: dayOf(startOf(day.period, 1)) }, { ...range, to: day.period });
      [count, trips] = [0, 0];
    }
    [count, trips] = [count + 1, trips + day.trips];
  }
  return list;
}

/**
 * @param {Record<string, string | (() => unknown)>} attributes
 * @param {HTMLElement} picture
 * @param {import("../dom.js").Child} title
 * @param {(string | false)[]} facts
 */
const row = (attributes, picture, title, facts) =>
  h(
    "button",
    attributes,
    picture,
    h("span", {}, title, h("span", { class: "hint" }, facts.filter(Boolean).join(" · "))),
  );

/**
 * @param {import("./trip.js").Trip} trip
 * @returns {Entry}
 */
const tripEntry = (trip) => ({
  ...trip,
  draw(day, owner) {
    // A browser reuses an image by its address, so the address changes with the trip.
    const src = apiUrl("map.svg", { ...tripQuery(trip), ...THUMBNAIL, v: trip.points });
    return row(
      { class: "entry trip", "data-key": `trip ${trip.start}`, click: () => openTrip(trip) },
      h("img", { loading: "lazy", alt: "", ...THUMBNAIL, src }),
      h("strong", {}, trip.name),
      [spanOn(trip.start, trip.end, day), format.distance(trip.distance_m), owner],
    );
  },
});

/**
 * @param {Stay} stay
 * @returns {Entry}
 */
const stayEntry = (stay) => ({
  ...stay,
  draw(day, owner) {
    const seconds = secondsBetween(stay.start, stay.end);
    const where = stay.place ? `near ${stay.place}` : `at ${coordinates(stay)}`;
    return row(
      { class: "entry stay", "data-key": `stay ${stay.start}`, click: () => showPlace(stay) },
      h("i"),
      `${seconds ? "Stay" : "Seen"} ${where}`,
      [spanOn(stay.start, stay.end, day), seconds > 0 && format.duration(seconds), owner],
    );
  },
});

/**
 * @param {Transition} transition
 * @returns {Entry}
 */
const transitionEntry = ({ user, device, time, event, region, lat, lon }) => ({
  user,
  device,
  start: time,
  draw: (_, owner) =>
    row(
      {
        class: "entry crossing",
        "data-key": `${event} ${time}`,
        click: () => lat !== null && lon !== null && showPlace({ lat, lon }),
      },
      h("i"),
      `${{ enter: "Entered", leave: "Left" }[event] ?? "Crossed"} ${region || "a region"}`,
      [clock(time), owner],
    ),
});

/**
 * @param {Entry[]} entries
 * @param {Range} range
 */
function draw(entries, range) {
  /** @type {Map<string, HTMLElement>} */
  const lists = new Map();
  for (const entry of entries.slice(0, MAX_ENTRIES)) {
    // What began before the range is listed under its first day.
    const day = [dayOf(entry.start), range.from].sort()[1];
    const list = lists.get(day) ?? h("ul", { class: "entries" });
    list.append(h("li", {}, entry.draw(day, range.device ? "" : format.deviceLabel(entry))));
    lists.set(day, list);
  }
  const more = entries.length - MAX_ENTRIES;
  return [
    ...[...lists].flatMap(([day, list]) => [h("h3", {}, periodName(day)), list]),
    more > 0 && h("p", { class: "note" }, `${format.number(more)} more are not listed. Choose one day or one device.`),
  ];
}

/**
 * @param {Range} range
 * @param {number} wanted
 * @param {AbortSignal} signal
 * @returns {Promise<import("./list.js").Page>}
 */
export async function timelinePage(range, wanted, signal) {
  const all = range.from && range.from === range.to ? [range] : pages(range, await totals(range, "day", signal));
  const index = Math.min(wanted, all.length - 1);
  const query = rangeQuery(all[index]);
  const lists = await Promise.all(["stays", "transitions", "trips"].map((path) => get(path, query, signal)));
  const [stays, transitions, trips] = lists;
  /** @type {Entry[]} */
  const entries = [...stays.map(stayEntry), ...transitions.map(transitionEntry), ...trips.map(tripEntry)];
  entries.sort((a, b) => Date.parse(a.start) - Date.parse(b.start));
  return { index, count: all.length, data: [query, lists], draw: () => draw(entries, all[index]) };
}
