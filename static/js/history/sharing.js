// Makes a share link, and shows it the one time that it can be shown.

import { get, request } from "../api.js";
import { guarded, openDialog } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";

/** @typedef {{lat: number, lon: number, place?: string, place_id?: number, place_name?: string}} TripEnd */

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
 * @param {import("../dom.js").Child[]} about
 * @param {{kind: string, hours: number, user?: string, device?: string, start?: string, journey?: number}} body
 */
async function share(title, about, body) {
  const options = LIVES.map(([label, hours]) => h("option", { value: hours, selected: hours === body.hours }, label));
  const life = h("select", { id: "share-life", autofocus: true }, ...options);
  const answer = await openDialog(
    title,
    [...about, h("label", {}, "The link works for", life)],
    [h("button", {}, "Cancel"), h("button", { value: "yes", class: "primary" }, "Create link")],
  );
  if (answer === "yes")
    await showLink(await request("POST", "shares", { body: { ...body, hours: Number(life.value) } }));
}

/**
 * Marks the place of a trip's end as private, or adds one there.
 * @param {string} user
 * @param {TripEnd} end
 */
function makePrivate(user, { place_id, place_name, place, lat, lon }) {
  if (place_id) return request("PUT", `places/${place_id}`, { query: { user }, body: { private: true } });
  const name = place_name ?? place ?? "Private place";
  return request("POST", "places", { query: { user }, body: { name, lat, lon, private: true } });
}

/**
 * Returns what the dialog says about a trip. It follows the ends that are made private in it.
 * @param {{user: string, device?: string, start: string}} trip
 */
async function describeTrip(trip) {
  const summary = h("p", { id: "share-summary", role: "status" });
  const ends = h("ul", { id: "share-ends", class: "stack pairs" });

  /** @type {(label: string, end: TripEnd, hidden: boolean) => HTMLElement} */
  function row(label, end, hidden) {
    const click = guarded(async () => {
      await makePrivate(trip.user, end);
      await update();
      byId("share-life").focus();
    });
    const title = h("strong", {}, [label, end.place_name ?? end.place].filter(Boolean).join(": "));
    const state = h("p", { class: "hint" }, hidden ? "Hidden by a private place" : "Shown exactly");
    const button = h("button", { type: "button", class: "small", click }, `Make the ${label.toLowerCase()} private`);
    return h("li", {}, h("div", {}, title, state), !hidden && button);
  }

  async function update() {
    /** @type {{name: string, distance_m: number, from: TripEnd, to: TripEnd, from_hidden: boolean, to_hidden: boolean}} */
    const shown = await get("shares/preview", trip);
    summary.textContent = shown.distance_m
      ? `Anyone with the link sees ${format.distance(shown.distance_m)} of track, named “${shown.name}”. Your notes and names for places stay yours.`
      : "Private places hide all of this trip, so a link would show nothing.";
    fill(ends, [row("Start", shown.from, shown.from_hidden), row("End", shown.to, shown.to_hidden)]);
  }

  await update();
  const hint = "A private place hides a few hundred metres around it in all your links, even older ones.";
  return [summary, ends, h("p", { class: "hint" }, hint)];
}

/**
 * @param {{user: string, device?: string, start: string}} trip one without a device is of the joined timeline
 */
export async function shareTrip({ user, device, start }) {
  const trip = { user, device, start };
  await share("Share this trip", await describeTrip(trip), { ...trip, kind: "trip", hours: 7 * 24 });
}

/**
 * Says whether a link will leave anything out.
 * @param {string | undefined} user
 */
async function privacyNote(user) {
  /** @type {{name: string, private: boolean}[]} */
  const places = await get("places", { user });
  const count = places.filter((place) => place.private).length;
  if (count === 0)
    return h("p", { class: "note warn" }, "You have no private place, so the link can show where you live.");
  const which = count === 1 ? "your private place" : `your ${count} private places`;
  return h("p", { class: "hint" }, `It shows nothing in or near ${which}.`);
}

/** @param {{id: number, name: string, user?: string}} journey */
export async function shareJourney({ id, name, user }) {
  const about = `Anyone with the link sees “${name}”: its map with your stays, its totals and its countries. That includes what is recorded on its days later.`;
  const body = { user, kind: "journey", journey: id, hours: 30 * 24 };
  await share("Share this journey", [h("p", {}, about), await privacyNote(user)], body);
}

/** @param {import("../types.js").DeviceName} name */
export async function shareLive({ user, device }) {
  const about = `Anyone with the link sees the latest position of ${format.deviceLabel({ user, device })} as it moves, and nothing else.`;
  const body = { user, device, kind: "live", hours: 1 };
  await share("Share the live position", [h("p", {}, about), await privacyNote(user)], body);
}
