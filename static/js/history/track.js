// Draws stored history from the server's vector tiles.

import { apiUrl, get } from "../api.js";
import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import { beside, ring } from "../map/geometry.js";
import { fit, openMap, release, showPicture } from "../map/map.js";
import { themed } from "../map/style.js";
import { superseding } from "../timing.js";
import {
  currentLook,
  heatLayers,
  historyLayers,
  MAX_TILE_ZOOM,
  POINT_ZOOM,
  regionLayers,
  renderLook,
  trackColor,
} from "./look.js";
import { inspectOnMap } from "./point.js";

/** @typedef {import("../map/map.js").MapView} MapView */
/** @typedef {import("../api.js").Query} Query */
/**
 * @typedef {{query: Query, devices: import("../types.js").Device[], bounds: import("../types.js").Bounds | null,
 *   isTrip?: boolean}} Scene
 */
/** @typedef {{name: string, lat: number, lon: number, radius_m: number}} Region */

// How near, in pixels, a click or a finger must come.
const REACH = 10;
// A region with no radius still gets a ring.
const LEAST_REGION_METERS = 10;

/** @type {Scene["devices"]} */
let devices = [];
/** What the map was last moved to show. New points in it leave the map where the viewer has put it. */
let framed = { subject: "", heat: false };
let moved = false;
const nextClick = superseding();

export const ready = openMap().then((map) => {
  if (!map) return null;
  byId("map").append(byId("look"));
  map.addSource("regions", { type: "geojson", data: { type: "FeatureCollection", features: [] } });
  themed(map, regionLayers);
  map.on("mousemove", ({ point }) => map.getCanvas().classList.toggle("pointing", under(map, point).length > 0));
  map.on("movestart", ({ originalEvent }) => {
    if (originalEvent) moved = true;
  });
  map.on("click", (event) => click(map, event)?.catch(showError));
  return map;
});

/**
 * Returns the track's features near a pixel.
 * @param {MapView} map
 * @param {{x: number, y: number}} pixel
 */
function under(map, { x, y }) {
  if (!map.getSource("history")) return [];
  /** @type {[[number, number], [number, number]]} */
  const box = [
    [x - REACH, y - REACH],
    [x + REACH, y + REACH],
  ];
  return map.queryRenderedFeatures(box, { layers: [map.getZoom() < POINT_ZOOM ? "history-line" : "history-dots"] });
}

/**
 * Opens the nearest point or, where tiles have only lines, goes close enough to see points.
 * @param {MapView} map
 * @param {import("maplibre-gl").MapMouseEvent} event
 */
function click(map, { point, lngLat }) {
  const signal = nextClick();
  const features = under(map, point);
  const [nearest] = features
    .flatMap(({ geometry, properties: { user, device, tst } }) => {
      if (geometry.type !== "Point") return [];
      const [lon, lat] = geometry.coordinates;
      const pixels = map.project([beside(lon, lngLat.lng), lat]).dist(point);
      return [{ pixels, near: { user, device, tst, lat, lon: beside(lon, 0) } }];
    })
    .sort((a, b) => a.pixels - b.pixels);
  if (nearest) return inspectOnMap(map, nearest.near, signal);
  if (!features.length) return;
  release();
  moved = true;
  map.easeTo({ center: lngLat, zoom: Math.min(map.getZoom() + 3, POINT_ZOOM + 1) });
}

/**
 * Points a source at a query's tiles, fetching them afresh, or hides its layers.
 * @param {MapView} map
 * @param {string} id
 * @param {Query | null} query
 * @param {() => import("maplibre-gl").LayerSpecification[]} layers
 * @param {string} [below]
 */
function showTiles(map, id, query, layers, below) {
  const source = /** @type {import("maplibre-gl").VectorTileSource | undefined} */ (map.getSource(id));
  if (!query && !source) return;
  const tiles = [location.origin + apiUrl("tiles/{z}/{x}/{y}.mvt", query ?? {})];
  if (!source) {
    map.addSource(id, { type: "vector", tiles, maxzoom: MAX_TILE_ZOOM });
    themed(map, layers, below);
  } else if (query) {
    source.setTiles(tiles);
  }
  for (const layer of layers()) map.setLayoutProperty(layer.id, "visibility", query ? "visible" : "none");
}

/**
 * @param {MapView} map
 * @param {Region[]} regions
 */
function showRegions(map, regions) {
  /** @type {GeoJSON.Feature[]} */
  const features = regions.flatMap((region) => {
    const edge = ring(region, Math.max(region.radius_m, LEAST_REGION_METERS));
    const top = edge.reduce((a, b) => (b[1] > a[1] ? b : a));
    return [
      { type: "Feature", properties: {}, geometry: { type: "Polygon", coordinates: [edge] } },
      { type: "Feature", properties: { name: region.name }, geometry: { type: "Point", coordinates: top } },
    ];
  });
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("regions"));
  source.setData({ type: "FeatureCollection", features });
}

/**
 * Shows a track, or nothing. The heat view shows all of the devices' history instead, under a trip if one is open.
 * @param {Scene | null} scene
 * @param {AbortSignal} signal
 */
export async function drawTrack(scene, signal) {
  const map = await ready;
  signal.throwIfAborted();
  devices = scene?.devices ?? [];
  // A browser reuses an image by its address, so the address changes with the history.
  if (!map) return showPicture(scene && { ...scene.query, v: devices.reduce((sum, { points }) => sum + points, 0) });

  byId("look").hidden = !scene;
  renderLook(devices);
  const whose = { user: scene?.query.user, device: scene?.query.device };
  const heat = Boolean(scene) && currentLook() === "heat";
  const lines = scene && (scene.isTrip || !heat) ? scene.query : null;
  const subject = JSON.stringify(scene?.isTrip ? [whose, scene.query.from] : (scene?.query ?? null));
  // Colouring does not take the viewer away from a place that they went to.
  if (subject !== framed.subject || (heat !== framed.heat && !moved)) {
    const bounds = scene && !lines ? (await get("extent", whose, signal)).bounds : scene?.bounds;
    if (bounds) fit(map, bounds);
    framed = { subject: bounds ? subject : "", heat };
    moved = false;
  }

  showTiles(map, "heat", heat ? { ...whose, heat: 1 } : null, heatLayers, "regions-fill");
  showTiles(map, "history", lines, () => historyLayers(devices));
  if (lines) {
    map.setPaintProperty("history-line", "line-color", trackColor(devices));
    map.setPaintProperty("history-dots", "circle-color", trackColor(devices));
  }
  showRegions(map, scene ? await get("regions", whose, signal) : []);
}

/** @param {{lat: number, lon: number}} place */
export async function showPlace({ lat, lon }) {
  const map = await ready;
  moved = true;
  if (map) fit(map, [lon, lat, lon, lat]);
}
