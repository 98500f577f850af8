// Draws what a report puts on its map (scene in web/reports.go).

import { openFragment } from "../actions.js";
import { apiUrl, get } from "../api.js";
import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import { beside, boundsOf, ring } from "../map/geometry.js";
import { fit, openMap, showPicture } from "../map/map.js";
import { color, gapLayer, themed, trackLayers } from "../map/style.js";

/** @typedef {import("../map/map.js").MapView} MapView */
/** @typedef {import("../api.js").Query} Query */
/** @typedef {{label: string, lat: number, lon: number, radius_m: number, named: boolean, link?: string}} Pin */
/**
 * @typedef {{track?: Query, bounds?: import("../types.js").Bounds, pins?: Pin[], picture: Query | null,
 *   click?: string}} Scene
 */

const MAX_TILE_ZOOM = 18;
// Of a list of places, the map opens on those within so many degrees of the first.
const NEARBY_DEGREES = 0.5;

/** @type {() => Scene} */
const currentScene = () => JSON.parse(byId("scene").dataset.scene ?? "");

/** @returns {any[]} */
function pinLayers() {
  const source = "pins";
  const shade = ["case", ["get", "named"], color("good"), color("warn")];
  const isPoint = ["==", ["geometry-type"], "Point"];
  const isNumber = ["!", ["get", "named"]];
  return [
    { id: "pin-area", source, type: "fill", paint: { "fill-color": shade, "fill-opacity": 0.15 } },
    { id: "pin-edge", source, type: "line", paint: { "line-color": shade, "line-width": 1.5 } },
    {
      id: "pin-dot",
      source,
      type: "circle",
      filter: isPoint,
      paint: {
        "circle-color": shade,
        "circle-radius": ["case", isNumber, 10, 5],
        "circle-stroke-color": color("surface"),
        "circle-stroke-width": 1.5,
      },
    },
    {
      id: "pin-label",
      source,
      type: "symbol",
      filter: isPoint,
      layout: {
        "text-field": ["get", "label"],
        "text-font": ["sans-serif"],
        "text-size": 12,
        "text-offset": ["case", isNumber, ["literal", [0, 0]], ["literal", [0, -1.3]]],
      },
      paint: {
        "text-color": ["case", isNumber, color("surface"), color("text")],
        "text-halo-color": color("surface"),
        "text-halo-width": ["case", isNumber, 0, 1.5],
      },
    },
  ];
}

/**
 * @param {Pin} pin
 * @returns {GeoJSON.Feature[]}
 */
function pinFeatures(pin) {
  /** @type {GeoJSON.Geometry[]} */
  const shapes = [{ type: "Point", coordinates: [pin.lon, pin.lat] }];
  if (pin.radius_m) shapes.push({ type: "Polygon", coordinates: [ring(pin, pin.radius_m)] });
  return shapes.map((geometry) => ({ type: "Feature", properties: pin, geometry }));
}

/** @param {Pin[]} pins */
function pinBounds(pins) {
  const [first] = pins;
  const isNear = (/** @type {Pin} */ pin) => Math.hypot(pin.lat - first.lat, pin.lon - first.lon) < NEARBY_DEGREES;
  return boundsOf(pins.filter((pin) => !pin.link || isNear(pin)).flatMap((pin) => ring(pin, pin.radius_m)));
}

/**
 * Returns a pin for each spot with a stay, so that a week in one town shows on a map of a continent.
 * @param {Query} track
 * @returns {Promise<Pin[]>}
 */
async function stayPins(track) {
  /** @type {Map<string, Pin>} */
  const pins = new Map();
  for (const { lat, lon, place, place_name } of await get("stays", track)) {
    pins.set(`${lat.toFixed(2)} ${lon.toFixed(2)}`, {
      label: place ?? place_name ?? "",
      lat,
      lon,
      radius_m: 0,
      named: true,
    });
  }
  return [...pins.values()];
}

/** What the map was last moved to show. A refresh that changes neither leaves it where the viewer has put it. */
let framed = "";

/** @param {MapView} map */
async function draw(map) {
  const { track, bounds, pins = [] } = currentScene();
  const subject = JSON.stringify([track, pins.length === 1 ? pins : pins.length > 0]);
  if (subject !== framed) {
    const box = bounds ?? pinBounds(pins);
    if (box) fit(map, box);
    if (track) showTrack(map, track);
    framed = subject;
  }
  const features = (track ? await stayPins(track) : pins).flatMap(pinFeatures);
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("pins"));
  source.setData({ type: "FeatureCollection", features });
}

/**
 * @param {MapView} map
 * @param {Query} track
 */
function showTrack(map, track) {
  const tiles = [location.origin + apiUrl("tiles/{z}/{x}/{y}.mvt", track)];
  const source = /** @type {import("maplibre-gl").VectorTileSource | undefined} */ (map.getSource("track"));
  if (source) return source.setTiles(tiles);
  map.addSource("track", { type: "vector", tiles, maxzoom: MAX_TILE_ZOOM });
  const layers = () => [
    gapLayer("track", { "source-layer": "gaps" }),
    ...trackLayers("track", { "source-layer": "lines" }),
  ];
  themed(map, layers, "pin-area");
}

/**
 * @param {MapView} map
 * @param {import("maplibre-gl").Point} pixel
 * @returns {string | undefined}
 */
const linkAt = (map, pixel) =>
  map.queryRenderedFeatures(pixel, { layers: ["pin-dot", "pin-label"] })[0]?.properties.link;

/** @param {import("maplibre-gl").MapMouseEvent} event */
function click({ target: map, point, lngLat }) {
  const link = linkAt(map, point);
  const dialog = currentScene().click;
  if (link) return location.assign(link);
  if (!dialog) return;
  const address = new URL(dialog, location.origin);
  address.searchParams.set("lat", lngLat.lat.toFixed(6));
  address.searchParams.set("lon", beside(lngLat.lng, 0).toFixed(6));
  openFragment(address.href).catch(showError);
}

const map = await openMap();
if (map) {
  // A map within a page that scrolls must not take the wheel or one finger.
  if (map.getContainer().closest(".report")) map.cooperativeGestures.enable();
  map.addSource("pins", { type: "geojson", data: { type: "FeatureCollection", features: [] } });
  themed(map, pinLayers);
  map.on("click", click);
  map.on("mousemove", ({ point }) => map.getCanvas().classList.toggle("pointing", Boolean(linkAt(map, point))));
}
const render = () => (map ? draw(map).catch(showError) : showPicture(currentScene().picture));
document.addEventListener("refreshed", render);
render();
