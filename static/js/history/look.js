// How history is coloured on the map, and the legend that says so.

import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { color, dotLayer, gapLayer, trackLayers } from "../map/style.js";
import { units } from "../preferences.js";
import { select, selected } from "../selection.js";
import { MODES } from "./modes.js";
import { tab } from "./range.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */
/** @typedef {import("maplibre-gl").LayerSpecification} Layer */

const LOOKS = [
  ["", "Device"],
  ["mode", "Mode"],
  ["speed", "Speed"],
  ["heat", "Heat"],
];
const OWNER = ["concat", ["get", "user"], "\n", ["get", "device"]];
const DEVICE_COLORS = 6;
const KMH_PER_MPH = 1.609344;
// Where each speed colour after the first begins, in the viewer's unit.
const SPEED_STEPS = { metric: [10, 30, 60, 100], imperial: [5, 20, 40, 60] };
const HEAT_LABELS = ["Once", "A few times", "Often", "Very often"];
export const MAX_TILE_ZOOM = 18;
export const POINT_ZOOM = 14;

export const currentLook = () => (LOOKS.find(([name]) => name === selected("color")) ?? LOOKS[0])[0];

const ownerName = (/** @type {DeviceName} */ { user, device }) => `${user}\n${device}`;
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
  if (currentLook() === "mode") {
    const cases = Object.keys(MODES).flatMap((mode) => [mode, color(`mode-${mode}`)]);
    return ["match", ["coalesce", ["get", "mode"], ""], ...cases, color("muted")];
  }
  if (devices.length < 2) return color(deviceShade(0));
  return [
    "match",
    OWNER,
    ...devices.flatMap((device, i) => [ownerName(device), color(deviceShade(i))]),
    color("muted"),
  ];
}

/**
 * Returns the filter that keeps the features of some devices.
 * @param {DeviceName[]} devices
 * @returns {any}
 */
export const ownerFilter = (devices) => ["in", OWNER, ["literal", devices.map(ownerName)]];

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
    gapLayer("history", { "source-layer": "gaps" }),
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

/** @typedef {Pick<import("./track.js").Scene, "devices" | "modes" | "hasGaps">} Shown */

/**
 * @param {Shown} shown
 * @returns {string[][]} labels and shades
 */
function legend({ devices, modes = Object.keys(MODES) }) {
  if (currentLook() === "mode") return modes.map((mode) => [MODES[mode].label, `mode-${mode}`]);
  if (currentLook() === "heat") return HEAT_LABELS.map((label, i) => [label, `heat-${i}`]);
  if (!currentLook()) return devices.map((device, i) => [format.deviceLabel(device), deviceShade(i)]);
  const steps = [0, ...SPEED_STEPS[units()]];
  const top = `${steps.at(-1)}+ ${units() === "imperial" ? "mph" : "km/h"}`;
  return steps.map((step, i) => [i + 1 < steps.length ? `${step}–${steps[i + 1]}` : top, `speed-${i}`]);
}

/** @param {Shown} shown */
export function renderLook(shown) {
  fill(
    byId("looks"),
    LOOKS.map(([name, label]) => tab(label, name === currentLook(), () => select({ color: name }))),
  );
  const items = legend(shown).map(([label, shade]) => {
    const item = h("li", {}, label);
    item.style.setProperty("--swatch", `var(--${shade})`);
    return item;
  });
  const gaps = shown.hasGaps && currentLook() !== "heat" && h("li", { class: "dashed" }, "Not recorded");
  fill(byId("legend"), [...items, gaps]);
}
