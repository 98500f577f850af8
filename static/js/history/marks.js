// What the map shows besides tiles: circles of places and regions, stays, and gaps.

import { ring } from "../map/geometry.js";
import { color, gapLayer, themed } from "../map/style.js";
import { greatCircle } from "../radio/globe.js";

/** @typedef {import("../map/map.js").MapView} MapView */
/** @typedef {import("maplibre-gl").LayerSpecification} Layer */
/** @typedef {import("./pin.js").Circle & {name: string}} Region */
/** @typedef {Region & {id: number, private: boolean}} Place */

/** Tiles are drawn below these layers. */
export const ABOVE_HEAT = "circles-fill";
export const ABOVE_TRACK = "stays";

// A region with no radius still gets a ring.
const LEAST_REGION_METERS = 10;
const FONT = ["sans-serif"];

/** @returns {Layer[]} */
function layers() {
  const isPlace = ["has", "id"];
  const shade = ["case", isPlace, color("place"), color("good")];
  const edge = { type: "line", source: "circles" };
  const count = ["coalesce", ["get", "point_count"], 1];
  return /** @type {Layer[]} */ ([
    { id: ABOVE_HEAT, type: "fill", source: "circles", paint: { "fill-color": shade, "fill-opacity": 0.1 } },
    { id: "places-edge", ...edge, filter: isPlace, paint: { "line-color": shade, "line-width": 1.5 } },
    {
      id: "regions-edge",
      ...edge,
      filter: ["!", isPlace],
      paint: { "line-color": shade, "line-width": 1.5, "line-dasharray": [3, 2] },
    },
    gapLayer("gaps"),
    {
      id: ABOVE_TRACK,
      type: "circle",
      source: "stays",
      paint: {
        "circle-color": color("stay"),
        "circle-radius": ["step", count, 6, 2, 9, 10, 11, 100, 14],
        "circle-stroke-color": color("surface"),
        "circle-stroke-width": 2,
      },
    },
    {
      id: "stays-count",
      type: "symbol",
      source: "stays",
      filter: ["has", "point_count"],
      layout: {
        "text-field": ["get", "point_count_abbreviated"],
        "text-font": FONT,
        "text-size": 11,
        "text-allow-overlap": true,
        "text-ignore-placement": true,
      },
      paint: { "text-color": color("surface") },
    },
    {
      id: "circles-name",
      type: "symbol",
      source: "circles",
      minzoom: 9,
      filter: ["has", "name"],
      layout: {
        "text-field": ["get", "name"],
        "text-font": FONT,
        "text-size": 13,
        "text-anchor": "bottom",
        "text-offset": ["step", ["zoom"], ["literal", [0, -0.9]], 13, ["literal", [0, -0.2]]],
      },
      paint: { "text-color": shade, "text-halo-color": color("surface"), "text-halo-width": 1.5 },
    },
  ]);
}

/** @param {MapView} map */
export function addMarks(map) {
  /** @type {import("maplibre-gl").GeoJSONSourceSpecification} */
  const empty = { type: "geojson", data: { type: "FeatureCollection", features: [] } };
  map.addSource("circles", empty);
  map.addSource("gaps", empty);
  map.addSource("stays", { ...empty, cluster: true, clusterRadius: 30, clusterMaxZoom: 19, maxzoom: 20 });
  themed(map, layers);
}

/** @type {(map: MapView, id: string) => import("maplibre-gl").GeoJSONSource} */
export const sourceOf = (map, id) => /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource(id));

/** @type {(map: MapView, id: string, features: GeoJSON.Feature[]) => unknown} */
const show = (map, id, features) => sourceOf(map, id).setData({ type: "FeatureCollection", features });

/** @type {(geometry: GeoJSON.Geometry, properties?: object) => GeoJSON.Feature} */
const feature = (geometry, properties = {}) => ({ type: "Feature", geometry, properties });

/**
 * @param {MapView} map
 * @param {(Region | Place)[]} circles
 */
export function showCircles(map, circles) {
  const features = circles.flatMap((circle) => {
    const edge = ring(circle, Math.max(circle.radius_m, LEAST_REGION_METERS));
    const top = edge.reduce((a, b) => (b[1] > a[1] ? b : a));
    const place = "id" in circle && { id: circle.id, label: circle.name, radius_m: circle.radius_m };
    return [
      feature({ type: "Polygon", coordinates: [edge] }, { ...place }),
      feature({ type: "Point", coordinates: top }, { ...place, name: circle.name }),
    ];
  });
  show(map, "circles", features);
}

/**
 * @param {MapView} map
 * @param {import("./rows.js").Row[]} rows
 */
export function showStays(map, rows) {
  const features = rows
    .filter((row) => row.kind === "stay")
    .map(({ kind, user, device, start, lat, lon }) =>
      feature({ type: "Point", coordinates: [lon, lat] }, { kind, user, device, start }),
    );
  show(map, "stays", features);
}

/**
 * @param {MapView} map
 * @param {import("./rows.js").Row[]} rows
 */
export function showGaps(map, rows) {
  const coordinates = rows.filter((row) => row.kind === "gap").map(({ from, to }) => greatCircle(from, to));
  show(map, "gaps", [feature({ type: "MultiLineString", coordinates })]);
}
