// How spots and feeds look, on any page.

import { h } from "./dom.js";
import { sentence } from "./format.js";

/**
 * One colour a band. The busy bands take Okabe and Ito's colour-blind-safe
 * palette and the rest Paul Tol's; a colour never appears without its label.
 * @type {Record<string, string>}
 */
export const BAND_COLORS = {
  "2200m": "#777777",
  "630m": "#bbbbbb",
  "160m": "#aa3377",
  "80m": "#cc79a7",
  "60m": "#ffaabb",
  "40m": "#0072b2",
  "30m": "#56b4e9",
  "20m": "#e69f00",
  "17m": "#f0e442",
  "15m": "#009e73",
  "12m": "#999933",
  "10m": "#d55e00",
  "6m": "#44bb99",
  "4m": "#99ddff",
  "2m": "#aa4499",
  "70cm": "#ddcc77",
};

/** @type {Record<string, string>} */
export const SOURCE_NAMES = {
  telnet: "RBN and clusters",
  archive: "RBN archive",
  pskreporter: "PSKReporter",
  aprs: "APRS",
  pota: "POTA",
  wsjtx: "WSJT-X",
  adif: "Log",
};

/** @param {number} khz 0 if unknown */
export const frequencyLabel = (khz) => (khz ? khz.toFixed(1) : "");

/** @param {string} band */
export function bandLabel(band) {
  const label = h("span", { class: "band" }, band);
  label.style.setProperty("--band", BAND_COLORS[band] ?? "transparent");
  return label;
}

/**
 * Returns a row for the template spotTable.
 * @param {import("./types.js").Spot} spot
 * @param {string} [href] where its call leads
 */
export function spotRow(spot, href) {
  return h(
    "tr",
    { title: [spot.spot_type, spot.wpm && `${spot.wpm} WPM`, spot.comment].filter(Boolean).join(" · ") },
    h("td", {}, spot.time.slice(0, 5)),
    h("th", { scope: "row", title: spot.dx_call }, href ? h("a", { href }, spot.dx_call) : spot.dx_call),
    h("td", { class: "number" }, frequencyLabel(spot.frequency_khz)),
    h("td", {}, spot.band && bandLabel(spot.band)),
    h("td", {}, spot.mode === "UNKNOWN" ? "" : spot.mode),
    h("td", { class: "number" }, String(spot.snr_db ?? "")),
    h("td", { title: spot.spotter }, spot.spotter.replace(/-#$/, "")),
  );
}

/** @type {Record<string, [label: string, tone: string]>} */
const FEED_STATES = {
  connected: ["Connected", "good"],
  connecting: ["Connecting", "warn"],
  waiting: ["Waiting to retry", "warn"],
  refused: ["Login refused", "bad"],
  stopped: ["Stopped", ""],
  offline: ["Offline", ""],
};

/**
 * Returns a feed's name and state, and below them the reason if it has one.
 * @param {import("./types.js").Feed} feed
 */
export function feedStatus(feed) {
  const [label, tone] = FEED_STATES[feed.state] ?? [feed.state, ""];
  return [
    h("p", { class: "titled" }, h("strong", {}, feed.name), h("span", { class: `state ${tone}` }, label)),
    feed.reason && h("p", { class: "hint" }, sentence(feed.reason)),
  ];
}
