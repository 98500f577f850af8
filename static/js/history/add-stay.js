// The form that adds a stay to the open trip or gap.

import { get } from "../api.js";
import { byId, field, fill, h, say } from "../dom.js";
import { onSubmit } from "../forms.js";
import { correct } from "./corrections.js";
import { hidePin, showPin } from "./pin.js";
import { sampleAt } from "./player.js";
import { locationName } from "./rows.js";
import { instantOf, momentAt, wallClock, zoneName } from "./times.js";
import { page } from "./views.js";

/** @typedef {{lat: number, lon: number}} Point */

const MINUTE_MS = 60_000;
const SUGGESTED_MS = 5 * MINUTE_MS;

const form = byId("add-stay", HTMLFormElement);
const where = byId("stay-location", HTMLSelectElement);

function close() {
  form.hidden = true;
  hidePin();
}

/**
 * @param {import("./rows.js").Trip | import("./rows.js").Gap} row
 * @param {number[]} suggested the start and end, in Unix milliseconds
 * @param {(start: number) => Point} locate gives the place of the stay
 */
function offer(row, suggested, locate) {
  const first = Date.parse(row.start);
  const last = Date.parse(row.end);
  const moment = momentAt(first, row.from);
  const toMinute = (/** @type {number} */ time) => wallClock({ ...moment, time }).slice(0, 16);
  const inputs = [field(form, "start"), field(form, "end")];
  for (const [i, input] of inputs.entries()) {
    input.min = toMinute(first);
    input.max = toMinute(last + MINUTE_MS - 1);
    input.value = toMinute(Math.min(suggested[i], last + MINUTE_MS - 1));
  }
  byId("add-stay-zone").textContent = `Times are in ${zoneName(moment)}. No position is changed.`;
  byId("stay-location-field").hidden = row.kind === "trip";
  onSubmit(form, async () => {
    const [start, end] = inputs.map(({ value }) => Math.max(first, Math.min(instantOf(value, moment.zone), last)));
    const times = { start: new Date(start).toISOString(), end: new Date(end).toISOString() };
    await correct(row.user, { ...locate(start), ...times, kind: "stay" });
  });
  say(/** @type {HTMLElement} */ (form.querySelector('[role="alert"]')), "");
  byId(`${row.kind}-corrections`).after(form);
  form.hidden = false;
  inputs[0].focus();
  form.scrollIntoView({ block: "nearest" });
}

/**
 * The stay is where the trip had got to when it starts.
 * @param {import("./rows.js").Trip} trip
 * @param {import("./player.js").Sample[]} samples
 * @param {number} time the instant that the player shows
 */
export function offerStayInTrip(trip, samples, time) {
  const first = Date.parse(trip.start);
  const last = Date.parse(trip.end);
  const start = time > first + MINUTE_MS && time < last ? time : (first + last) / 2;
  const length = Math.max(MINUTE_MS, Math.min(SUGGESTED_MS, (last - start) / 2));
  offer(trip, [start, start + length], (at) => sampleAt(samples, at / 1000));
}

/**
 * The stay is at an end of the gap, at a named place, or where the viewer puts the pin.
 * @param {import("./rows.js").Gap} gap
 */
export async function offerStayInGap(gap) {
  /** @type {import("./marks.js").Place[]} */
  const places = await get("places", { user: gap.user });
  const choices = [
    { ...gap.from, name: `${locationName(gap.from)}, where the gap begins` },
    { ...gap.to, name: `${locationName(gap.to)}, where it ends` },
    ...places.toSorted((a, b) => a.name.localeCompare(b.name)),
  ];
  const pinned = h("option", { hidden: true }, "At the pin on the map");
  fill(where, [...choices.map(({ name }, i) => h("option", { value: i }, name)), pinned]);

  /** @type {Point} */
  let point = gap.from;
  /** @param {Point} to */
  function moveTo({ lat, lon }) {
    point = { lat, lon };
    showPin(point, (moved) => {
      pinned.selected = true;
      moveTo(moved);
    });
  }
  where.onchange = () => moveTo(choices[Number(where.value)]);
  moveTo(point);

  const third = (gap.duration_s * 1000) / 3;
  const start = Date.parse(gap.start) + third;
  offer(gap, [start, start + third], () => point);
}

byId("cancel-stay").onclick = close;
page.addEventListener("left", close);
