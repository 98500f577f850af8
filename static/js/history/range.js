// The chosen device and days, and the controls that choose them.

import { dayOf, isDay, startOf } from "../days.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import {
  deviceKey,
  deviceNamed,
  deviceParams,
  loadVisibleDevices,
  select,
  selected,
  selectedDevice,
} from "../selection.js";

/** @typedef {import("../types.js").Device} Device */
/** @typedef {{from: string, to: string}} Days Both are included; "" leaves an end open. */
/** @typedef {Days & {device: Device | null, devices: Device[]}} Range `device` is null when all are chosen. */

/** @type {[label: string, days: number][]} Each ends on the latest day. */
const SHORTCUTS = [
  ["Latest day", 1],
  ["7 days", 7],
  ["30 days", 30],
  ["All time", 0],
];
const ALL = "all";

const deviceInput = byId("device", HTMLSelectElement);
const inputs = { from: byId("from", HTMLInputElement), to: byId("to", HTMLInputElement) };

/** @type {Device[]} */
let devices = [];
/** @type {Device | undefined} What is shown when the URL names no device: the one heard from last when the page opened. */
let fallback;

/** @param {string} key */
export const findDevice = (key) => devices.find((device) => deviceKey(device) === key);

export const hasDevices = () => devices.length > 0;

export async function loadDevices() {
  devices = await loadVisibleDevices();
  const [latest] = devices.toSorted((a, b) => Date.parse(b.last ?? "1970") - Date.parse(a.last ?? "1970"));
  fallback = (fallback && deviceNamed(fallback)) ?? latest;
  const options = devices.map((device) => h("option", { value: deviceKey(device) }, format.deviceLabel(device)));
  if (devices.length > 1) options.unshift(h("option", { value: ALL }, "All devices"));
  const values = (/** @type {Iterable<HTMLOptionElement>} */ list) => [...list].map(({ value }) => value).join();
  if (values(options) !== values(deviceInput.options)) fill(deviceInput, options);
}

/**
 * Returns the days on which the devices' history begins and ends; today if they have none.
 * @param {Device[]} chosen
 * @returns {Days}
 */
export function lifetime(chosen) {
  const days = chosen.flatMap(({ first, last }) => (first && last ? [dayOf(first), dayOf(last)] : [])).sort();
  return { from: days[0] ?? dayOf(Date.now()), to: days.at(-1) ?? dayOf(Date.now()) };
}

/**
 * @param {Device[]} chosen
 * @param {number} count
 */
function latestDays(chosen, count) {
  const { to } = lifetime(chosen);
  return count ? { from: dayOf(startOf(to, 1 - count)), to } : { from: "", to: "" };
}

/** @returns {Range | null} */
export function currentRange() {
  const one = selected("device") ? selectedDevice() : fallback;
  if (!one) return null;
  const device = selected("devices") === ALL && devices.length > 1 ? null : one;
  const whose = { device, devices: device ? [device] : devices };
  const [from, to] = ["from", "to"].map(selected).map((day) => (isDay(day) ? day : ""));
  if (!from && !to && selected("days") !== ALL) return { ...whose, ...latestDays(whose.devices, 1) };
  return to && from > to ? { ...whose, from: to, to: from } : { ...whose, from, to };
}

/**
 * Returns a range's days, with an open end closed where the history begins or ends.
 * @param {Range} range
 * @returns {Days}
 */
export function closed({ devices, from, to }) {
  const whole = lifetime(devices);
  const days = [whole.from, whole.to, from, to].filter(Boolean).sort();
  return { from: from || days[0], to: to || days[days.length - 1] };
}

/**
 * Returns a range as the API takes it.
 * @param {Range} range
 */
export const rangeQuery = ({ device, from, to }) => ({
  user: device?.user,
  device: device?.device,
  from: from && startOf(from).toISOString(),
  to: to && startOf(to, 1).toISOString(),
});

/** @param {Device | null} device */
const whoseParams = (device) =>
  device ? { ...deviceParams(device), devices: "" } : { user: "", device: "", devices: ALL };

/** @param {Days} days */
const dayParams = ({ from, to }) => ({ from, to, days: from || to ? "" : ALL });

/**
 * Selects something within the range, and writes the range into the URL if it was only the default.
 * @param {Record<string, string>} changes
 */
export function selectWithin(changes) {
  const range = currentRange();
  if (range) select({ ...whoseParams(range.device), ...dayParams(range), ...changes });
}

/**
 * @param {Days} days
 * @param {Record<string, string>} changes
 */
export const selectDays = ({ from, to }, changes = {}) =>
  selectWithin({ ...dayParams({ from, to }), page: "", ...changes });

/**
 * Returns a button for a div.tabs.
 * @param {string} label
 * @param {boolean} pressed
 * @param {() => unknown} click
 */
export const tab = (label, pressed, click) =>
  h("button", { type: "button", "aria-pressed": String(pressed), "data-key": label, click }, label);

/** @param {Range} range */
export function renderRange(range) {
  deviceInput.value = range.device ? deviceKey(range.device) : ALL;
  for (const end of /** @type {const} */ (["from", "to"])) {
    if (document.activeElement !== inputs[end]) inputs[end].value = closed(range)[end];
  }
  byId("zone").textContent = `Days are in ${format.zone} time. Hold Shift to choose a range.`;
  byId("show-latest").hidden = !range.devices.some(({ last }) => last);
  fill(
    byId("ranges"),
    SHORTCUTS.map(([label, count]) => {
      const days = latestDays(range.devices, count);
      return tab(label, days.from === range.from && days.to === range.to, () => selectDays(days));
    }),
  );
}

deviceInput.onchange = () => select({ ...whoseParams(findDevice(deviceInput.value) ?? null), page: "" });
for (const input of Object.values(inputs)) {
  input.onchange = () => {
    if (!input.validity.valid) return; // a year that is still being typed
    const [from, to] = [inputs.from.value, inputs.to.value];
    selectDays(to && from > to ? { from: input.value, to: input.value } : { from, to });
  };
}
byId("show-latest").onclick = () => selectDays(latestDays(currentRange()?.devices ?? [], 1));
