// One stored position: its details, and deleting it.

import { get, request } from "../api.js";
import { confirmLoss, guarded, openDialog, toast } from "../dialogs.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { coordinates, exactClock, known } from "./figures.js";
import { closePopup, openPopup } from "./map.js";
import { isWritable } from "./range.js";
import { zoneName } from "./times.js";
import { announceChange } from "./views.js";

/** @typedef {import("../types.js").DeviceName & {tst: number, lat: number, lon: number}} Near */
/**
 * @typedef {import("../types.js").Position & {course_deg?: number, accuracy?: number, satellites?: number,
 *   hdop?: number}} Position
 */

// A popup would not fit above or below the middle of a lower map.
const POPUP_MAP_HEIGHT = 500;

/** @param {Position} position */
const when = ({ tst }) =>
  `${format.date(tst * 1000)}, ${exactClock(tst * 1000)} ${zoneName({ time: tst * 1000, zone: format.zone })}`;

/** @param {Position} p */
function details(p) {
  /** @type {import("./figures.js").Figure[]} */
  const list = [
    ["Device", format.deviceLabel(p)],
    ["Near", p.address],
    ["Position", coordinates(p)],
    ["Speed", known(p.speed_kmh, format.speed)],
    ["Course", known(p.course_deg, (degrees) => `${format.number(degrees)}°`)],
    ["Altitude", known(p.altitude_m, format.altitude)],
    ["Accuracy", known(p.accuracy, format.altitude)],
    ["Satellites", known(p.satellites, format.number)],
    ["HDOP", known(p.hdop, String)],
    ["Battery", known(p.battery_pct, (percent) => `${format.number(percent)}%`)],
  ];
  return h("dl", {}, ...list.flatMap(([label, value]) => (value ? [h("dt", {}, label), h("dd", {}, value)] : [])));
}

/**
 * @param {Position} position
 * @returns {Promise<boolean>} whether it is gone
 */
async function remove(position) {
  const confirmed = await confirmLoss(
    "Delete this point?",
    "Delete point",
    `The position of ${format.deviceLabel(position)} on ${when(position)} is deleted, and trips and totals follow. This cannot be undone.`,
    "The uploaded originals are kept: if it came from a file, that file still holds it. To remove the file as well, undo its import on the Import page.",
  );
  if (!confirmed) return false;
  const { user, device, tst, lat, lon } = position;
  const { deleted } = await request("DELETE", "positions", { query: { user, device, tst, lat, lon } });
  toast(deleted ? "Deleted the point." : "The point was already deleted.");
  announceChange();
  return true;
}

/** @param {Near} near */
export async function inspectInDialog(near) {
  /** @type {Position} */
  const position = await get("nearest", near);
  const buttons = [h("button", { autofocus: true }, "Close")];
  if (isWritable(position)) buttons.unshift(h("button", { value: "delete", class: "quiet danger" }, "Delete…"));
  const answer = await openDialog(when(position), [h("div", { class: "point" }, details(position))], buttons);
  if (answer === "delete") await remove(position);
}

/**
 * @param {import("../map/map.js").MapView} map
 * @param {Near} near
 * @param {AbortSignal} signal
 */
export async function inspectOnMap(map, near, signal) {
  if (map.getContainer().clientHeight < POPUP_MAP_HEIGHT) return inspectInDialog(near);
  /** @type {Position} */
  const position = await get("nearest", near, signal);
  const click = guarded(async () => (await remove(position)) && closePopup());
  const content = h(
    "div",
    { class: "point stack" },
    h("strong", {}, when(position)),
    details(position),
    isWritable(position) && h("button", { class: "quiet danger", click }, "Delete…"),
  );
  await openPopup(map, position, content);
}
