// One figure of a trip over time, as a small SVG chart with a cursor.

import { h } from "../dom.js";

/** @typedef {import("./player.js").Sample} Sample */
/**
 * @typedef {{key: keyof Sample, name: string, write: (value: number) => string, fromZero: boolean,
 *   leastSpan: number}} Series `leastSpan` keeps noise on the flat from looking like hills.
 */

const WIDTH = 1000;
const HEIGHT = 100;

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
export function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/**
 * Returns a chart, or null if the samples lack the figure.
 * @param {Sample[]} samples at least two, in time order
 * @param {Series} series
 * @param {(tst: number, pressed: boolean) => void} point hears where the pointer is
 */
export function chart(samples, { key, name, write, fromZero, leastSpan }, point) {
  const points = samples.flatMap(({ tst, [key]: value }) => (value === undefined ? [] : [[tst, value]]));
  if (points.length < 2) return null;
  const values = points.map(([, value]) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const floor = fromZero ? 0 : least - Math.max(most - least, leastSpan) / 10;
  const ceiling = Math.max(most, floor + leastSpan);
  const start = samples[0].tst;
  const length = samples[samples.length - 1].tst - start || 1;
  const x = (/** @type {number} */ tst) => ((WIDTH * (tst - start)) / length).toFixed(1);
  const y = (/** @type {number} */ value) => ((HEIGHT * (ceiling - value)) / (ceiling - floor)).toFixed(1);

  const line = `M${points.map(([tst, value]) => `${x(tst)} ${y(value)}`).join("L")}`;
  const span = fromZero ? `up to ${write(most)}` : [...new Set([write(least), write(most)])].join(" to ");
  const cursor = svg("path", { class: "cursor" });
  const picture = svg("svg", {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": `${name} over time, ${span}`,
  });
  picture.append(
    svg("path", { class: "grid", d: `M0 ${y(most)}H${WIDTH}` }),
    svg("path", { class: "area", d: `${line}V${HEIGHT}H${x(points[0][0])}Z` }),
    svg("path", { d: line }),
    cursor,
  );
  picture.onpointerdown = picture.onpointermove = ({ clientX, buttons }) => {
    const box = picture.getBoundingClientRect();
    point(start + (length * (clientX - box.left)) / box.width, buttons > 0);
  };

  const reading = h("strong");
  const header = h("header", {}, h("h3", {}, name), h("span", { class: "hint" }, span), reading);
  return {
    element: h("div", { class: "chart" }, header, picture),
    /** @param {Sample} at */
    mark({ tst, [key]: value }) {
      cursor.setAttribute("d", `M${x(tst)} 0V${HEIGHT}`);
      reading.textContent = value === undefined ? "–" : write(value);
    },
  };
}
