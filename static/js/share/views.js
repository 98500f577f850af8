// What a share link shows: a trip, or a position that moves.

import { apiUrl } from "../api.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { coordinates, exactClock, figures, known } from "../history/figures.js";
import { createPlayer } from "../history/player.js";
import { beside } from "../map/geometry.js";
import { fit, openMap } from "../map/map.js";
import { addRider } from "../map/rider.js";
import { themed, trackLayers } from "../map/style.js";

/**
 * @typedef {{kind: "trip", expires_at: string, name: string, start: string, end: string,
 *   extent: {bounds: import("../types.js").Bounds | null, distance_m: number, moving_s: number},
 *   profile: import("../history/player.js").Sample[]}} SharedTrip
 */
/**
 * @typedef {{kind: "live", expires_at: string, position: null | {tst: number, lat: number, lon: number,
 *   speed_kmh?: number, altitude_m?: number, accuracy?: number, address?: string}}} SharedPosition
 */

const ready = openMap({ anonymous: true }).then(async (map) => {
  const place = await addRider(map);
  return { map, place, player: createPlayer(place) };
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

/**
 * @param {SharedTrip} trip
 * @param {string} path the link's route
 */
export async function showTrip({ name, start, end, extent, profile }, path) {
  describe(name, profile.length ? format.momentSpan(start, end) : "This trip's positions have been deleted.", [
    ["Distance", format.distance(extent.distance_m)],
    ["Moving", format.duration(extent.moving_s)],
    ["Average", extent.moving_s > 0 && format.speed((3.6 * extent.distance_m) / extent.moving_s)],
  ]);
  const { map, player } = await ready;
  player.load(profile);
  if (!map) {
    const src = apiUrl(`${path}/map.svg`);
    return fill(byId("map"), [h("img", { class: "picture", alt: "Map of the trip", src })]);
  }
  let east = profile[0]?.lon;
  const line = profile.map(({ lon, lat }) => {
    east = beside(lon, east);
    return [east, lat];
  });
  /** @type {GeoJSON.MultiLineString} */
  const data = { type: "MultiLineString", coordinates: line.length > 1 ? [line] : [] };
  const source = /** @type {import("maplibre-gl").GeoJSONSource | undefined} */ (map.getSource("trip"));
  if (source) return void source.setData(data);
  map.addSource("trip", { type: "geojson", data });
  themed(map, () => trackLayers("trip"));
  if (extent.bounds) fit(map, extent.bounds);
}

/** @param {SharedPosition} shared */
export async function showLive({ position }) {
  const { map, place } = await ready;
  byId("map").hidden = !map;
  const elsewhere = byId("elsewhere", HTMLAnchorElement);
  elsewhere.hidden = !position;
  if (!position) {
    describe("Live position", "No position has been reported yet. It appears here as soon as there is one.", []);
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
