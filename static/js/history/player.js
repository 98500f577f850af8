// Plays a trip: one instant is shown by the slider, the charts and a marker on the map.

import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { beside } from "../map/geometry.js";
import { chart } from "./chart.js";
import { isForeign, write, zoneName } from "./times.js";

/**
 * @typedef {{tst: number, lat: number, lon: number, speed_kmh: number, altitude_m?: number,
 *   distance_m: number, heart_rate?: number, cadence?: number, power_w?: number}} Sample
 */

/** @param {string} unit */
const withUnit = (unit) => (/** @type {number} */ value) => `${format.number(value)} ${unit}`;

/** @type {import("./chart.js").Series[]} */
const SERIES = [
  { key: "speed_kmh", name: "Speed", write: format.speed, fromZero: true, leastSpan: 5 },
  { key: "altitude_m", name: "Altitude", write: format.altitude, fromZero: false, leastSpan: 50 },
  { key: "heart_rate", name: "Heart rate", write: withUnit("bpm"), fromZero: false, leastSpan: 30 },
  { key: "cadence", name: "Cadence", write: withUnit("rpm"), fromZero: true, leastSpan: 30 },
  { key: "power_w", name: "Power", write: withUnit("W"), fromZero: true, leastSpan: 100 },
];
const RATES = [1, 10, 30, 100, 300, 1000];
// A trip opens at the slowest rate that plays it within this.
const PLAY_SECONDS = 45;
// A tab in the background gets no frames, and must not skip ahead when it is back.
const LONGEST_FRAME_MS = 500;

/**
 * Returns the index of the last sample at or before a time.
 * @param {Sample[]} samples
 * @param {number} tst
 */
const indexAt = (samples, tst) =>
  Math.max(
    0,
    samples.findLastIndex((sample) => sample.tst <= tst),
  );

/**
 * @param {Sample[]} samples
 * @param {number} tst
 * @returns {Sample}
 */
export function sampleAt(samples, tst) {
  const index = indexAt(samples, tst);
  const [a, b = a] = samples.slice(index, index + 2);
  const part = b.tst > a.tst ? (tst - a.tst) / (b.tst - a.tst) : 0;
  const mix = (/** @type {number} */ from, to = from) => from + (to - from) * part;
  return {
    ...a,
    tst,
    lat: mix(a.lat, b.lat),
    lon: mix(a.lon, beside(b.lon, a.lon)),
    speed_kmh: mix(a.speed_kmh, b.speed_kmh),
    distance_m: mix(a.distance_m, b.distance_m),
    altitude_m: a.altitude_m === undefined ? undefined : mix(a.altitude_m, b.altitude_m),
  };
}

/**
 * Works the page's #player.
 * @param {(at: Sample | null, follow: boolean) => void} place moves the marker
 */
export function createPlayer(place) {
  const [button, rate, scrub] = [byId("play"), byId("rate", HTMLSelectElement), byId("scrub", HTMLInputElement)];
  /** @type {Sample[]} */
  let samples = [];
  /** @type {NonNullable<ReturnType<typeof chart>>[]} */
  let charts = [];
  let [start, end, now] = [0, 0, 0];
  /** The pending animation frame, or 0 while paused. */
  let frame = 0;
  let zone = format.zone;

  /** @param {number} tst */
  function seek(tst, follow = true) {
    now = Math.max(start, Math.min(tst, end));
    const at = sampleAt(samples, now);
    scrub.valueAsNumber = now - start;
    const moment = { time: now * 1000, zone };
    const clock = write("exactClock", moment) + (isForeign(moment) ? ` ${zoneName(moment)}` : "");
    scrub.ariaValueText = clock;
    byId("clock").textContent = clock;
    byId("covered").textContent = format.distance(at.distance_m);
    for (const { mark } of charts) mark(at);
    place(at, follow);
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = 0;
    button.textContent = "Play";
  }

  function play() {
    if (now >= end) seek(start);
    button.textContent = "Pause";
    let before = performance.now();
    frame = requestAnimationFrame(function step(time) {
      seek(now + (Number(rate.value) * Math.max(0, Math.min(time - before, LONGEST_FRAME_MS))) / 1000);
      before = time;
      if (now < end) frame = requestAnimationFrame(step);
      else pause();
    });
  }

  /** @type {(tst: number, pressed: boolean) => void} */
  const point = (tst, pressed) => void ((pressed || !frame) && seek(tst, pressed));

  fill(
    rate,
    RATES.map((value) => h("option", { value }, `${value}×`)),
  );
  button.onclick = () => (frame ? pause() : play());
  scrub.oninput = () => seek(start + scrub.valueAsNumber);

  return {
    /**
     * Shows a trip, or with no samples none. A trip that has only changed keeps its place.
     * @param {Sample[]} next
     * @param {string} timesIn the zone of its clock
     */
    load(next, timesIn = format.zone) {
      zone = timesIn;
      if (JSON.stringify(next) === JSON.stringify(samples)) return;
      const wasOpen = samples.length > 1;
      samples = next;
      byId("player").hidden = samples.length < 2;
      if (samples.length < 2) {
        pause();
        return place(null, false);
      }
      [start, end] = [samples[0].tst, samples[samples.length - 1].tst];
      scrub.max = String(Math.ceil(end - start));
      charts = SERIES.flatMap((series) => chart(samples, series, point) ?? []);
      const ticks = [start, (start + end) / 2, end].map((tst) =>
        h("span", {}, write("clock", { time: tst * 1000, zone })),
      );
      fill(byId("charts"), [...charts.map(({ element }) => element), h("p", { class: "axis hint" }, ...ticks)]);
      if (!wasOpen) rate.value = String(RATES.find((times) => (end - start) / times <= PLAY_SECONDS) ?? RATES.at(-1));
      seek(wasOpen ? now : start, false);
    },

    /** Stops on the last recorded position up to the instant shown, and returns it. */
    stopOnSample() {
      const sample = samples[indexAt(samples, now)];
      pause();
      seek(sample.tst);
      return sample;
    },
  };
}
