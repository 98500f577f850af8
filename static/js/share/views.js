// What a share link shows: a trip, a journey, or a position that moves.

import { apiUrl } from "../api.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { coordinates, exactClock, figures, known } from "../history/figures.js";
import { createPlayer } from "../history/player.js";
import { beside } from "../map/geometry.js";
import { fit, openMap } from "../map/map.js";
import { addRider } from "../map/rider.js";
import { color, dotLayer, themed, trackLayers } from "../map/style.js";

/** @typedef {{bounds: import("../types.js").Bounds | null, distance_m: number, moving_s: number, trips: number, unrecorded_m: number}} Extent */
/** @typedef {import("../history/player.js").Sample & {break?: boolean}} Sample No line leads to a break. */
/** @typedef {{kind: "trip", expires_at: string, name: string, start?: string, end?: string, extent: Extent, profile: Sample[]}} SharedTrip */
/**
 * @typedef {{kind: "journey", expires_at: string, name: string, first_day: string, last_day: string, extent: Extent,
 *   countries: {name: string, days: number, cities: {name: string}[]}[], map: GeoJSON.FeatureCollection}} SharedJourney
 */
/**
 * @typedef {{kind: "live", expires_at: string, position: null | {tst: number, lat: number, lon: number,
 *   speed_kmh?: number, altitude_m?: number, accuracy?: number, address?: string}}} SharedPosition
 */

const MOST_CITIES = 8;
// A journey's days are dates, which no time zone may shift.
const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "long", timeZone: "UTC" });

/** @type {Sample[]} */
let samples = [];

/** @param {number} tst */
function isInBreak(tst) {
  const next = samples.find((sample) => sample.tst >= tst);
  return next?.break && next.tst > tst;
}

const ready = openMap({ anonymous: true }).then(async (map) => {
  const place = await addRider(map);
  const player = createPlayer((at, follow) => place(at && isInBreak(at.tst) ? null : at, follow));
  return { map, place, player };
});

let framed = false;

/**
 * @param {string} title
 * @param {string} subtitle
 * @param {import("../history/figures.js").Figure[]} stats
 */
function describe(title, subtitle, stats) {
  document.title = `${title} · Wavetrail`;
  byId("trip-name").textContent = title;
  byId("trip-when").textContent = subtitle;
  fill(byId("trip-stats"), figures(stats));
}

/** @returns {import("maplibre-gl").LayerSpecification[]} */
const layers = () => [
  {
    id: "trip-gaps",
    source: "trip",
    type: "line",
    filter: ["==", ["get", "kind"], "gap"],
    paint: { "line-color": color("muted"), "line-width": 1.5, "line-dasharray": [2, 3] },
  },
  ...trackLayers("trip", { filter: ["==", ["get", "kind"], "trip"] }),
  dotLayer("trip", { filter: ["==", ["get", "kind"], "stay"] }),
];

/**
 * @param {GeoJSON.GeoJSON} data whose features have a kind
 * @param {Extent} extent
 * @param {string} path the link's route
 */
async function draw(data, { bounds }, path) {
  const { map } = await ready;
  if (!map) {
    const src = apiUrl(`${path}/map.svg`);
    return fill(byId("map"), [h("img", { class: "picture", alt: "Map of the track", src })]);
  }
  const source = /** @type {import("maplibre-gl").GeoJSONSource | undefined} */ (map.getSource("trip"));
  if (source) return void source.setData(data);
  map.addSource("trip", { type: "geojson", data });
  themed(map, layers);
  if (bounds) fit(map, bounds);
}

/** @param {Sample[]} profile */
function linesOf(profile) {
  /** @type {number[][][]} */
  const lines = [];
  let east = profile[0]?.lon;
  for (const sample of profile) {
    east = beside(sample.lon, east);
    if (sample.break || lines.length === 0) lines.push([]);
    lines.at(-1)?.push([east, sample.lat]);
  }
  return lines.filter((line) => line.length > 1);
}

/**
 * @param {SharedTrip} trip
 * @param {string} path the link's route
 */
export async function showTrip({ name, start, end, extent, profile }, path) {
  describe(name, start && end ? format.momentSpan(start, end) : "This link has nothing to show.", [
    ["Distance", start && format.distance(extent.distance_m)],
    ["Moving", start && format.duration(extent.moving_s)],
    ["Average", extent.moving_s > 0 && format.speed((3.6 * extent.distance_m) / extent.moving_s)],
  ]);
  samples = profile;
  (await ready).player.load(profile);
  /** @type {GeoJSON.MultiLineString} */
  const geometry = { type: "MultiLineString", coordinates: linesOf(profile) };
  await draw({ type: "Feature", properties: { kind: "trip" }, geometry }, extent, path);
}

/** @param {SharedJourney["countries"][number]} country */
function countryRow({ name, days, cities }) {
  const names = cities.slice(0, MOST_CITIES).map((city) => city.name);
  if (cities.length > MOST_CITIES) names.push(`and ${cities.length - MOST_CITIES} more`);
  const about = h("div", {}, h("strong", {}, name), h("p", { class: "hint" }, names.join(", ") || "Passed through"));
  return h("li", {}, about, h("span", {}, format.count(days, "day")));
}

/**
 * @param {SharedJourney} journey
 * @param {string} path the link's route
 */
export async function showJourney({ name, first_day, last_day, extent, countries, map }, path) {
  describe(name, dates.formatRange(new Date(first_day), new Date(last_day)), [
    ["Distance", format.distance(extent.distance_m)],
    ["Moving", format.duration(extent.moving_s)],
    ["Trips", String(extent.trips)],
    ["Not recorded", extent.unrecorded_m > 0 && format.distance(extent.unrecorded_m)],
  ]);
  byId("countries").hidden = countries.length === 0;
  fill(byId("country-list"), countries.map(countryRow));
  await draw(map, extent, path);
}

/** @param {SharedPosition} shared */
export async function showLive({ position }) {
  const { map, place } = await ready;
  byId("map").hidden = !map;
  const elsewhere = byId("elsewhere", HTMLAnchorElement);
  elsewhere.hidden = !position;
  if (!position) {
    byId("recentre").hidden = true;
    describe("Live position", "There is no position to show now. It appears here as soon as there is one.", []);
    return place(null);
  }
  const { tst, lat, lon, address } = position;
  elsewhere.href = `geo:${lat},${lon}?q=${lat},${lon}`;
  const seen = `Last seen ${format.ago(tst * 1000)}, at ${exactClock(tst * 1000)} · ${coordinates(position)}`;
  describe(address ? `Near ${address}` : "Live position", seen, [
    ["Speed", known(position.speed_kmh, format.speed)],
    ["Altitude", known(position.altitude_m, format.altitude)],
    ["Accuracy", known(position.accuracy, format.altitude)],
  ]);
  if (!map) return;
  const recentre = byId("recentre");
  recentre.onclick = () => {
    recentre.hidden = true;
    fit(map, [lon, lat, lon, lat]);
  };
  if (!framed) {
    framed = true;
    fit(map, [lon, lat, lon, lat]);
    map.on("dragstart", () => {
      recentre.hidden = false;
    });
  }
  place(position, Boolean(recentre.hidden));
}

/** Stops any playback, once the link has ended. */
export const clear = () => ready.then(({ player }) => player.load([]));
