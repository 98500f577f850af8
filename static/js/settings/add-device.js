// "Add a device": the settings for a phone app, then the wait for its first position.

import { defineHook } from "../actions.js";
import { get, link, request } from "../api.js";
import { config } from "../config.js";
import { copyable } from "../copyable.js";
import { byId, field, fill, h, say } from "../dom.js";
import * as format from "../format.js";
import { onSubmit } from "../forms.js";
import { refreshLists } from "../lists.js";
import { deviceKey, deviceParams } from "../selection.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */
/**
 * @typedef {DeviceName & {where: string, settings: {name: string, value: string}[], link: string, qr: string,
 *   scan: string, warning?: string}} Setup
 */

const dialog = byId("device-setup", HTMLDialogElement);
const form = byId("setup-form", HTMLFormElement);

/** @type {DeviceName & {points: number} | null} The device waited for, and the points that it had before. */
let awaited = null;

const chosenApp = () => /** @type {HTMLInputElement} */ (form.querySelector('[name="app"]:checked'));

/**
 * @param {string} device
 * @returns {Promise<number>}
 */
const pointsOf = async (device) => (await get("devices", { device }))[0]?.points ?? 0;

function offerFriends() {
  byId("setup-friends").hidden = !config.accounts || chosenApp().value !== "owntracks";
}

function open() {
  form.reset();
  form.hidden = false;
  byId("setup-steps").hidden = true;
  byId("setup-title").textContent = "Add a device";
  offerFriends();
  dialog.showModal();
  chosenApp().focus();
}

/**
 * @param {string} text
 * @param {boolean} arrived
 */
function showState(text, arrived) {
  byId("setup-state").textContent = text;
  byId("setup-state").className = `state ${arrived ? "good" : "warn"}`;
  byId("setup-arrived").hidden = !arrived;
  say(byId("setup-rejected"), "");
}

/** @param {Setup} setup */
function showSettings(setup) {
  byId("setup-title").textContent = `Set up ${chosenApp().dataset.title} on ${setup.device}`;
  say(byId("setup-warning"), setup.warning ?? "");
  byId("setup-where").textContent = setup.where.replaceAll(", ", " › ");
  fill(
    byId("setup-settings"),
    setup.settings.map(({ name, value }) => h("div", {}, h("dt", {}, name), h("dd", {}, copyable(name, value)))),
  );
  byId("setup-qr", HTMLImageElement).src = setup.qr;
  byId("setup-scan").textContent = setup.scan;
  // Following a web address here would only send an empty position.
  byId("setup-link").hidden = setup.link.startsWith("http");
  byId("setup-link", HTMLAnchorElement).href = setup.link;
  byId("setup-arrived", HTMLAnchorElement).href = link("/", deviceParams(setup));
  showState("Waiting for the first position…", false);
  form.hidden = true;
  byId("setup-steps").hidden = false;
  byId("setup-title").focus();
}

/** Goes by the count of points, so that a batch counts too, and a position from before does not. */
export async function checkArrival() {
  const asked = awaited;
  if (!asked || (await pointsOf(asked.device)) <= asked.points) return;
  /** @type {import("../types.js").Position[]} */
  const [last] = await get("last", { device: asked.device });
  if (asked !== awaited || !last) return;
  awaited = null;
  const place = last.address ?? `${last.lat.toFixed(4)}, ${last.lon.toFixed(4)}`;
  showState(`The first position arrived: ${place}`, true);
  await refreshLists();
}

/** @param {DeviceName & {reason: string}} rejected */
export function explainWait(rejected) {
  if (!awaited || deviceKey(rejected) !== deviceKey(awaited)) return;
  say(byId("setup-rejected"), `A message arrived, but cannot be stored: ${format.sentence(rejected.reason)}`);
}

onSubmit(form, async () => {
  const body = { app: chosenApp().value, device: field(form, "device").value, friends: field(form, "friends").checked };
  const points = await pointsOf(body.device);
  /** @type {Setup} */
  const setup = await request("POST", "devices/setup", { body });
  awaited = { user: setup.user, device: setup.device, points };
  const known = `This device has ${format.count(points, "position")} already. New ones are added to them.`;
  say(byId("setup-known"), points ? known : "");
  showSettings(setup);
  await refreshLists();
});

form.onchange = offerFriends;
defineHook("add-device", { after: open });
form.onclick = ({ target }) => {
  if (target instanceof HTMLAnchorElement) dialog.close(); // the link leads to a part of this page
};
dialog.onclose = () => {
  awaited = null;
};

if (location.hash === "#add-device") {
  history.replaceState(null, "", location.pathname);
  open();
}
