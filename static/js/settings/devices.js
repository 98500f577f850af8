import { BULK_TIMEOUT_MS, get, link, request } from "../api.js";
import { config } from "../config.js";
import { confirmLoss, toast } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { deviceParams } from "../selection.js";
import { editGrants, grantsOf, readerLabel } from "./grants.js";
import { loadLinks } from "./links.js";
import { editOwnTracks } from "./owntracks.js";
import { row } from "./row.js";
import { loadTokens } from "./tokens.js";

/** @typedef {import("../types.js").Device} Device */

/** @param {Device} target */
async function remove(target) {
  const { user, device, points } = target;
  const confirmed = await confirmLoss(
    `Delete ${format.deviceLabel(target)}?`,
    "Delete device",
    `The device is deleted with its ${format.count(points, "position")}, its imports and their uploaded originals. This cannot be undone.`,
    config.accounts
      ? "Its write-only tokens and its sharing end too. The files on your card or computer are not touched."
      : "The files on your card or computer are not touched. If the device posts again, it reappears.",
  );
  if (!confirmed) return;
  await request("DELETE", "devices", { query: { user, device }, timeoutMs: BULK_TIMEOUT_MS });
  toast(`Deleted ${format.deviceLabel(target)}.`);
  await Promise.all([loadDevices(), loadTokens(), loadLinks()]);
}

/**
 * @param {Device} device
 * @param {import("./grants.js").Grant[]} grants
 */
function deviceRow(device, grants) {
  const { points, first, last, writable } = device;
  const readers = grantsOf(device, grants).map(readerLabel);
  const label = format.deviceLabel(device);
  const span = first && last ? ` · ${format.dateSpan(first, last)}` : "";
  return row(
    label,
    [
      h("a", { href: link("/history", deviceParams(device)), "data-key": label }, h("strong", {}, label)),
      h("p", { class: "hint" }, format.count(points, "position") + span),
      readers.length > 0 && h("p", { class: "hint" }, `Shared with ${readers.join(", ")}`),
      !writable && h("p", { class: "hint" }, "Shared with you"),
    ],
    {
      Share: writable && config.accounts && (() => editGrants(device).then(loadDevices)),
      OwnTracks: writable && (() => editOwnTracks(device)),
      Delete: writable && (() => remove(device)),
    },
  );
}

export async function loadDevices() {
  /** @type {[Device[], import("./grants.js").Grant[]]} */
  const [devices, grants] = await Promise.all([get("devices"), config.accounts ? get("grants") : []]);
  fill(
    byId("device-list"),
    devices.map((device) => deviceRow(device, grants)),
  );
  byId("no-devices").hidden = devices.length > 0;
}
