// Makes a share link, and shows it the one time that it can be shown.

import { request } from "../api.js";
import { openDialog } from "../dialogs.js";
import { h } from "../dom.js";
import * as format from "../format.js";

/** @type {[label: string, hours: number][]} */
const LIVES = [
  ["1 hour", 1],
  ["8 hours", 8],
  ["1 day", 24],
  ["1 week", 7 * 24],
  ["30 days", 30 * 24],
  ["1 year", 365 * 24],
];

/** @param {{url: string, expires_at: string}} link */
function showLink({ url, expires_at }) {
  const input = h("input", { id: "share-url", readonly: true, value: url });
  input.onfocus = () => input.select();
  const status = h("p", { class: "hint", role: "status" }, `It works until ${format.moment(expires_at)}.`);
  async function copy() {
    input.select();
    // A page served over plain HTTP has no clipboard object.
    const copied = await (navigator.clipboard?.writeText(url) ?? Promise.reject()).then(
      () => true,
      () => document.execCommand("copy"),
    );
    if (copied) button.textContent = "Copied";
    else status.textContent = "The browser would not copy it. It is selected: copy it yourself.";
  }
  const button = h("button", { type: "button", class: "primary", autofocus: true, click: copy }, "Copy link");
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(new URL(url).hostname);
  return openDialog(
    "Your link",
    [
      h("p", {}, "Copy it now: it is shown only once. You can revoke it in Settings."),
      h("label", {}, "Link", input),
      status,
      local && h("p", { class: "note warn" }, "This address opens only on the computer that runs Wavetrail."),
    ],
    [h("button", {}, "Done"), button],
  );
}

/**
 * @param {string} title
 * @param {string} about
 * @param {{user: string, device?: string, kind: "trip" | "live" | "journey", start?: string, journey?: number,
 *   hours: number}} body
 */
async function share(title, about, body) {
  const options = LIVES.map(([label, hours]) => h("option", { value: hours, selected: hours === body.hours }, label));
  const life = h("select", { id: "share-life" }, ...options);
  const answer = await openDialog(
    title,
    [h("p", {}, about), h("label", {}, "The link works for", life)],
    [h("button", {}, "Cancel"), h("button", { value: "yes", class: "primary" }, "Create link")],
  );
  if (answer === "yes")
    await showLink(await request("POST", "shares", { body: { ...body, hours: Number(life.value) } }));
}

/** @param {import("./trip.js").Trip} trip */
export const shareTrip = ({ user, device, name, start }) =>
  share(
    "Share this trip",
    `Anyone with the link sees “${name}”, including exactly where it starts and ends, and nothing else.`,
    { user, device, kind: "trip", start, hours: 7 * 24 },
  );

/** @param {import("../types.js").DeviceName} name */
export const shareLive = ({ user, device }) =>
  share(
    "Share the live position",
    `Anyone with the link sees the latest position of ${format.deviceLabel({ user, device })} as it moves, and nothing else.`,
    { user, device, kind: "live", hours: 1 },
  );

/** @param {{user: string, id: number, name: string}} journey */
export const shareJourney = ({ user, id, name }) =>
  share(
    "Share this journey",
    `Anyone with the link sees the map and the totals of “${name}”, apart from what lies in your private places.`,
    { user, kind: "journey", journey: id, hours: 30 * 24 },
  );
