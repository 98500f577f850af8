// How history is coloured on the map, and the legend that says so.

import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { color, dotLayer, trackLayers } from "../map/style.js";
import { units } from "../preferences.js";
import { select, selected } from "../selection.js";
import { tab } from "./range.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */
/** @typedef {import("maplibre-gl").LayerSpecification} Layer */

const LOOKS = [
  ["", "Device"],
  ["speed", "Speed"],
  ["heat", "Heat"],
];
const DEVICE_COLORS = 6;
const KMH_PER_MPH = 1.609344;
// Where each speed colour after the first begins, in the viewer's unit.
const SPEED_STEPS = { metric: [10, 30, 60, 100], imperial: [5, 20, 40, 60] };
const HEAT_LABELS = ["Once", "A few times", "Often", "Very often"];
export const MAX_TILE_ZOOM = 18;
export const POINT_ZOOM = 14;

export const currentLook = () => (LOOKS.find(([name]) => name === selected("color")) ?? LOOKS[0])[0];

const deviceShade = (/** @type {number} */ index) => `device-${index % DEVICE_COLORS}`;
const speedSteps = () => SPEED_STEPS[units()].map((step) => step * (units() === "imperial" ? KMH_PER_MPH : 1));

/**
 * Returns the expression that colours lines and points.
 * @param {DeviceName[]} devices
 * @returns {any}
 */
export function trackColor(devices) {
  if (currentLook() === "speed") {
    const steps = speedSteps().flatMap((kmh, i) => [kmh, color(`speed-${i + 1}`)]);
    return ["case", ["has", "speed_kmh"], ["step", ["get", "speed_kmh"], color("speed-0"), ...steps], color("muted")];
  }
  if (devices.length < 2) return color(deviceShade(0));
  const cases = devices.flatMap(({ user, device }, i) => [`${user}\n${device}`, color(deviceShade(i))]);
  return ["match", ["concat", ["get", "user"], "\n", ["get", "device"]], ...cases, color("muted")];
}

/**
 * @param {DeviceName[]} devices
 * @returns {Layer[]}
 */
export function historyLayers(devices) {
  const [casing, line] = trackLayers("history", { "source-layer": "lines" });
  const dots = dotLayer("history", { "source-layer": "points", minzoom: POINT_ZOOM });
  const byZoom = (/** @type {number[]} */ ...stops) => ["interpolate", ["linear"], ["zoom"], ...stops];
  // Further out, a position a second would be a smear along the line.
  const dotPaint = {
    "circle-color": trackColor(devices),
    "circle-radius": byZoom(15, 2, 17, 4),
    "circle-stroke-width": byZoom(15, 0, 16.5, 1),
  };
  return /** @type {Layer[]} */ ([
    casing,
    { ...line, paint: { ...line.paint, "line-color": trackColor(devices) } },
    { ...dots, paint: { ...dots.paint, ...dotPaint } },
  ]);
}

/** @returns {Layer[]} */
export function heatLayers() {
  // A tile's cells spread to twice their distance before the next zoom takes over, and the glow must too.
  const radius = Array.from({ length: MAX_TILE_ZOOM + 1 }, (_, zoom) => [zoom, 8, zoom + 0.999, 16]).flat();
  const shades = [0.12, 0.4, 0.7, 1].flatMap((density, i) => [density, color(`heat-${i}`)]);
  const paint = {
    "heatmap-weight": ["+", 0.3, ["*", 0.12, ["log2", ["get", "weight"]]]],
    "heatmap-radius": ["interpolate", ["exponential", 2], ["zoom"], ...radius],
    "heatmap-color": ["interpolate", ["linear"], ["heatmap-density"], 0.02, `${color("heat-0")}00`, ...shades],
  };
  return /** @type {Layer[]} */ ([{ id: "heat", type: "heatmap", source: "heat", "source-layer": "heat", paint }]);
}

/** @returns {Layer[]} */
export const regionLayers = () => [
  { id: "regions-fill", type: "fill", source: "regions", paint: { "fill-color": color("good"), "fill-opacity": 0.1 } },
  {
    id: "regions-edge",
    type: "line",
    source: "regions",
    paint: { "line-color": color("good"), "line-width": 1.5, "line-dasharray": [3, 2] },
  },
  {
    id: "regions-name",
    type: "symbol",
    source: "regions",
    minzoom: 10,
    filter: ["has", "name"],
    layout: { "text-field": ["get", "name"], "text-font": ["sans-serif"], "text-size": 12, "text-anchor": "bottom" },
    paint: { "text-color": color("good"), "text-halo-color": color("surface"), "text-halo-width": 1.5 },
  },
];

/**
 * @param {DeviceName[]} devices
 * @returns {string[][]} labels and shades
 */
function legend(devices) {
  if (currentLook() === "heat") return HEAT_LABELS.map((label, i) => [label, `heat-${i}`]);
  if (!currentLook()) return devices.map((device, i) => [format.deviceLabel(device), deviceShade(i)]);
  const steps = [0, ...SPEED_STEPS[units()]];
  const top = `${steps.at(-1)}+ ${units() === "imperial" ? "mph" : "km/h"}`;
  return steps.map((step, i) => [i + 1 < steps.length ? `${step}–${steps[i + 1]}` : top, `speed-${i}`]);
}

/** @param {DeviceName[]} devices */
export function renderLook(devices) {
  fill(
    byId("looks"),
    LOOKS.map(([name, label]) => tab(label, name === currentLook(), () => select({ color: name }))),
  );
  fill(
    byId("legend"),
    legend(devices).map(([label, shade]) => {
      const item = h("li", {}, label);
      item.style.setProperty("--swatch", `var(--${shade})`);
      return item;
    }),
  );
}
