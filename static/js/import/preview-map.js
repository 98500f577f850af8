// Draws the track of an import that is still in the browser.

import { config } from "../config.js";
import { byId, h } from "../dom.js";
import { beside, boundsOf } from "../map/geometry.js";
import { fit, openMap } from "../map/map.js";
import { dotLayer, themed, trackLayers } from "../map/style.js";

const ready = openMap().then((map) => {
  if (!map) return null;
  map.addSource("preview", { type: "geojson", data: { type: "FeatureCollection", features: [] } });
  themed(map, () => [...trackLayers("preview"), dotLayer("preview", { filter: ["==", ["geometry-type"], "Point"] })]);
  return map;
});

/**
 * Draws without WebGL. The server's pictures cannot show what has not been uploaded.
 * @param {number[][][]} lines
 * @param {import("../types.js").Bounds} bounds
 */
function sketch(lines, [west, south, east, north]) {
  const squeeze = Math.max(0.05, Math.cos(((south + north) / 2) * (Math.PI / 180)));
  const scale = 1000 / Math.max((east - west) * squeeze, north - south, 1e-4);
  const place = (/** @type {number[]} */ [lon, lat]) =>
    `${((beside(lon, (west + east) / 2) - west) * squeeze * scale).toFixed(1)} ${((north - lat) * scale).toFixed(1)}`;
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", `-60 -60 ${(east - west) * squeeze * scale + 120} ${(north - south) * scale + 120}`);
  path.setAttribute("d", lines.map((line) => `M${line.map(place).join(" ")}h0`).join(""));
  svg.append(path);
  return h("div", { class: "picture sketch", role: "img", "aria-label": "Outline of the track" }, svg);
}

/** @param {number[][][]} lines a line of one vertex is a lone position */
export async function drawPreview(lines) {
  const map = await ready;
  const bounds = boundsOf(lines.flat());
  if (!map) return config.built && byId("map").replaceChildren(bounds ? sketch(lines, bounds) : "");
  // A device that stood still leaves a line of no length, which only a dot can show.
  const isDot = (/** @type {number[][]} */ line) =>
    line.every(([lon, lat]) => Math.hypot(lon - line[0][0], lat - line[0][1]) < 1e-4);
  /** @type {GeoJSON.Geometry[]} */
  const geometries = [
    { type: "MultiLineString", coordinates: lines.filter((line) => !isDot(line)) },
    { type: "MultiPoint", coordinates: lines.filter(isDot).map(([point]) => point) },
  ];
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("preview"));
  source.setData({ type: "GeometryCollection", geometries });
  if (bounds) fit(map, bounds);
}
