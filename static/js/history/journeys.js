// The journeys that the chosen days belong to, and saving those days as one.

import { get, request } from "../api.js";
import { startOf } from "../days.js";
import { toast } from "../dialogs.js";
import { byId, field, fill, h } from "../dom.js";
import * as format from "../format.js";
import { onSubmit } from "../forms.js";
import { closed, ownerOf, rangeQuery } from "./range.js";
import { announceChange } from "./views.js";

const LISTED_JOURNEYS = 5;

const dialog = byId("journey-dialog", HTMLDialogElement);
const form = byId("journey-form", HTMLFormElement);

/** @param {import("./range.js").Range} range */
function offerJourney(range) {
  const { from, to } = closed(range);
  byId("journey-days").textContent = format.dateSpan(startOf(from), startOf(to));
  form.reset();
  onSubmit(form, async () => {
    const body = { name: field(form, "name").value, first_day: from, last_day: to, timezone: format.zone };
    const saved = await request("POST", "journeys", { query: { user: ownerOf(range) }, body });
    dialog.close();
    toast(`Saved ${saved.name}.`);
    announceChange();
  });
  dialog.showModal();
}

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderJourneys(range, signal) {
  const isOwn = ownerOf(range) === range.user;
  const { from, to } = rangeQuery(range);
  /** @type {{id: number, name: string, first_day: string, last_day: string}[]} */
  const journeys = isOwn ? await get("journeys", { user: range.user, from, to }, signal) : [];
  const overlapping = journeys.filter((j) => j.last_day >= range.from && j.first_day <= (range.to || j.first_day));
  const links = overlapping.map(({ id, name }) => h("a", { href: `/journeys/${id}`, "data-key": id }, name));
  fill(byId("journeys"), links.length > LISTED_JOURNEYS ? [] : links);

  const isSaved = journeys.some(({ first_day, last_day }) => first_day === range.from && last_day === range.to);
  byId("save-journey").hidden = !isOwn || isSaved || !from || !to;
  byId("save-journey").onclick = () => offerJourney(range);
}

byId("cancel-journey").onclick = () => dialog.close();
