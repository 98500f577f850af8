// The list under the calendar: the timeline or a table of totals, a page at a time.

import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { selected } from "../selection.js";
import { daysOf, periodName, totals } from "./periods.js";
import { closed, selectDays, selectWithin, tab } from "./range.js";
import { timelinePage } from "./timeline.js";

/** @typedef {import("./range.js").Range} Range */
/** @typedef {import("./periods.js").Unit} Unit */
/**
 * @typedef {{index: number, names: string[], data: unknown, draw: () => import("../dom.js").Child[]}} Page
 *   `names` are those of all pages, and index 0 is the latest. `data` is all that `draw` depends on.
 */

const PERIODS_A_PAGE = 62;
/** @type {[by: Unit | "", label: string][]} */
const LISTS = [
  ["", "Timeline"],
  ["day", "Days"],
  ["month", "Months"],
  ["year", "Years"],
];
/** What choosing a row lists next. */
const FINER = { year: "month", month: "day", day: "" };

let drawn = "";

/**
 * Widens a range to whole months for days, to whole years for months, and to everything for years.
 * @param {Range} range
 * @param {Unit} by
 */
function around(range, by) {
  if (by === "year") return { ...range, from: "", to: "" };
  const { from, to } = closed(range);
  const length = by === "day" ? 7 : 4;
  return { ...range, from: daysOf(from.slice(0, length)).from, to: daysOf(to.slice(0, length)).to };
}

/**
 * @param {import("./periods.js").Total[]} rows
 * @param {Unit} by
 */
function table(rows, by) {
  const longest = Math.max(1, ...rows.map((row) => row.distance_m));
  const heads = ["Distance", "Moving", "Trips"].map((name) => h("th", { scope: "col", class: "number" }, name));
  const body = rows.map(({ period, distance_m, moving_s, trips }) => {
    const click = () => selectDays(daysOf(period), { totals: FINER[by] });
    const texts = [format.distance(distance_m), format.duration(moving_s), format.number(trips)];
    const cells = texts.map((text) => h("td", { class: "number" }, text));
    cells[0].style.setProperty("--share", `${(100 * distance_m) / longest}%`);
    const name = h("button", { class: "quiet", "data-key": period, click }, periodName(period));
    return h("tr", {}, h("th", { scope: "row" }, name), ...cells);
  });
  const head = h("tr", {}, h("th", { scope: "col" }, by[0].toUpperCase() + by.slice(1)), ...heads);
  return h("table", { class: "periods" }, h("thead", {}, head), h("tbody", {}, ...body));
}

/**
 * @param {Range} range
 * @param {Unit} by
 * @param {number} wanted
 * @param {AbortSignal} signal
 * @returns {Promise<Page>}
 */
async function totalsPage(range, by, wanted, signal) {
  const all = (await totals(around(range, by), by, signal)).reverse();
  const pages = Array.from({ length: Math.ceil(all.length / PERIODS_A_PAGE) }, (_, i) =>
    all.slice(i * PERIODS_A_PAGE, (i + 1) * PERIODS_A_PAGE),
  );
  const names = pages.map((page) => `${periodName(page[page.length - 1].period)} – ${periodName(page[0].period)}`);
  const index = Math.min(wanted, pages.length - 1);
  const rows = pages[index];
  return { index, names, data: rows, draw: () => [rows && table(rows, by)] };
}

/** @param {number | string} index */
function turnTo(index) {
  selectWithin({ page: String(index) });
  byId("pager").scrollIntoView({ block: "nearest" });
}

/**
 * @param {Page} page
 * @param {boolean} canJump whether it has a list of all pages
 */
function pager({ index, names }, canJump) {
  if (names.length < 2) return [];
  /** @type {(label: string, to: number) => HTMLElement} */
  const button = (label, to) =>
    h("button", { class: "small", disabled: !names[to], "data-key": label, click: () => turnTo(to) }, label);
  const options = names.map((name, i) => h("option", { value: i, selected: i === index }, name)).reverse();
  const jump = h("select", { "aria-label": "Jump to", "data-key": "jump" }, ...options);
  jump.onchange = () => turnTo(jump.value);
  const place = h(
    "span",
    { class: "hint" },
    `${format.number(names.length - index)} of ${format.number(names.length)}`,
  );
  return [button("‹ Earlier", index + 1), canJump ? jump : place, button("Later ›", index - 1)];
}

/**
 * @param {Range} range
 * @param {AbortSignal} signal
 */
export async function renderList(range, signal) {
  const [by] = LISTS.find(([name]) => name === selected("totals")) ?? LISTS[0];
  fill(
    byId("lists"),
    LISTS.map(([name, label]) => tab(label, name === by, () => selectWithin({ totals: name, page: "" }))),
  );
  // A timeline opens at its start, and a table, which lists the latest first, at its end.
  const opening = by ? 0 : Infinity;
  const wanted = selected("page") ? Math.max(0, Number.parseInt(selected("page"), 10) || 0) : opening;
  const page = await (by ? totalsPage(range, by, wanted, signal) : timelinePage(range, wanted, signal));
  // An unchanged list keeps its elements, and so its thumbnails.
  const state = JSON.stringify([by, page]);
  if (state === drawn) return;
  drawn = state;
  fill(byId("list"), page.draw());
  fill(byId("pager"), pager(page, true));
  fill(byId("pager-below"), pager(page, false));
}
