// Stands in for the map where there is no WebGL or no MapLibre: the paths on a grid of degrees.

import { byId, h } from "../dom.js";
import { beside } from "../map/geometry.js";
import { chart, svg } from "./svg.js";

const MARGIN = 40;

/**
 * @param {ReturnType<typeof import("./features.js").featuresOf>} features
 * @param {import("../types.js").Bounds | null} bounds
 */
export function sketch({ paths, ends }, bounds) {
  const container = byId("map");
  if (!bounds) return container.replaceChildren();
  const [west, south, east, north] = bounds;
  const [width, height] = [container.clientWidth, container.clientHeight].map((size) => Math.max(size, 4 * MARGIN));
  const [midLon, midLat] = [(west + east) / 2, (south + north) / 2];
  const squeeze = Math.max(0.3, Math.cos((midLat * Math.PI) / 180));
  const scale = Math.min(
    (width - 2 * MARGIN) / squeeze / (east - west + 1),
    (height - 2 * MARGIN) / (north - south + 1),
  );
  const x = (/** @type {number} */ lon) => (width / 2 + (lon - midLon) * squeeze * scale).toFixed(1);
  const y = (/** @type {number} */ lat) => (height / 2 - (lat - midLat) * scale).toFixed(1);

  let grid = "";
  for (let lon = -360; lon <= 540; lon += 20) grid += `M${x(lon)} ${y(90)}V${y(-90)}`;
  for (let lat = -90; lat <= 90; lat += 10) grid += `M0 ${y(lat)}H${width}`;
  const lines = paths.map(({ geometry: { coordinates }, properties: { color, rough } }) => {
    const shift = beside(coordinates[0][0], midLon) - coordinates[0][0];
    const points = coordinates.map(([lon, lat]) => `${x(lon + shift)},${y(lat)}`).join(" ");
    return svg("polyline", { points, stroke: color, class: rough ? "rough" : "" });
  });
  const dots = ends.map(({ geometry, properties: { color, rough, call, where } }) => {
    const [cx, cy] = [x(beside(geometry.coordinates[0], midLon)), y(geometry.coordinates[1])];
    const look = { r: rough ? 7 : 4, color, class: rough ? "dot rough" : "dot" };
    return svg("circle", { cx, cy, ...look }, [svg("title", {}, [`${call}: ${where}`])]);
  });
  const picture = chart(width, height, "The paths on a grid of degrees", [
    svg("path", { class: "rule", d: grid }),
    ...lines,
    ...dots,
  ]);
  container.replaceChildren(h("div", { class: "picture chart sketch" }, picture));
}
