// Band activity: a row of bars for each band.

import { get } from "../api.js";
import { byId, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import { select, selected } from "../selection.js";
import { superseding } from "../timing.js";
import { bandColor } from "./records.js";
import { chart, label, svg, timeTicks } from "./svg.js";

const HOURS = ["1", "6", "24"];
const USUAL_HOURS = "6";
const [WIDTH, LEFT, RIGHT, ROW, AXIS] = [388, 38, 342, 20, 16];

const nextSignal = superseding();

export async function loadActivity() {
  const hours = HOURS.find((choice) => choice === selected("hours")) ?? USUAL_HOURS;
  fill(
    byId("hours"),
    HOURS.map((choice) => {
      const click = () => select({ hours: choice === USUAL_HOURS ? "" : choice });
      return h("button", { "aria-pressed": String(choice === hours), "data-key": choice, click }, `${choice} h`);
    }),
  );
  /** @type {{from: string, step_s: number, steps: number, bands: {band: string, total: number, counts: number[]}[]}} */
  const { from, step_s, steps, bands } = await get("spots/activity", { hours }, nextSignal());
  if (!bands.length) return fill(byId("activity"), [h("p", { class: "hint" }, "No spots in this time.")]);

  const [start, length, width] = [Date.parse(from), 1000 * step_s * steps, (RIGHT - LEFT) / steps];
  const busiest = Math.max(...bands.flatMap(({ counts }) => counts));
  const parts = bands.flatMap(({ band, total, counts }, row) => {
    const y = (row + 1) * ROW;
    const bars = counts.map((n, i) =>
      n ? `M${LEFT + (i + 0.5) * width} ${y}v${-Math.max(1, ((ROW - 3) * n) / busiest)}` : "",
    );
    return [
      label(0, y - 2, band, "start"),
      svg("line", { class: "rule", x1: LEFT, x2: RIGHT, y1: y, y2: y }),
      svg("path", { d: bars.join(""), stroke: bandColor(band), "stroke-width": width - 0.8 }),
      label(WIDTH, y - 2, number(total), "end"),
    ];
  });
  const height = bands.length * ROW + AXIS;
  for (const { time, text } of timeTicks(start, start + length)) {
    parts.push(label(LEFT + ((RIGHT - LEFT) * (time - start)) / length, height - 2, text));
  }
  const about = bands.map(({ band, total }) => `${band}: ${count(total, "spot")}`).join(", ");
  byId("activity").replaceChildren(chart(WIDTH, height, about, parts));
}
