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
 * @param {number[][]} dots
 * @param {import("../types.js").Bounds} bounds
 */
function sketch(lines, dots, [west, south, east, north]) {
  const squeeze = Math.max(0.05, Math.cos(((south + north) / 2) * (Math.PI / 180)));
  const scale = 1000 / Math.max((east - west) * squeeze, north - south, 1e-4);
  const place = (/** @type {number[]} */ [lon, lat]) =>
    `${((beside(lon, (west + east) / 2) - west) * squeeze * scale).toFixed(1)} ${((north - lat) * scale).toFixed(1)}`;
  const [svg, path, points] = ["svg", "path", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", `-60 -60 ${(east - west) * squeeze * scale + 120} ${(north - south) * scale + 120}`);
  path.setAttribute("d", lines.map((line) => `M${line.map(place).join(" ")}`).join(""));
  points.setAttribute("d", dots.map((dot) => `M${place(dot)}h0`).join(""));
  svg.append(path, points);
  return h("div", { class: "picture sketch", role: "img", "aria-label": "Outline of the track" }, svg);
}

/**
 * Returns a start for each region that a file's lines are in. From afar, a short track is too small to be drawn.
 * @param {number[][][]} lines
 */
function marks(lines) {
  const starts = lines.map(([start]) => start).reverse(); // so that the first in a region stays
  return [...new Map(starts.map((start) => [start.map(Math.round).join(), start])).values()];
}

/**
 * A lone position, or a device that stood still, leaves a line of no length, which only a dot can show.
 * @param {number[][]} line
 */
const isDot = (line) => line.every(([lon, lat]) => Math.hypot(lon - line[0][0], lat - line[0][1]) < 1e-4);

/** @param {number[][][][]} files the lines of each */
export async function drawPreview(files) {
  const map = await ready;
  const all = files.flat();
  const lines = all.filter((line) => !isDot(line));
  const dots = [...all.filter(isDot).map(([point]) => point), ...files.flatMap(marks)];
  const bounds = boundsOf(all.flat());
  if (!map) return config.built && byId("map").replaceChildren(bounds ? sketch(lines, dots, bounds) : "");
  // A line layer would join the points of a MultiPoint, so each dot is a geometry of its own.
  /** @type {GeoJSON.Geometry[]} */
  const geometries = [
    { type: "MultiLineString", coordinates: lines },
    ...dots.map((coordinates) => /** @type {const} */ ({ type: "Point", coordinates })),
  ];
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("preview"));
  source.setData({ type: "GeometryCollection", geometries });
  if (bounds) fit(map, bounds);
}
