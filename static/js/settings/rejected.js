// Counts of the messages that could never be stored.

import { get, request } from "../api.js";
import { guarded } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { editOwnTracks } from "./owntracks.js";
import { row } from "./row.js";

/** @typedef {import("../types.js").DeviceName & {count: number, reason: string, at: string}} Rejections */

/** @param {Rejections} rejected */
function rejectedRow(rejected) {
  const { user, device, count, reason, at } = rejected;
  const label = format.deviceLabel({ user, device: device || "(no usable name)" });
  const tally = `${format.count(count, "message")} · latest ${format.moment(at)}`;
  return row(
    label,
    [
      h("p", { class: "titled" }, h("strong", {}, label), h("span", { class: "hint" }, tally)),
      h("p", { class: "hint bad" }, format.sentence(reason)),
    ],
    // A phone that has sent only encrypted messages is not among the devices, so its secret is entered here.
    { "Set the secret": device !== "" && /crypt|secret/.test(reason) && (() => editOwnTracks(rejected)) },
  );
}

export async function loadRejected() {
  /** @type {Rejections[]} */
  const list = await get("rejected");
  fill(byId("rejected-list"), list.map(rejectedRow));
  byId("rejected").hidden = list.length === 0;
}

byId("clear-rejected").onclick = guarded(() => request("DELETE", "rejected").then(loadRejected));
