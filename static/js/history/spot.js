// A circle on the map with the visits to it: a spot that is asked about, or a place that is being named.

import { get, link, request } from "../api.js";
import { confirmLoss, guarded, showError, toast } from "../dialogs.js";
import { byId, field, say } from "../dom.js";
import * as format from "../format.js";
import { onSubmit } from "../forms.js";
import { boundsOf, ring } from "../map/geometry.js";
import { select, selected } from "../selection.js";
import { batched, superseding } from "../timing.js";
import { coordinates } from "./figures.js";
import { DEFAULT_RADIUS, hidePin, MAX_RADIUS, MIN_RADIUS, showPin, spotParam, tidyRadius } from "./pin.js";
import { currentRange, ownerOf, rangeQuery } from "./range.js";
import { drawTrack } from "./track.js";
import { page, showView } from "./views.js";
import { renderVisits } from "./visits.js";

/** @typedef {import("./pin.js").Circle} Circle */
/** @typedef {import("./marks.js").Place} Place */

const LISTED_VISITS = 100;
const VISITS_DELAY_MS = 300;

const form = byId("place-form", HTMLFormElement);
const radius = byId("radius", HTMLInputElement);
const nextSignal = superseding();

/** @type {Circle | undefined} As the viewer has adjusted it so far. */
let circle;
/** Names what was opened, which adjusting does not change. */
let subject = "";

/** @returns {Circle | undefined} */
function selectedSpot() {
  const [lat, lon, meters] = selected("spot").split(",").map(Number.parseFloat);
  if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) return undefined;
  return { lat, lon, radius_m: tidyRadius(meters || DEFAULT_RADIUS) };
}

/** Lists the visits to the circle, and draws them over all history. */
async function renderCircle() {
  const signal = nextSignal();
  const range = currentRange();
  if (!range || !circle) return;
  const { lat, lon, radius_m } = circle;
  const rows = await renderVisits(byId("spot-visits"), range, { lat, lon, radius_m }, LISTED_VISITS, signal);
  const query = rangeQuery({ ...range, from: "", to: "" });
  const bounds = boundsOf(ring({ lat, lon }, 2 * radius_m));
  await drawTrack({ query, devices: range.devices, bounds, focus: subject, rows }, signal);
}

const renderCircleSoon = batched(VISITS_DELAY_MS, () => {
  if (circle && selected("spot") && !selected("place")) keepInUrl(circle);
  renderCircle().catch(showError);
});

/**
 * Replaces the entry in the browser's history, so that Back leaves the view instead of undoing each move.
 * @param {Circle} moved
 */
function keepInUrl(moved) {
  const params = { ...Object.fromEntries(new URLSearchParams(location.search)), spot: spotParam(moved) };
  history.replaceState({ subject }, "", link(location.pathname, params));
}

/** @param {Circle} next */
function showCircle({ lat, lon, radius_m }) {
  circle = { lat, lon, radius_m };
  radius.valueAsNumber = Math.log10(radius_m);
  radius.ariaValueText = format.distance(radius_m);
  byId("radius-text").textContent = format.distance(radius_m);
  byId("spot-when").textContent = coordinates(circle);
  showPin(circle, adjust);
}

/** @param {Partial<Circle>} change */
function adjust(change) {
  if (!circle) return;
  showCircle({ ...circle, ...change });
  renderCircleSoon();
}

const close = () => select({ place: "", spot: "" });

/**
 * @param {string} user
 * @param {Place | undefined} place
 */
function openEditor(user, place) {
  const path = place ? `places/${place.id}` : "places";
  field(form, "name").value = place?.name ?? "";
  field(form, "private").checked = place?.private ?? false;
  say(/** @type {HTMLElement} */ (form.querySelector('[role="alert"]')), "");
  onSubmit(form, async () => {
    const body = { ...circle, name: field(form, "name").value, private: field(form, "private").checked };
    const saved = await request(place ? "PUT" : "POST", path, { query: { user }, body });
    toast(`Saved ${saved.name}.`);
    close();
  });
  byId("delete-place").hidden = !place;
  byId("delete-place").onclick = guarded(async () => {
    const loss = place?.private ? "Share links show what lies within it again." : "Stays there go by their town again.";
    if (!(await confirmLoss(`Delete ${place?.name}?`, "Delete place", `${loss} No position is deleted.`))) return;
    await request("DELETE", path, { query: { user } });
    close();
  });
  if (!place) field(form, "name").focus({ preventScroll: true });
}

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderSpot(range, signal) {
  const id = selected("place");
  const user = ownerOf(range);
  /** @type {Place[]} */
  const places = id && id !== "new" ? await get("places", { user }, signal) : [];
  const place = places.find((candidate) => String(candidate.id) === id);
  const found = id && id !== "new" ? place : selectedSpot();
  const title = place?.name ?? (id ? "Name this place" : "When was I here?");
  byId("spot-name").textContent = found ? title : "There is no such place";
  byId("spot-body").hidden = !found;
  form.classList.toggle("asking", !id);
  const placePage = byId("spot-place", HTMLAnchorElement);
  placePage.hidden = !place;
  placePage.href = `/places/${place?.id}`;

  subject = history.state?.subject ?? `${id} ${selected("spot")}`;
  const isNew = showView("spot", subject);
  if (!found) {
    byId("spot-when").textContent = "It may have been deleted.";
    return drawTrack(null, signal);
  }
  if (isNew) showCircle(found);
  if (isNew && id) openEditor(user, place);
  await renderCircle();
}

radius.min = String(Math.log10(MIN_RADIUS));
radius.max = String(Math.log10(MAX_RADIUS) + 0.05);
radius.oninput = () => adjust({ radius_m: tidyRadius(10 ** radius.valueAsNumber) });
byId("close-spot").onclick = close;
byId("name-spot").onclick = () => circle && select({ place: "new", spot: spotParam(circle) });
page.addEventListener("left", () => {
  circle = undefined;
  nextSignal();
  hidePin();
});
