// Modes of travel: their names and icons.

import { h } from "../dom.js";
import { svg } from "./chart.js";

const CAR =
  "M5 17H3v-4l2-1 2-5h9l3 5 2 1v4h-2M9 17h6M5 12h14M5 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0M15 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0";
const WAVES = "M3 20q2.25-2 4.5 0t4.5 0 4.5 0 4.5 0";

/** @type {Record<string, {label: string, path: string}>} The paths are strokes on a grid of 24. */
export const MODES = {
  walk: { label: "Walk", path: `${head(13, 4)}M12.5 8 11 14l3 3 1 4M11 14l-3 7M8 12l1-3 3.5-1 2 3.5 2.5 1` },
  run: { label: "Run", path: `${head(16, 4)}M14 8l-3 6 4 2-1 5M11 14l-2 3H4M7 10l3-2.5 4 .5 2 4h4` },
  bike: {
    label: "Bicycle",
    path: "M2 16a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M15 16a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M5.5 16 9 10h7l-4 6-4-9M6.5 7h3M18.5 16 15 6h2.5",
  },
  vehicle: { label: "Vehicle", path: CAR },
  car: { label: "Car", path: CAR },
  bus: { label: "Bus", path: "M5 18V6q0-2 2-2h10q2 0 2 2v12ZM5 12h14M7 18v2M17 18v2M8 15h.5M15.5 15h.5M10 7h4" },
  train: { label: "Train", path: "M6 14V7q0-4 6-4t6 4v7q0 3-3 3H9q-3 0-3-3ZM6 10h12M9 17l-3 4M15 17l3 4M11.5 13.5h1" },
  flight: {
    label: "Flight",
    path: "M12 2q1.5 1 1.5 4v3l8 5v2l-8-2v4l2.5 2v1.5L12 20l-4 1.5V20l2.5-2v-4l-8 2v-2l8-5V6q0-3 1.5-4Z",
  },
  boat: { label: "Boat", path: "M3 16h18l-3 5H6ZM11 16V3l8 10h-8M8 8l-3 5h3" },
  ski: { label: "Ski", path: `${head(17, 5)}M14 7 9 10l4 3-2 5M14 7l1 4 4 1M3 15l14 6q2 .5 4-1` },
  swim: { label: "Swim", path: `${head(18, 12)}${WAVES}M4 15l8-4 3 4M12 11 9 7l6-2` },
  other: { label: "Other", path: "M4 12h16M14 6l6 6-6 6" },
  unknown: { label: "Unknown mode", path: "M8.5 9a3.5 3.5 0 1 1 5.5 3q-2 1-2 3M12 19v.1" },
};

/** @type {(x: number, y: number) => string} */
function head(x, y) {
  return `M${x - 1.5} ${y}a1.5 1.5 0 1 0 3 0 1.5 1.5 0 1 0-3 0`;
}

/**
 * Names a trip's mode, and says so if it is only a guess.
 * @param {{mode: string, mode_source: string}} trip
 */
export const modeLabel = ({ mode, mode_source }) =>
  MODES[mode].label + (mode_source === "guess" && mode !== "unknown" ? " (guess)" : "");

/**
 * Returns a mode's icon, in the colour that its lines have on the map.
 * @param {string} mode
 */
export function modeIcon(mode) {
  const picture = svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" });
  picture.append(svg("path", { d: MODES[mode].path }));
  const icon = h("span", { class: "mode", "data-mode": mode }, picture);
  icon.style.color = `var(--mode-${mode})`;
  return icon;
}
