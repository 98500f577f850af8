// One stay: where and how long, the other visits there, and what can be said about it.

import { guarded } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { select } from "../selection.js";
import { removeStay, renderCorrections } from "./corrections.js";
import { coordinates, countryName, elapsed, secondsBetween } from "./figures.js";
import { DEFAULT_RADIUS, spotParam } from "./pin.js";
import { devicesOf, isWritable } from "./range.js";
import { findRow, rowQuery } from "./rows.js";
import { drawTrack } from "./track.js";
import { showRow } from "./views.js";
import { renderVisits } from "./visits.js";

// The map also shows the way there and away.
const AROUND_MS = 30 * 60_000;
const LISTED_VISITS = 5;

/** @param {import("./rows.js").Stay} stay */
function renderActions(stay) {
  const spot = spotParam({ ...stay, radius_m: DEFAULT_RADIUS });
  const name = byId("name-stay");
  name.hidden = !isWritable(stay);
  name.textContent = stay.place_id ? "Edit place" : "Name this place";
  name.onclick = () => select(stay.place_id ? { place: String(stay.place_id) } : { place: "new", spot });

  byId("remove-stay").hidden = !isWritable(stay) || Boolean(stay.corrections);
  byId("remove-stay").onclick = guarded(() => removeStay(stay));

  const placePage = byId("stay-place", HTMLAnchorElement);
  placePage.hidden = !stay.place_id;
  placePage.href = `/places/${stay.place_id}`;
  byId("stay-spot").hidden = Boolean(stay.place_id);
  byId("stay-spot").onclick = () => select({ spot });
}

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderStay(range, signal) {
  const stay = await findRow(range, "stay", signal);
  signal.throwIfAborted();
  showRow("stay", stay, [
    ["Duration", stay && elapsed(secondsBetween(stay.start, stay.end))],
    ["Town", stay?.place],
    ["Country", stay?.country_code && countryName(stay.country_code)],
  ]);
  if (!stay) return drawTrack(null, signal);
  const { lat, lon, place_id } = stay;
  byId("stay-where").textContent = `${coordinates(stay)} · ${format.count(stay.points, "position")}`;
  renderActions(stay);

  const from = (Date.parse(stay.start) - AROUND_MS) / 1000;
  const to = (Date.parse(stay.end) + AROUND_MS) / 1000;
  const query = { ...rowQuery(stay), from, to };
  const circle = place_id ? { place: place_id } : { lat, lon, radius_m: DEFAULT_RADIUS };
  await Promise.all([
    drawTrack(
      { query, devices: devicesOf(stay), bounds: [lon, lat, lon, lat], focus: stay.start, rows: [stay] },
      signal,
    ),
    renderCorrections(stay, signal),
    renderVisits(byId("stay-visits"), range, circle, LISTED_VISITS, signal),
  ]);
}
