// The share links that are still valid. Their addresses are not kept, so cannot be shown again.

import { get, request } from "../api.js";
import { confirmLoss } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import { deviceLabel, moment, momentSpan } from "../format.js";
import { row } from "./row.js";

/**
 * @typedef {import("../types.js").DeviceName & {id: string, kind: "trip" | "live", name?: string, start?: string,
 *   end?: string, expires_at: string}} Link
 */

/** @param {Link} link */
async function revoke(link) {
  if (!(await confirmLoss("Revoke this link?", "Revoke link", "It stops working for everyone who has it."))) return;
  await request("DELETE", `shares/${link.id}`).finally(loadLinks);
}

/** @param {Link} link */
function linkRow(link) {
  const title = link.kind === "live" ? "Live position" : link.name || "Trip";
  const facts = [
    deviceLabel(link),
    link.start && link.end && momentSpan(link.start, link.end),
    `expires ${moment(link.expires_at)}`,
  ];
  return row(
    `${title} of ${deviceLabel(link)}`,
    [h("strong", {}, title), h("p", { class: "hint" }, facts.filter(Boolean).join(" · "))],
    { Revoke: () => revoke(link) },
  );
}

export async function loadLinks() {
  /** @type {Link[]} */
  const links = await get("shares");
  fill(byId("link-list"), links.map(linkRow));
  byId("links").hidden = links.length === 0;
}
