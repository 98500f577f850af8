// What the owner says about a trip: its mode, purpose and note. Each is saved as it is changed.

import { request } from "../api.js";
import { showError } from "../dialogs.js";
import { byId, field, fill, h } from "../dom.js";
import { MODES, modeIcon, modeLabel } from "./modes.js";
import { isWritable } from "./range.js";
import { announceChange } from "./views.js";

/** @type {Record<string, string>} */
const SOURCES = { file: "as recorded", device: "the device's setting", user: "set by you" };

const form = byId("trip-notes", HTMLFormElement);
const automatic = h("option", { value: "" }, "Automatic");
const status = byId("notes-saved");

/** Changes are sent in the order they were made. */
let saving = Promise.resolve();
/** @type {Set<string>} The fields that hold something that the server does not have yet. */
const unsaved = new Set();

/**
 * @param {import("../api.js").Query} query names the trip
 * @param {HTMLInputElement} input
 */
function save(query, input) {
  const { name, value } = input;
  unsaved.add(name);
  status.textContent = "Saving…";
  saving = saving.then(async () => {
    try {
      await request("PATCH", "trips", { query, body: { [name]: value } });
      if (input.value === value) unsaved.delete(name);
      status.textContent = "Saved";
      announceChange();
    } catch (error) {
      status.textContent = "Not saved";
      showError(error);
    }
  });
}

/**
 * @param {import("./rows.js").Trip} trip
 * @param {import("../api.js").Query} timeline the one that it is a row of
 * @param {boolean} isNew whether it has only now been opened
 */
export function renderNotes(trip, timeline, isNew) {
  const source = SOURCES[trip.mode_source];
  fill(byId("trip-mode"), [modeIcon(trip.mode), modeLabel(trip), source && h("span", { class: "hint" }, source)]);
  form.hidden = !isWritable(trip);
  if (isNew) {
    unsaved.clear();
    status.textContent = "";
  }
  const values = { mode: trip.mode_source === "user" ? trip.mode : "", purpose: trip.purpose, note: trip.note };
  for (const [name, value] of Object.entries(values)) if (!unsaved.has(name)) field(form, name).value = value;
  form.onchange = ({ target }) => save({ ...timeline, start: trip.start }, /** @type {HTMLInputElement} */ (target));
}

const choices = Object.entries(MODES).filter(([mode]) => mode !== "unknown");
fill(field(form, "mode"), [automatic, ...choices.map(([value, { label }]) => h("option", { value }, label))]);
form.oninput = ({ target }) => unsaved.add(/** @type {HTMLInputElement} */ (target).name);
form.onsubmit = (event) => event.preventDefault();
