// Bearing and distance, seen from the station that was heard.

import { byId } from "../dom.js";
import { distance, number } from "../format.js";
import { units } from "../preferences.js";
import { colorOf, receiverOf } from "./records.js";
import { chart, dots, label, svg } from "./svg.js";

const SIZE = 212;
const MIDDLE = SIZE / 2;
const RADIUS = MIDDLE - 14;
const RIMS = [80, 200, 400, 800, 2000, 4000, 8000, 12_000, 20_000];

/** @type {(bearing: number, radius: number) => {x: number, y: number}} */
const at = (bearing, radius) => ({
  x: MIDDLE + radius * Math.sin((bearing * Math.PI) / 180),
  y: MIDDLE - radius * Math.cos((bearing * Math.PI) / 180),
});

/**
 * Distance goes by its square root, so that near receivers keep apart beside a far one.
 * @param {import("./records.js").Report[]} reports
 */
export function drawPolar(reports) {
  const [unit, km] = units() === "imperial" ? ["mi", 1.609344] : ["km", 1];
  const placed = reports.filter(({ distance_km }) => distance_km !== null);
  const farthest = placed.reduce((most, { distance_km }) => Math.max(most, (distance_km ?? 0) / km), 0);
  const rim = RIMS.find((length) => length >= farthest) ?? farthest;
  const radiusOf = (/** @type {number} */ length) => RADIUS * Math.sqrt(length / rim);

  const parts = [svg("circle", { class: "shade", cx: MIDDLE, cy: MIDDLE, r: RADIUS })];
  for (let bearing = 0; bearing < 360; bearing += 45) {
    const [end, letter] = [at(bearing, RADIUS), at(bearing, RADIUS + 8)];
    parts.push(svg("line", { class: "rule", x1: MIDDLE, y1: MIDDLE, x2: end.x, y2: end.y }));
    if (bearing % 90 === 0) parts.push(label(letter.x, letter.y + 3.5, "NESW"[bearing / 90]));
  }
  const rings = [rim / 4, rim];
  parts.push(...rings.map((length) => svg("circle", { class: "rule", cx: MIDDLE, cy: MIDDLE, r: radiusOf(length) })));
  const marks = placed.map((report) => {
    const [length, bearing] = [report.distance_km ?? 0, report.bearing_deg ?? 0];
    return {
      ...at(bearing, radiusOf(length / km)),
      color: colorOf(report),
      rough: report.from?.rough || report.to?.rough,
      about: () => `${receiverOf(report)}: ${distance(1000 * length)} at ${number(bearing)}°`,
    };
  });
  // The rings are labelled to the north or the south, whichever has fewer dots in the way.
  const inTheWay = (/** @type {number} */ side) =>
    marks.filter(({ x, y }) => Math.abs(x - MIDDLE) < 26 && side * (y - MIDDLE) > RADIUS / 2).length;
  const side = inTheWay(1) <= inTheWay(-1) ? 1 : -1;
  const scale = rings.map((length) =>
    label(MIDDLE, MIDDLE + side * Math.min(radiusOf(length) + 8, RADIUS - 11) + 3.5, `${number(length)} ${unit}`),
  );
  const about = `Bearing and distance of ${placed.length} reports`;
  byId("polar").replaceChildren(chart(SIZE, SIZE, about, [...parts, ...dots(marks, 3), ...scale]));
}
